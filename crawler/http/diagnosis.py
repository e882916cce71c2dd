"""The translation of aiohttp's errors, which lets `failure.py` do without that library."""

import os
import socket

import aiohttp

from crawler.http.failure import FetchError, HostSignal
from crawler.http.guard import is_refusal
from crawler.records import Outcome


def diagnose(error: Exception, host: str) -> FetchError:
    """Return the FetchError that says why a request to `host` has failed."""
    # In our own words, because aiohttp's can quote a proxy's password.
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
    """Return the error for a host that the address guard refuses."""
    detail = f"{host} is not a public address, and FORAGER_ALLOW_NETWORKS does not list it"
    return FetchError(Outcome.ADDRESS_REFUSED, detail, HostSignal.UNREACHABLE)


def _reason(error: OSError) -> str:
    if isinstance(error, socket.gaierror):
        return "the name was not found"
    return os.strerror(error.errno).lower() if error.errno else "no address accepted"
