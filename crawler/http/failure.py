"""Why a page could not be had, and what that says about its host."""

import os
import socket
from enum import StrEnum

import aiohttp

from crawler.http.guard import is_refusal
from crawler.records import Outcome


class HostSignal(StrEnum):
    """What a failure says about its host. `complete.lua` decides whom to blame."""

    UNREACHABLE = "unreachable"
    """No page of this origin could have been had."""
    BUSY = "busy"
    """The server has asked us to come back later."""
    FAULTY = "faulty"
    """It may be the page or the host."""
    BLOCKED = "blocked"
    """The answer was a robot check, so the host may want no crawlers."""


class FetchError(Exception):
    """A page could not be had. `transient` says that asking again at once may help.

    `limit` is the setting that it has passed, if it has.
    """

    def __init__(
        self,
        outcome: Outcome,
        detail: str,
        signal: HostSignal | None = None,
        *,
        transient: bool = False,
        limit: str | None = None,
    ) -> None:
        super().__init__(detail)
        self.outcome = outcome
        self.signal = signal
        self.transient = transient
        self.limit = limit


def explain(error: Exception, host: str) -> FetchError:
    """Say what went wrong in our own words: aiohttp's can quote a proxy's password."""
    outcome = Outcome.CONNECTION_FAILED
    match error:
        case aiohttp.ClientProxyConnectionError():
            detail = f"cannot connect to the proxy: {_reason(error.os_error)}"
        case aiohttp.ClientHttpProxyError():
            detail = f"the proxy answered HTTP {error.status} for {host}"
        case aiohttp.ClientConnectorCertificateError():
            reason = getattr(error.certificate_error, "verify_message", "it is not valid")
            outcome, detail = Outcome.TLS_FAILED, f"the certificate of {host} failed: {reason}"
        case aiohttp.ClientSSLError():
            outcome, detail = Outcome.TLS_FAILED, f"the TLS handshake with {host} failed"
        case aiohttp.ClientConnectorError() if is_refusal(error.os_error):
            return refused(host)
        case aiohttp.ClientConnectorError():
            detail = f"cannot connect to {host}: {_reason(error.os_error)}"
        case aiohttp.ClientConnectionError() | OSError():
            detail = f"{host} dropped the connection"
            return FetchError(outcome, detail, HostSignal.FAULTY, transient=True)
        case UnicodeError() | aiohttp.InvalidURL():
            detail = f"{host} is not a valid host name"
        case _:
            return FetchError(Outcome.UNREADABLE, "the answer is cut short or is not valid HTTP")
    return FetchError(outcome, detail, HostSignal.UNREACHABLE)


def refused(host: str) -> FetchError:
    detail = f"{host} is not a public address, and FORAGER_ALLOW_NETWORKS does not list it"
    return FetchError(Outcome.ADDRESS_REFUSED, detail, HostSignal.UNREACHABLE)


def _reason(error: OSError) -> str:
    if isinstance(error, socket.gaierror):
        return "the name was not found"
    return os.strerror(error.errno).lower() if error.errno else "no address accepted"
