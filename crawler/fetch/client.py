"""One request, under the address guard and limits of time and size."""

import asyncio
import os
import socket
from collections.abc import AsyncIterator, Callable, Mapping
from contextlib import asynccontextmanager
from dataclasses import dataclass
from pathlib import Path
from types import SimpleNamespace
from typing import Any

import aiohttp
from yarl import URL

from crawler.fetch.bodies import Body, Intake, read
from crawler.fetch.guard import Guard, is_refusal
from crawler.page import urls
from crawler.records import Outcome
from crawler.settings import Settings

REDIRECT_STATUSES = frozenset({301, 302, 303, 307, 308})

# aiohttp's own limits (8,190 bytes, 128 headers) refuse pages that browsers accept.
MAX_HEADER_BYTES = 65_536
MAX_HEADERS = 1000


class FetchError(Exception):
    """A page could not be had. `transient` says that asking again may help."""

    def __init__(self, outcome: Outcome, detail: str, *, transient: bool = False) -> None:
        super().__init__(detail)
        self.outcome = outcome
        self.transient = transient


@dataclass(frozen=True, slots=True)
class Response:
    url: str
    status: int
    headers: Mapping[str, str]
    """Looked up without regard to case."""
    body: bytes
    complete: bool
    """False if the body was not wanted, or was cut off at its limit."""
    content_type: str = ""
    """As declared, or where that is vague, as the body shows it to be."""
    file: Path | None = None
    """Where all of the body was written, if that was asked for."""
    overflowed: bool = False
    """Whether it was too large for that file, which is then gone."""

    @property
    def ok(self) -> bool:
        return 200 <= self.status < 300

    @property
    def is_redirect(self) -> bool:
        return self.status in REDIRECT_STATUSES

    @property
    def location(self) -> str | None:
        """Where a redirect leads, if that is a URL that can be crawled."""
        if "Location" not in self.headers:
            return None
        # aiohttp hands over bytes that are not UTF-8 as surrogates; they must go back as they came.
        raw = self.headers["Location"].encode(errors="surrogateescape")
        return urls.resolve("".join(chr(b) if b < 128 else f"%{b:02X}" for b in raw), self.url)


class Client:
    """The connections and cookies of one crawl. It follows no redirect and repeats no request."""

    def __init__(
        self, settings: Settings, guard: Guard, origin_headers: Mapping[str, Mapping[str, str]]
    ) -> None:
        self._settings = settings
        self._guard = guard
        self._origin_headers = origin_headers
        cookies = aiohttp.CookieJar(unsafe=True)  # "unsafe" admits hosts that are addresses
        self._guarded = _session(settings, cookies, guard.open_socket)
        self._trusting = _session(settings, cookies, None)

    async def aclose(self) -> None:
        await self._guarded.close()
        await self._trusting.close()

    async def get(self, url: str, intake: Intake, on_sent: Callable[[], None]) -> Response:
        headers = self._origin_headers.get(urls.origin(url))
        deadline = asyncio.timeout(self._settings.request_timeout)
        request = self._request("GET", url, deadline, headers=headers, trace_request_ctx=on_sent)
        async with request as reply:
            body = await read(url, reply, intake, deadline) if reply.status // 100 == 2 else Body()
            return Response(url, reply.status, reply.headers, *body)

    async def post(self, url: str, body: bytes, headers: Mapping[str, str]) -> int:
        """The status of the answer, whose body is not read."""
        deadline = asyncio.timeout(self._settings.request_timeout)
        async with self._request("POST", url, deadline, data=body, headers=headers) as reply:
            return reply.status

    @asynccontextmanager
    async def _request(
        self, method: str, url: str, deadline: asyncio.Timeout, **options: Any
    ) -> AsyncIterator[aiohttp.ClientResponse]:
        name = urls.hostname(url)
        if not self._guard.allows_unresolved(name):
            raise _refused(urls.host(url))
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
            raise FetchError(Outcome.TIMEOUT, detail) from None
        except (aiohttp.ClientError, OSError, UnicodeError) as error:
            raise _explain(error, urls.host(url)) from error


def _session(
    settings: Settings, cookies: aiohttp.CookieJar, sockets: aiohttp.SocketFactoryType | None
) -> aiohttp.ClientSession:
    trace = aiohttp.TraceConfig()
    trace.on_request_headers_sent.append(_report_sent)
    session = aiohttp.ClientSession(
        connector=aiohttp.TCPConnector(limit=0, ttl_dns_cache=300, socket_factory=sockets),
        cookie_jar=cookies,
        headers={"User-Agent": settings.user_agent},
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


async def _report_sent(_session: object, context: SimpleNamespace, _params: object) -> None:
    if on_sent := context.trace_request_ctx:
        on_sent()


def _explain(error: Exception, host: str) -> FetchError:
    """Say what went wrong in our own words: aiohttp's can quote a proxy's password."""
    failed = Outcome.CONNECTION_FAILED
    match error:
        case aiohttp.ClientProxyConnectionError():
            return FetchError(failed, f"cannot connect to the proxy: {_reason(error.os_error)}")
        case aiohttp.ClientHttpProxyError():
            return FetchError(failed, f"the proxy answered HTTP {error.status} for {host}")
        case aiohttp.ClientConnectorCertificateError():
            reason = getattr(error.certificate_error, "verify_message", "it is not valid")
            return FetchError(Outcome.TLS_FAILED, f"the certificate of {host} failed: {reason}")
        case aiohttp.ClientSSLError():
            return FetchError(Outcome.TLS_FAILED, f"the TLS handshake with {host} failed")
        case aiohttp.ClientConnectorError() if is_refusal(error.os_error):
            return _refused(host)
        case aiohttp.ClientConnectorError():
            return FetchError(failed, f"cannot connect to {host}: {_reason(error.os_error)}")
        case aiohttp.ClientConnectionError() | OSError():
            return FetchError(failed, f"{host} dropped the connection", transient=True)
        case UnicodeError() | aiohttp.InvalidURL():
            return FetchError(failed, f"{host} is not a valid host name")
        case _:
            return FetchError(Outcome.UNREADABLE, "the answer is cut short or is not valid HTTP")


def _refused(host: str) -> FetchError:
    detail = f"{host} is not a public address, and FORAGER_ALLOW_NETWORKS does not list it"
    return FetchError(Outcome.ADDRESS_REFUSED, detail)


def _reason(error: OSError) -> str:
    if isinstance(error, socket.gaierror):
        return "the name was not found"
    return os.strerror(error.errno).lower() if error.errno else "no address accepted"
