"""What is reported of one page or goal."""

from datetime import datetime
from enum import StrEnum
from typing import Any, Literal

from pydantic import Field

from crawler.document.rows.asked import Fields
from crawler.records.base import Record
from crawler.records.finding import Miss


class Outcome(StrEnum):
    """What became of a URL that was taken from the frontier."""

    OK = "ok"
    DUPLICATE = "duplicate"
    NOINDEX = "noindex"
    HTTP_ERROR = "http_error"
    ROBOTS_FORBIDDEN = "robots_forbidden"
    ROBOTS_UNAVAILABLE = "robots_unavailable"
    OUT_OF_SCOPE = "out_of_scope"
    ADDRESS_REFUSED = "address_refused"
    BAD_REDIRECT = "bad_redirect"
    CONNECTION_FAILED = "connection_failed"
    TLS_FAILED = "tls_failed"
    TIMEOUT = "timeout"
    TOO_LARGE = "too_large"
    TOO_COMPLEX = "too_complex"
    UNREADABLE = "unreadable"
    BLOCKED = "blocked"
    INTERNAL_ERROR = "internal_error"
    JUDGE_FAILED = "judge_failed"
    UNAVAILABLE = "unavailable"

    @property
    def is_error(self) -> bool:
        return self not in (Outcome.OK, Outcome.DUPLICATE, Outcome.NOINDEX)

    @property
    def is_read(self) -> bool:
        """Say whether the site has done its part, so that the page's links are known."""
        return not self.is_error or self is Outcome.JUDGE_FAILED


Change = Literal["new", "changed", "gone"]


NO_BODY = "its body was not kept, so it has no text and no fields until it is fetched again"


def page_note(detail: str | None, *, awaits_body: bool) -> str | None:
    """Say what is missing of a stored page."""
    return NO_BODY if awaits_body else detail


class Metadata(Record):
    """What a page says about itself. Each value is as the page has it, or null."""

    description: str | None = None
    language: str | None = None
    author: str | None = None
    published: str | None = None
    modified: str | None = None
    json_ld: list[dict[str, Any]] = []


class PageContent(Record):
    """What is on a page."""

    text: str | None = None
    """The page's main text. Null for a file that is not read, and where no body was kept."""
    markdown: str | None = None
    metadata: Metadata = Metadata()
    fields: Fields = {}
    """The page's one record: a value for each name of `extract`, `sample` and `record`."""
    records: list[Fields] | None = Field(None, exclude_if=lambda records: records is None)
    """A record for each item of the page's list. Absent unless the items of lists are asked for."""


class KeptContent(PageContent):
    """What is on a page, with what only the export of chunks needs."""

    anchors: list[tuple[int, str, bool, bool]] | None = None
    """The places in the Markdown that can be cited, as in `crawler.document.extract.anchors`."""


class FetchedPage(Record):
    """A page, as a goal's own function gets it."""

    url: str
    title: str
    text: str
    """The page's main text."""
    markdown: str
    html: str
    """The whole page. A PDF or a Word file is converted, and plain text has none."""
    metadata: Metadata
    fields: Fields
    records: list[Fields] | None = None


class Goal(Record):
    """A page that the user wanted."""

    url: str
    title: str
    score: float
    page_number: int
    """How many pages the crawl had spent when it found this one, and had inherited."""
    depth: int
    parent: str | None
    """The page that links here on the shortest known path from a seed."""
    path: list[str]
    """The pages before this one on the shortest known path, up to the last 20, seed first."""
    target: str | None = Field(None, exclude_if=lambda name: name is None)
    """The name of the target whose page this is. Absent without a list of targets."""
    file: str | None = Field(None, exclude_if=lambda name: name is None)
    """The path of the saved file. Absent if none was saved."""
    note: str | None = Field(None, exclude_if=lambda note: note is None)
    """The parts of the page that were cut or could not be read. Absent if there are none."""
    metadata: Metadata = Metadata()
    fields: Fields = {}
    """The page's one record: a value for each name of `extract`, `sample` and `record`."""
    records: list[Fields] | None = Field(None, exclude_if=lambda records: records is None)
    """A record for each item of the page's list. Absent unless the items of lists are asked for."""
    text: str | None = Field(None, exclude_if=lambda text: text is None)
    """The page's main text. Absent unless the spec's `content` asks for it."""
    markdown: str | None = Field(None, exclude_if=lambda text: text is None)
    """The page's main content as Markdown. Absent unless the spec's `content` asks for it."""
    change: Change | None = Field(None, exclude_if=lambda change: change is None)
    """The change that a refresh has found. Absent in other crawls, and if there is none."""


class Page(Record):
    """A URL that was taken from the frontier, and what came of it."""

    page_number: int
    url: str
    final_url: str
    """The URL that the page's redirects led to."""
    outcome: Outcome
    detail: str | None
    """What went wrong, or what a limit has left out, in words."""
    status: int | None
    media_type: str | None
    title: str
    is_goal: bool
    fetched_at: datetime
    score: float | None = None
    """The score from 0 to 1, goal or not. Null if the page was not judged or has none on record."""
    is_rendered: bool = False
    """Whether the page has been through the browser."""
    miss: Miss | None = None
    """The kind of near miss, if the page is one: a `near` score, a `listing`, a regex's `case`, the
    `marks`, or left `unjudged` by a function that has failed."""


class PageWithContent(PageContent, Page):
    """A page, with what is on it and the reasons for its verdict."""

    holds: dict[str, bool] = {}
    """Whether each field of the goal holds. Empty for a page that has plainly failed the goal."""
    reasons: dict[str, str] = {}
