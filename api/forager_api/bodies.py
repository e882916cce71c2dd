"""What a request's body may be: JSON, of a bounded size."""

import re

from starlette.datastructures import Headers
from starlette.middleware.body_limit import RequestBodyLimitMiddleware
from starlette.responses import Response
from starlette.types import ASGIApp, Receive, Scope, Send

from forager_api.problems import problem


class BodyChecks:
    """A middleware that refuses a body that is too large or is not JSON.

    It refuses on the headers where it can. Starlette counts a body that declares no length.
    """

    def __init__(self, app: ASGIApp, max_bytes: int) -> None:
        self._max_bytes = max_bytes
        self._app = RequestBodyLimitMiddleware(app, max_bytes)

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        refusal = None
        if scope["type"] == "http":
            refusal = _refusal(Headers(scope=scope), self._max_bytes)
        await (refusal or self._app)(scope, receive, send)


def _refusal(headers: Headers, max_bytes: int) -> Response | None:
    length = int(headers.get("content-length", 0))
    if length > max_bytes:
        return problem(413, f"a body cannot be larger than {max_bytes:,} bytes")
    is_json = re.match(r"(?i)application/([\w.-]+\+)?json\b", headers.get("content-type", ""))
    if (length or "transfer-encoding" in headers) and not is_json:
        return problem(415, "send the header Content-Type: application/json")
    return None
