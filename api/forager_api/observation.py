"""A measurement of each request, and a log line for those that change something or fail."""

import logging
import time
from http import HTTPMethod

from starlette.types import ASGIApp, Message, Receive, Scope, Send

from forager_api.metrics import Metrics

log = logging.getLogger(__name__)


class Observation:
    """A middleware that times requests and logs them."""

    def __init__(self, app: ASGIApp, metrics: Metrics) -> None:
        self._app = app
        self._metrics = metrics

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        started = time.perf_counter()
        answered = False

        async def observing_send(message: Message) -> None:
            nonlocal answered
            if message["type"] == "http.response.start":
                answered = True
                self._record(scope, message["status"], time.perf_counter() - started)
            await send(message)

        try:
            await self._app(scope, receive, observing_send)
        except Exception:
            if scope["type"] == "http" and not answered:
                self._record(scope, 500, time.perf_counter() - started)
            raise

    def _record(self, scope: Scope, status: int, seconds: float) -> None:
        # Nothing that a caller chooses freely goes into a label or the log.
        method = scope["method"] if scope["method"] in HTTPMethod.__members__ else "other"
        route = getattr(scope.get("route"), "path", "other")
        self._metrics.request_seconds.labels(method, route, status).observe(seconds)
        if method not in ("GET", "HEAD") or status >= 400:
            crawl_id = scope.get("state", {}).get("crawl_id")
            details = {"crawl_id": crawl_id, "status": status, "seconds": round(seconds, 3)}
            log.info("%s %s", method, route, extra=details)
