"""The seam between a fetcher and the network."""

from collections.abc import Callable
from typing import Protocol

from crawler.http.messages import Request, Response


class Transport(Protocol):
    """A way to get the response to one request.

    It follows no redirect and repeats no request: robots.txt, politeness and retries are the
    caller's. It connects only to addresses that the guard allows, ends within the request timeout,
    and reads no more of a body than the request's policy asks for.
    """

    async def send(self, request: Request, on_sent: Callable[[], None] | None = None) -> Response:
        """Return the answer, whatever its status, or raise a FetchError that says why not.

        It calls `on_sent` as the request leaves, because the host's delay runs from then.
        """

    async def aclose(self) -> None:
        """Free its connections."""
