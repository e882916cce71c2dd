"""What goes into the browser and what comes out, as frozen values."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

from crawler.http.messages import Request, Response
from crawler.page.cookie import Cookie
from crawler.page.limits import Omission


class RenderJob(NamedTuple):
    """A page that has been fetched, and whose scripts are to run."""

    response: Response
    cookies: Sequence[Cookie] = ()
    """Those of its site."""
    shell_length: int | None = None
    """For a shell, the length of its text, which is expected to grow."""


class Rendering(NamedTuple):
    """A page as its scripts have left it."""

    html: str
    url: str
    """In the address bar, where a script may have put another."""
    text_length: int
    destination: Request | None
    """The request with which a script has tried to leave it."""
    omissions: Sequence[Omission]
    losses: Sequence[str]
    """What else has kept it from being read in full, in words."""
    unsent: Mapping[str, str]
    """What was held back that text seldom depends on, and what kind of thing each is."""
    has_thrown: bool
    """Whether a script has ended with an error."""


class Loader(Protocol):
    """The browser's only way out, for one page."""

    async def load(self, request: Request, *, is_code: bool) -> Response | None:
        """None if it is refused or has failed. `is_code` is for a script or a style sheet."""

    @property
    def is_held_up(self) -> bool:
        """Whether its requests all wait for their turns, which is not the page's doing."""

    @property
    def has_queue(self) -> bool:
        """Whether any of its requests waits for its turn."""


class CrashedError(Exception):
    """The tab or the whole browser has died, perhaps of another page."""
