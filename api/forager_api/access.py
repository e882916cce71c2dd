"""Who may call. It is decided before routing, so a new route is closed until it is listed here."""

import hmac
import re
from ipaddress import ip_address

from starlette.datastructures import Headers
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

from forager_api.problems import problem

OPEN_PATHS = frozenset({"/healthz", "/readyz", "/", "/docs"})
OPEN_PREFIX = "/static/"


class Access:
    """A middleware that refuses callers without the token, or else from other origins."""

    def __init__(self, app: ASGIApp, token: str | None) -> None:
        self._app = app
        self._token = token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = self._refusal(scope) if scope["type"] == "http" else None
        await (refusal or self._app)(scope, receive, send)

    def _refusal(self, scope: Scope) -> Response | None:
        headers = Headers(scope=scope)
        if self._token is None:
            return _refuse_foreign(headers)
        if scope["path"] in OPEN_PATHS or scope["path"].startswith(OPEN_PREFIX):
            return None
        scheme, _, given = headers.get("authorization", "").partition(" ")
        matches = hmac.compare_digest(given.strip().encode(), self._token.encode())
        if matches and scheme.lower() == "bearer":
            return None
        detail = "the token is wrong" if given else "send the header Authorization: Bearer <token>"
        return problem(401, detail, headers={"WWW-Authenticate": "Bearer"})


def _refuse_foreign(headers: Headers) -> Response | None:
    """Return a refusal for a request with another Host or Origin than this machine."""
    # Without a token, any page in the user's browser could call, at once or by DNS rebinding.
    host = headers.get("host", "").lower()
    if not _is_loopback(re.sub(r":\d+$", "", host)):
        return problem(403, "without FORAGER_API_TOKEN, the Host must be localhost or loopback")
    if headers.get("origin", f"http://{host}").lower() != f"http://{host}":
        return problem(403, "without FORAGER_API_TOKEN, no other Origin may call")
    return None


def _is_loopback(name: str) -> bool:
    try:
        return ip_address(name.strip("[]")).is_loopback
    except ValueError:
        return name == "localhost"
