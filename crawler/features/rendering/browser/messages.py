"""What goes into the browser and what comes out, as frozen values."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

from crawler.document.limits import Omission
from crawler.http.messages import Request, Response
from crawler.spec.cookie import Cookie


class RenderJob(NamedTuple):
    """A page that has been fetched, and whose scripts are to run."""

    response: Response
    cookies: Sequence[Cookie] = ()
    """The cookies of the page's site."""
    shell_length: int | None = None
    """The length of the page's text if the page is a shell, whose text is expected to grow."""


class Rendering(NamedTuple):
    """A page as its scripts have left it."""

    html: str
    url: str
    """The URL in the address bar, which a script may have changed."""
    text_length: int
    destination: Request | None
    """The request with which a script has tried to leave the page."""
    omissions: Sequence[Omission]
    losses: Sequence[str]
    """What has kept the page from being read in full, apart from limits, in words."""
    unsent: Mapping[str, str]
    """The requests that were held back because text seldom depends on them, each with its kind."""
    has_thrown: bool
    """Whether a script has ended with an error."""


class Loader(Protocol):
    """The browser's only way out, for one page."""

    async def load(self, request: Request, *, is_code: bool) -> Response | None:
        """Return the response, or None on a refusal or failure. Scripts and CSS are `is_code`."""

    @property
    def is_held_up(self) -> bool:
        """Say whether the page's requests all wait for their turns, which is not its doing."""

    @property
    def has_queue(self) -> bool:
        """Say whether any of the page's requests waits for its turn."""


class CrashedError(Exception):
    """The tab or the whole browser has died, perhaps of another page."""
