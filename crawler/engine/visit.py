"""The message that a fetcher sends to the planner."""

from collections.abc import Container, Set
from datetime import UTC, datetime
from functools import cache
from typing import Any, NamedTuple, Self, TypeVar

from pydantic import BaseModel, ConfigDict, Field

from crawler.records import KeptContent, Outcome
from crawler.records.finding import Finding, Miss
from crawler.records.obstacles import Cause
from crawler.text.plain import clean

GONE_STATUSES = (404, 410)

LinkDescription = tuple[str, str, str]
"""A link's anchor, context and DOM path."""


class Part(BaseModel):
    """What one feature adds to a visit. Every field has a default, and the name is unique."""

    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)

    @classmethod
    @cache
    def empty(cls) -> Self:
        return cls()

    def replace(self, **changes: Any) -> Self:
        return self.model_copy(update=changes)


P = TypeVar("P", bound=Part)


class Listed(Part):
    """What the side files that were read with a page, such as sitemaps, say of other URLs."""

    files: list[str] = []
    """The side files that the crawl is not to read again."""
    faults: dict[str, str] = {}
    """Why each side file was refused or cut short."""
    urls: list[str] = []
    """The URLs that were listed with nothing said of them."""
    matches: dict[str, int] = {}
    """The URLs that were listed with a text, and a bit for each way in which that matches."""
    dates: dict[str, int] = {}
    """When URLs were last changed."""
    held: dict[str, Cause] = {}
    """The listed URLs that are not to be fetched, and the side files that were not read."""

    def without(self, unwanted: Container[str]) -> Self:
        return self.replace(
            urls=[url for url in self.urls if url not in unwanted],
            matches={url: bits for url, bits in self.matches.items() if url not in unwanted},
            dates={url: date for url, date in self.dates.items() if url not in unwanted},
        )


class KeptBody(NamedTuple):
    """A response's body that is to be stored, with its headers."""

    content_type: str
    data: bytes
    """The body, compressed with zlib."""
    headers: list[tuple[str, str]]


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

    # The request.
    url: str
    redirects: list[str] = []
    """The further URLs that were taken on the way. The last is the page's final URL."""
    unreached: str | None = None
    """Where a last redirect led that was not followed."""
    outcome: Outcome = Outcome.OK
    detail: str | None = None
    status: int | None = None
    media_type: str | None = None
    etag: str | None = None
    last_modified: str | None = None
    fetched_at: datetime = Field(default_factory=lambda: datetime.now(UTC))

    # What could not be read.
    notes: list[str] = []
    """What limits have left out of a page that was read all the same."""
    limits: list[str] = []
    """The names of the settings that have cut the page short or kept it out."""
    is_partly_read: bool = False
    """Whether some or all of a file's text is missing, or the end of a field."""
    is_login_form: bool = False

    # The verdict.
    is_goal: bool = False
    score: float | None = None
    miss: Miss | None = None
    target: int | None = None
    """The position in the list of the target whose page this is."""
    relevance: float = 0.0
    findings: dict[str, Finding] = {}
    """What the goal's fields say of the page."""

    # The page.
    title: str = ""
    words: int = 0
    """A bit for each steering word that the page has."""
    text_length: int = 0
    digest: int | None = None
    outline: int | None = None
    """The two hashes of `crawler.document.fingerprint`."""
    canonical: str | None = None
    sketch: list[int] = []
    """A goal's main text, as `crawler.document.sketch` has it."""
    content: KeptContent | None = None
    """What is handed over of a goal."""
    fields_digest: int | None = None
    """A hash of the fields in `content`."""
    body: KeptBody | None = None
    download: Download | None = None

    # Its links.
    links: dict[str, int] = {}
    """Each URL, with a bit for each way in which the link matches the goal."""
    descriptions: dict[str, LinkDescription] = {}
    """How the links look, by URL. A fetcher leaves out those that it has reported before."""
    held: dict[str, tuple[Cause, str]] = {}
    """The further URLs that are not to be fetched, each with the cause and its link's text."""
    feeds: list[str] = []
    """The URLs of the feeds that the page names."""

    parts: dict[str, Any] = {}
    """What the features have added, by the names of their classes. `part` reads them."""

    @classmethod
    def failed(cls, url: str, outcome: Outcome, detail: str, **known: Any) -> Self:
        """Make the visit of a page that could not be judged, and so is no goal."""
        return cls(url=url, outcome=outcome, detail=clean(detail), **known)

    @property
    def final_url(self) -> str:
        return self.redirects[-1] if self.redirects else self.url

    @property
    def is_worth_keeping(self) -> bool:
        """Say whether the page is a goal or a near miss."""
        return self.is_goal or self.miss is not None

    @property
    def known_target(self) -> str | None:
        """Return the page that this only redirects to, if the crawl has that under its own URL."""
        return self.unreached if self.outcome is Outcome.DUPLICATE else None

    def part(self, kind: type[P]) -> P:
        """Return the part of this kind, which is empty if none was added."""
        found = self.parts.get(kind.__name__)
        if found is None:
            return kind.empty()
        if not isinstance(found, kind):  # it has come as JSON
            found = self.parts[kind.__name__] = kind.model_validate(found)
        return found

    def with_part(self, part: Part) -> Self:
        return self.replace(parts=self.parts | {type(part).__name__: part})

    def replace(self, **changes: Any) -> Self:
        return self.model_copy(update=changes)

    def as_no_goal(self) -> Self:
        """Return the visit as that of a page which has nothing of its own."""
        return self.replace(is_goal=False, target=None, miss=None, sketch=[], text_length=0)

    def refused(self, name: str, reason: str) -> Self:
        """Return the visit as no goal, for a reason that lies outside the goal's fields."""
        return self.replace(findings=self.findings | {name: Finding(False, reason)}).as_no_goal()

    def as_surplus(self, *, of_target: bool) -> Self:
        """Return the visit as that of a goal which has come too late."""
        why = "its target has a page already" if of_target else "its site has all its goals"
        return self.refused("budget", why)

    def as_duplicate(self, detail: str) -> Self:
        return self.replace(outcome=Outcome.DUPLICATE, detail=detail).as_no_goal()

    def without_links(self, unwanted: Container[str]) -> Self:
        return self.replace(
            links={url: bits for url, bits in self.links.items() if url not in unwanted},
            descriptions={url: d for url, d in self.descriptions.items() if url not in unwanted},
        )

    def holding_back(self, links: Set[str], cause: Cause) -> Self:
        """Return the visit with some of its links held back, for this cause."""
        held = {url: (cause, self.descriptions.get(url, ("",))[0]) for url in sorted(links)}
        return self.without_links(links).replace(held=self.held | held)
