"""The transport for plain HTTP, on aiohttp."""

import asyncio
import ssl
import time
from collections.abc import Callable, Mapping
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import aiohttp
from yarl import URL

from crawler.http.bodies import read_body
from crawler.http.codings import ACCEPTED, CodingError
from crawler.http.cookies import Cookies
from crawler.http.failure import FetchError, HostSignal, explain, refused
from crawler.http.guard import Guard
from crawler.http.messages import Body, Request, Response
from crawler.page import urls
from crawler.records import Outcome
from crawler.settings import Settings

# aiohttp's own limits (8,190 bytes, 128 headers) refuse pages that browsers accept.
MAX_HEADER_BYTES = 65_536
MAX_HEADERS = 1000
KEEP_ALIVE_SECONDS = 15.0
MAX_KEPT_ORIGINS = 32


class HttpTransport:
    """A `Transport` with the connections of one crawl."""

    def __init__(
        self,
        settings: Settings,
        guard: Guard,
        cookies: Cookies | None = None,
        origin_headers: Mapping[str, Mapping[str, str]] | None = None,
    ) -> None:
        """`origin_headers` go with every request to their origin, and with no other."""
        self._settings = settings
        self._guard = guard
        self._cookies = cookies or Cookies()
        self._origin_headers = origin_headers or {}
        self._kept_alive: dict[str, float] = {}
        self._guarded = _session(settings, self._cookies.jar, guard.open_socket)
        self._trusting = _session(settings, self._cookies.jar, None)

    async def aclose(self) -> None:
        await self._guarded.close()
        await self._trusting.close()

    async def send(self, request: Request, on_sent: Callable[[], None] | None = None) -> Response:
        url, started = request.url, time.monotonic()
        if not self._guard.allows_unresolved(urls.hostname(url)):
            raise refused(urls.host(url))
        try:
            async with (
                asyncio.timeout(self._settings.request_timeout) as deadline,
                self._session_for(url).request(
                    request.method,
                    URL(url, encoded=True),  # requoting would turn %26 into a separator
                    headers=self._headers_for(request),
                    data=request.data,
                    allow_redirects=False,
                    trace_request_ctx=on_sent,
                ) as reply,
            ):
                latency = time.monotonic() - started
                self._cookies.note(url, reply.headers.getall("Set-Cookie", []))
                is_wanted = reply.status // 100 == 2 and request.policy.rules
                body = await read_body(request, reply, deadline) if is_wanted else Body()
        except TimeoutError:
            detail = f"no complete answer within {self._settings.request_timeout:g} s"
            raise FetchError(Outcome.TIMEOUT, detail, HostSignal.FAULTY) from None
        except CodingError as error:
            raise FetchError(Outcome.UNREADABLE, str(error)) from None
        except (aiohttp.ClientError, OSError, UnicodeError) as error:
            raise explain(error, urls.host(url)) from error
        headers = tuple((str(name), value) for name, value in reply.headers.items())
        return Response(url, reply.status, headers, body, latency)

    def _session_for(self, url: str) -> aiohttp.ClientSession:
        # Behind a proxy the only connection is to the proxy, which the operator chose.
        is_trusted = self._settings.proxy or urls.hostname(url) in self._guard.trusted_names
        return self._trusting if is_trusted else self._guarded

    def _headers_for(self, request: Request) -> dict[str, str]:
        origin = urls.origin(request.url)
        headers = {**self._origin_headers.get(origin, {}), **request.headers}
        if not self._may_keep_alive(origin):
            headers["Connection"] = "close"
        return headers

    def _may_keep_alive(self, origin: str) -> bool:
        """aiohttp has no limit on idle sockets, and a wide crawl would run out of files."""
        now, kept = time.monotonic(), self._kept_alive
        kept.pop(origin, None)
        while kept and kept[oldest := next(iter(kept))] < now - KEEP_ALIVE_SECONDS:
            del kept[oldest]
        if len(kept) < MAX_KEPT_ORIGINS:
            kept[origin] = now
        return origin in kept


def _session(
    settings: Settings, cookies: aiohttp.CookieJar, sockets: aiohttp.SocketFactoryType | None
) -> aiohttp.ClientSession:
    trace = aiohttp.TraceConfig()
    trace.on_request_headers_sent.append(_report_sent)
    session = aiohttp.ClientSession(
        connector=aiohttp.TCPConnector(
            limit=0,
            keepalive_timeout=KEEP_ALIVE_SECONDS,
            ttl_dns_cache=300,
            socket_factory=sockets,
            ssl=_trust(settings.ca_file),
        ),
        auto_decompress=False,
        cookie_jar=cookies,
        headers={"User-Agent": settings.user_agent, "Accept-Encoding": ACCEPTED},
        proxy=settings.proxy,
        timeout=aiohttp.ClientTimeout(),
        trace_configs=[trace],
        max_line_size=MAX_HEADER_BYTES,
        max_field_size=MAX_HEADER_BYTES,
        max_headers=MAX_HEADERS,
    )
    # Otherwise a dropped connection is retried at once, uncounted and out of turn.
    session._retry_connection = False
    return session


@cache
def _trust(ca_file: Path | None) -> ssl.SSLContext | bool:
    """The system's authorities, and those in `ca_file` too."""
    if ca_file is None:
        return True
    context = ssl.create_default_context()
    context.load_verify_locations(ca_file)
    return context


async def _report_sent(_session: object, context: SimpleNamespace, _params: object) -> None:
    if on_sent := context.trace_request_ctx:
        on_sent()
