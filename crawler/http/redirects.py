"""Following redirects: those of a page, and those of a file that is no page."""

from collections.abc import Awaitable, Callable
from dataclasses import replace

from crawler.http.failure import FetchError
from crawler.http.messages import Request, Response
from crawler.records import Outcome
from crawler.settings import Settings

Send = Callable[[Request], Awaitable[Response]]


async def get_following(
    send: Send, request: Request, *, most: int, allows: Callable[[str], bool] = lambda _url: True
) -> Response:
    """Send a request, follow up to `most` redirects, and return the last response.

    That is itself a redirect if there are too many, or if its target is unusable or not allowed.
    """
    response = await send(request)
    for _ in range(most):
        target = response.location if response.is_redirect else None
        if target is None or not allows(target):
            break
        response = await send(replace(request, url=target))
    return response


class RedirectChain:
    """The URLs that have been requested for a page, and the cookies that came on the way."""

    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._hops = 0
        self._cookies: set[str] = set()
        self._cookies_at: dict[str, int] = {}
        """The number of cookies that had come when each URL was last requested."""

    @property
    def has_cookies(self) -> bool:
        return bool(self._cookies)

    def add(self, response: Response, target: str) -> bool:
        """Add a hop, and say whether its target is new. Raise if it is not to be followed."""
        self._hops += 1
        self._cookies_at[response.url] = len(self._cookies)
        self._cookies.update(each.partition(";")[0] for each in response.values("Set-Cookie"))
        # A site may send us back, to see whether we return its cookies.
        if self._cookies_at.get(target) == len(self._cookies):
            raise FetchError(Outcome.BAD_REDIRECT, "redirected in a loop")
        if self._hops > self._settings.max_redirects:
            detail = f"redirected more than {self._settings.max_redirects} times"
            raise FetchError(Outcome.BAD_REDIRECT, detail, limit="max_redirects")
        if len(target) > self._settings.max_url_length:
            detail = f"redirected to a URL longer than {self._settings.max_url_length:,} characters"
            raise FetchError(Outcome.BAD_REDIRECT, detail, limit="max_url_length")
        return target not in self._cookies_at
