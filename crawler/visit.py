"""The message that a fetcher sends to the planner."""

from collections.abc import Set
from datetime import UTC, datetime
from typing import Any, NamedTuple, Self

from pydantic import BaseModel, ConfigDict, Field

from crawler.finding import Finding, Miss
from crawler.obstacles import Cause
from crawler.page.indexes.pointers import Index
from crawler.page.notices import Notice
from crawler.page.scripts import Scripts
from crawler.page.search_form import SearchForm
from crawler.page.text import clean
from crawler.records import FetchedPage, Outcome, PageContent

LinkDescription = tuple[str, str, str]
"""A link's anchor, context and DOM path."""


class Download(NamedTuple):
    """A goal's body on disk, which has yet to get its name."""

    part: str
    name: str
    """What the server or the URL calls it."""


class Visit(BaseModel):
    """What came of one claimed URL."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", ser_json_bytes="base64", val_json_bytes="base64"
    )

    url: str
    redirects: list[str] = []
    """The further URLs that were taken on the way. The last is the page's final URL."""
    unreached: str | None = None
    """Where a last redirect led that was not followed."""
    outcome: Outcome = Outcome.OK
    detail: str | None = None
    notes: list[str] = []
    """What limits have left out of a page that was read all the same."""
    limits: list[str] = []
    """Those that have cut it short or kept it out, by their fields in the settings."""
    is_partly_read: bool = False
    """Whether some or all of a file's text is missing, or the end of a field."""
    is_login_form: bool = False
    status: int | None = None
    media_type: str | None = None
    title: str = ""
    is_goal: bool = False
    score: float | None = None
    miss: Miss | None = None
    target: int | None = None
    """The position in the list of the target whose page this is."""
    relevance: float = 0.0
    findings: dict[str, Finding] = {}
    """What the goal's fields say of the page."""
    shown: FetchedPage | None = Field(None, exclude=True)
    """For the user's function, until that has had its say."""
    words: int = 0
    """A bit for each steering word that the page has."""
    text_length: int = 0
    links: dict[str, int] = {}
    """Each URL, with a bit for each way in which the link matches the goal."""
    descriptions: dict[str, LinkDescription] = {}
    """By URL. A fetcher leaves out those that it has reported before."""
    sitemap_urls: list[str] = []
    """The URLs in the site's sitemaps, which are read with its first seed."""
    indexes: list[Index] = []
    """Those that it points to, until the fetcher has dealt with them."""
    indexes_read: list[str] = []
    faults: dict[str, str] = {}
    """Why each sitemap or index that was asked for with it was refused or cut short."""
    indexed: dict[str, int] = {}
    """The URLs in those, each with a bit for each way in which its entry matches the goal."""
    search_form: SearchForm | None = None
    next_results: str | None = None
    """Of a page of search results, once the planner has seen that it is one."""
    held: dict[str, tuple[Cause, str]] = {}
    """The further URLs that are not to be fetched, each with the cause and its link's text."""
    held_in_sitemaps: dict[str, Cause] = {}
    """Those that sitemaps name, and the sitemaps that were not read."""
    content: PageContent | None = None
    """What is handed over of a goal."""
    digest: int | None = None
    outline: int | None = None
    """With `digest`, as in `crawler.page.fingerprint`."""
    canonical: str | None = None
    fields_digest: int | None = None
    """Of what `extract` has picked from a goal."""
    sketch: list[int] = []
    """Of a goal's main text, as in `crawler.page.sketch`."""
    body: bytes | None = None
    """Compressed with zlib, if it is to be kept."""
    headers: list[tuple[str, str]] = []
    content_type: str = ""
    """With `headers`, the response's, if its body is kept."""
    download: Download | None = None
    etag: str | None = None
    last_modified: str | None = None
    feeds: list[str] = []
    """The URLs of those that it points to."""
    dates: dict[str, int] = {}
    """When URLs were last changed, by the sitemaps and feeds that were read with it."""
    pieces: list[int] = []
    """As in `crawler.page.versions`. A goal has them in a refresh, and if its body is not kept."""
    notice: Notice | None = None
    """In a refresh, what it may be by its wording."""
    is_like_a_missing_page: bool = False
    """Whether the site gives the same for an address that was made up."""
    is_unmodified: bool = False
    """Whether a conditional request was answered with 304, so that all else is as it was."""
    is_shell: bool = False
    """Whether it seems to need scripts that have not been run."""
    is_rendered: bool = False
    is_incomplete: bool = False
    """Whether the browser has failed on it, or has lacked something that it asked for."""
    scripts: Scripts | None = Field(None, exclude=True)
    added_text: dict[int, int] = Field({}, exclude=True)
    """With `scripts`, as in `crawler.page.scripts`. Only the fetcher needs them."""
    fetched_at: datetime = Field(default_factory=lambda: datetime.now(UTC))

    @property
    def final_url(self) -> str:
        return self.redirects[-1] if self.redirects else self.url

    @property
    def is_worth_keeping(self) -> bool:
        """Whether it is a goal or a near miss."""
        return self.is_goal or self.miss is not None

    @property
    def known_target(self) -> str | None:
        """The page that it only redirects to, if the crawl has that under its own URL."""
        return self.unreached if self.outcome is Outcome.DUPLICATE else None

    @classmethod
    def failed(cls, url: str, outcome: Outcome, detail: str, **known: Any) -> Self:
        """Of a page that could not be judged, and so is no goal."""
        return cls(url=url, outcome=outcome, detail=clean(detail), **known)

    def replace(self, **changes: Any) -> Self:
        return self.model_copy(update=changes)

    def as_no_goal(self) -> Self:
        """For a page that has nothing of its own."""
        return self.replace(is_goal=False, target=None, miss=None, sketch=[], text_length=0)

    def as_surplus(self, *, of_target: bool) -> Self:
        """For a goal that has come too late."""
        why = "its target has a page already" if of_target else "its site has all its goals"
        return self.refused("budget", why)

    def refused(self, name: str, reason: str) -> Self:
        """As no goal, for a reason that lies outside the goal's fields."""
        findings = self.findings | {name: Finding(False, reason)}
        return self.replace(findings=findings, shown=None).as_no_goal()

    def as_duplicate(self, detail: str) -> Self:
        return self.replace(outcome=Outcome.DUPLICATE, detail=detail).as_no_goal()

    def without_links(self, forbidden: Set[str]) -> Self:
        """Less those that robots.txt forbids."""
        if not forbidden:
            return self
        anchors = {url: self.descriptions.get(url, ("",))[0] for url in sorted(forbidden)}
        return self.replace(
            links={url: bits for url, bits in self.links.items() if url not in forbidden},
            descriptions={url: d for url, d in self.descriptions.items() if url not in forbidden},
            held=self.held | {url: (Cause.ROBOTS, anchor) for url, anchor in anchors.items()},
        )
