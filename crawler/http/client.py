"""The transport for plain HTTP, on aiohttp."""

import asyncio
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache, partial

import aiohttp
from multidict import CIMultiDict
from yarl import URL

from crawler.http.bodies import read_body
from crawler.http.codings import ACCEPTED, CodingError
from crawler.http.diagnosis import diagnose, refused
from crawler.http.failure import FetchError, HostSignal
from crawler.http.guard import Guard
from crawler.http.identity import ClientIdentity
from crawler.http.messages import BodyPolicy, Request, Response
from crawler.http.redirects import get_following
from crawler.http.streams import EVENT_STREAM, read_events
from crawler.http.tls import LeafReader, Tls
from crawler.http.wire import ON_SENT, ExactRequest, LenientConnector
from crawler.records import Outcome
from crawler.settings import Settings
from crawler.url import urls

# aiohttp's own limits (8,190 bytes, 128 headers) refuse pages that browsers accept.
MAX_HEADER_BYTES = 65_536
MAX_HEADERS = 1000
KEEP_ALIVE_SECONDS = 15.0
MAX_KEPT_ORIGINS = 32
MAX_TLS_REMEDIES = 2
MAX_ISSUER_BYTES = 100_000
MAX_ISSUER_REDIRECTS = 3

_USUAL_HEADERS = {
    "Accept": "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8",
    "Accept-Encoding": ACCEPTED,
    # Some sites fail without one. To name a language would choose for the user.
    "Accept-Language": "*",
}
_NO_ANSWER = (aiohttp.ClientError, OSError, UnicodeError)


class HttpTransport:
    """A `Transport` with the connections of one crawl."""

    def __init__(
        self, settings: Settings, guard: Guard, identity: ClientIdentity | None = None
    ) -> None:
        self._settings = settings
        self._guard = guard
        self._identity = identity or ClientIdentity(settings.user_agent)
        self._tls = Tls(settings.ca_file, self._read_leaf, self._download_issuer)
        self._kept_alive: dict[str, float] = {}
        self._guarded = _session(settings, self._identity.user_agent, guard.open_socket)
        self._trusting = _session(settings, self._identity.user_agent, None)
        self._session_at = lru_cache(MAX_KEPT_ORIGINS)(self._choose_session)

    async def aclose(self) -> None:
        await self._guarded.close()
        await self._trusting.close()

    async def send(self, request: Request, on_sent: Callable[[], None] | None = None) -> Response:
        url, origin = request.url, urls.origin(request.url)
        headers = CIMultiDict(request.headers)
        headers.update(self._identity.headers_for(request))
        if not self._may_keep_alive(origin):
            headers["Connection"] = "close"
        seconds = min(self._settings.request_timeout, request.timeout)
        try:
            async with asyncio.timeout(seconds) as deadline:
                for _ in range(MAX_TLS_REMEDIES):
                    try:
                        return await self._exchange(request, headers, deadline, on_sent)
                    except aiohttp.ClientSSLError as error:
                        if not await self._tls.remedy(origin, error):
                            raise
                return await self._exchange(request, headers, deadline, on_sent)
        except TimeoutError:
            detail = f"no complete answer within {round(seconds, 3):g} s"
            limit = "max_render_seconds" if seconds == request.timeout else "request_timeout"
            raise FetchError(Outcome.TIMEOUT, detail, HostSignal.FAULTY, limit=limit) from None
        except CodingError as error:
            raise FetchError(Outcome.UNREADABLE, str(error)) from None
        except _NO_ANSWER as error:
            raise diagnose(error, urls.host(url)) from error

    async def _exchange(
        self,
        request: Request,
        headers: Mapping[str, str],
        deadline: asyncio.Timeout,
        on_sent: Callable[[], None] | None = None,
    ) -> Response:
        url, origin, started = request.url, urls.origin(request.url), time.monotonic()
        needs_tls = url.startswith("https:") or (self._settings.proxy or "").startswith("https:")
        ON_SENT.set(on_sent)
        async with self._session_at(origin).request(
            request.method,
            URL(url, encoded=True),  # requoting would turn %26 into a separator
            headers=headers,
            data=request.data,
            skip_auto_headers=None if request.data is None else ["Content-Type"],
            allow_redirects=False,
            ssl=self._tls.context_for(origin) if needs_tls else True,
        ) as reply:
            latency = time.monotonic() - started
            self._identity.cookies.receive(url, reply.headers.getall("Set-Cookie", []))
            if request.page and reply.content_type == EVENT_STREAM:
                body = await read_events(request, reply)
            else:
                body = await read_body(request, reply, deadline)
        received = tuple([(str(name), value) for name, value in reply.headers.items()])
        return Response(url, reply.status, received, body, latency)

    async def _read_leaf(self, origin: str) -> bytes:
        reader = LeafReader()
        with suppress(*_NO_ANSWER):
            await self._session_at(origin).head(URL(origin, encoded=True), ssl=reader)
        return reader.leaf

    async def _download_issuer(self, reference: str) -> bytes:
        """Return an issuer's certificate, or nothing if it cannot be had.

        The request goes through the guard, and carries none of the crawl's secrets.
        """
        url = urls.resolve(reference, "http://localhost/") if "://" in reference else None
        if url is None:
            return b""
        request = Request(url, BodyPolicy.up_to(MAX_ISSUER_BYTES))
        with suppress(*_NO_ANSWER, CodingError, FetchError):
            async with asyncio.timeout(self._settings.request_timeout / 3) as deadline:
                send = partial(self._exchange, headers={"Accept": "*/*"}, deadline=deadline)
                response = await get_following(send, request, most=MAX_ISSUER_REDIRECTS)
                return response.body.data
        return b""

    def _choose_session(self, origin: str) -> aiohttp.ClientSession:
        name = urls.hostname(origin)
        if not self._guard.allows_unresolved(name):
            raise refused(urls.host(origin))
        # Behind a proxy the only connection is to the proxy, which the operator chose.
        is_trusted = self._settings.proxy or name in self._guard.trusted_names
        return self._trusting if is_trusted else self._guarded

    def _may_keep_alive(self, origin: str) -> bool:
        """Say whether an origin is one of the few whose connections are kept alive."""
        # aiohttp has no limit on idle sockets, and a wide crawl would run out of files.
        now, kept = time.monotonic(), self._kept_alive
        kept.pop(origin, None)
        while kept and next(iter(kept.values())) < now - KEEP_ALIVE_SECONDS:
            del kept[next(iter(kept))]
        if len(kept) < MAX_KEPT_ORIGINS:
            kept[origin] = now
        return origin in kept


def _session(
    settings: Settings, user_agent: str, sockets: aiohttp.SocketFactoryType | None
) -> aiohttp.ClientSession:
    session = aiohttp.ClientSession(
        connector=LenientConnector(
            limit=0, keepalive_timeout=KEEP_ALIVE_SECONDS, ttl_dns_cache=300, socket_factory=sockets
        ),
        request_class=ExactRequest,
        auto_decompress=False,
        cookie_jar=aiohttp.DummyCookieJar(),
        headers={"User-Agent": user_agent, **_USUAL_HEADERS},
        proxy=URL(settings.proxy) if settings.proxy else None,
        timeout=aiohttp.ClientTimeout(),
        max_line_size=MAX_HEADER_BYTES,
        max_field_size=MAX_HEADER_BYTES,
        max_headers=MAX_HEADERS,
    )
    # Otherwise a dropped connection is retried at once, uncounted and out of turn.
    session._retry_connection = False
    return session
