"""One request, under the address guard and limits of time and size."""

import asyncio
import json
import ssl
import time
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import asynccontextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import aiohttp
from yarl import URL

from crawler.http.bodies import Body, BodyPolicy, read
from crawler.http.codings import ACCEPTED, CodingError
from crawler.http.failure import FetchError, HostSignal, explain, refused
from crawler.http.guard import Guard
from crawler.page import fingerprint, urls
from crawler.records import Outcome
from crawler.settings import Settings

REDIRECT_STATUSES = frozenset({301, 302, 303, 307, 308})

# aiohttp's own limits (8,190 bytes, 128 headers) refuse pages that browsers accept.
MAX_HEADER_BYTES = 65_536
MAX_HEADERS = 1000
MAX_COOKIE_BYTES = 4096
KEEP_ALIVE_SECONDS = 15.0
MAX_KEPT_ORIGINS = 32


@dataclass(frozen=True, slots=True)
class Response:
    url: str
    status: int
    headers: Mapping[str, str]
    """Looked up without regard to case."""
    latency: float
    """The seconds until the headers had come."""
    body: bytes
    complete: bool
    """False if the body was not wanted, or was cut off at its limit."""
    content_type: str = ""
    """As declared, or where that is vague, as the body shows it to be."""
    file: Path | None = None
    """Where all of the body was written, if that was asked for."""
    overflowed: bool = False
    """Whether it was too large for that file, which is then gone."""
    file_digest: int | None = None

    @property
    def digest(self) -> int | None:
        """Of the body, if all of it was read."""
        if self.file is None and self.complete and self.body:
            return fingerprint.of_bytes(self.body)
        return self.file_digest

    @property
    def ok(self) -> bool:
        return 200 <= self.status < 300

    @property
    def is_redirect(self) -> bool:
        return self.status in REDIRECT_STATUSES

    @property
    def location(self) -> str | None:
        """Where a redirect leads, if that is a URL that can be crawled."""
        is_given = "Location" in self.headers
        return urls.resolve(self.reference("Location"), self.url) if is_given else None

    def reference(self, name: str) -> str:
        """The value of a header that holds a URL."""
        # aiohttp hands over bytes that are not UTF-8 as surrogates; they must go back as they came.
        raw = self.headers.get(name, "").encode(errors="surrogateescape")
        return "".join(chr(byte) if byte < 128 else f"%{byte:02X}" for byte in raw)

    def values(self, name: str) -> list[str]:
        """Those of a header that may be repeated."""
        return [value for key, value in self.headers.items() if key.lower() == name.lower()]


class Client:
    """The connections and cookies of one crawl. It follows no redirect and repeats no request."""

    def __init__(
        self, settings: Settings, guard: Guard, origin_headers: Mapping[str, Mapping[str, str]]
    ) -> None:
        self._settings = settings
        self._guard = guard
        self._origin_headers = origin_headers
        # "Unsafe" admits hosts that are addresses. A browser sends a value back as it came.
        self._cookies = aiohttp.CookieJar(unsafe=True, quote_cookie=False)
        self._new_cookies: dict[str, list[str]] = {}
        self._kept_alive: dict[str, float] = {}
        self._guarded = _session(settings, self._cookies, guard.open_socket)
        self._trusting = _session(settings, self._cookies, None)

    async def aclose(self) -> None:
        await self._guarded.close()
        await self._trusting.close()

    async def get(self, url: str, intake: BodyPolicy, on_sent: Callable[[], None]) -> Response:
        origin = urls.origin(url)
        headers = dict(self._origin_headers.get(origin, {}))
        if not self._may_keep_alive(origin):
            headers["Connection"] = "close"
        deadline = asyncio.timeout(self._settings.request_timeout)
        request = self._request("GET", url, deadline, headers=headers, trace_request_ctx=on_sent)
        started = time.monotonic()
        async with request as reply:
            latency = time.monotonic() - started
            if cookies := reply.headers.getall("Set-Cookie", []):
                self._new_cookies.setdefault(url, []).extend(
                    cookie for cookie in cookies[:50] if len(cookie) <= MAX_COOKIE_BYTES
                )
            body = await read(url, reply, intake, deadline) if reply.status // 100 == 2 else Body()
            return Response(url, reply.status, reply.headers, latency, *body)

    def new_cookies(self) -> str | None:
        """Those that have been set since the last call, for another client's `add_cookies`."""
        cookies, self._new_cookies = self._new_cookies, {}
        return json.dumps(cookies) if cookies else None

    def add_cookies(self, cookies: str) -> None:
        for url, headers in json.loads(cookies).items():
            self._cookies.update_cookies_from_headers(headers, URL(url, encoded=True))

    async def post(self, url: str, body: bytes, headers: Mapping[str, str]) -> int:
        """The status of the answer, whose body is not read."""
        deadline = asyncio.timeout(self._settings.request_timeout)
        async with self._request("POST", url, deadline, data=body, headers=headers) as reply:
            return reply.status

    def _may_keep_alive(self, origin: str) -> bool:
        """aiohttp has no limit on idle sockets, and a wide crawl would run out of files."""
        now, kept = time.monotonic(), self._kept_alive
        kept.pop(origin, None)
        while kept and kept[oldest := next(iter(kept))] < now - KEEP_ALIVE_SECONDS:
            del kept[oldest]
        if len(kept) < MAX_KEPT_ORIGINS:
            kept[origin] = now
        return origin in kept

    @asynccontextmanager
    async def _request(
        self, method: str, url: str, deadline: asyncio.Timeout, **options: Any
    ) -> AsyncIterator[aiohttp.ClientResponse]:
        name = urls.hostname(url)
        if not self._guard.allows_unresolved(name):
            raise refused(urls.host(url))
        # Behind a proxy the only connection is to the proxy, which the operator chose.
        trusted = self._settings.proxy or name in self._guard.trusted_names
        try:
            async with (
                deadline,
                (self._trusting if trusted else self._guarded).request(
                    method,
                    URL(url, encoded=True),  # requoting would turn %26 into a separator
                    allow_redirects=False,
                    **options,
                ) as reply,
            ):
                yield reply
        except TimeoutError:
            detail = f"no complete answer within {self._settings.request_timeout:g} s"
            raise FetchError(Outcome.TIMEOUT, detail, HostSignal.FAULTY) from None
        except CodingError as error:
            raise FetchError(Outcome.UNREADABLE, str(error)) from None
        except (aiohttp.ClientError, OSError, UnicodeError) as error:
            raise explain(error, urls.host(url)) from error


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
