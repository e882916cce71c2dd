"""What a crawl produces, as the command line, the Python API and the REST API report it."""

from collections.abc import Callable
from datetime import datetime
from enum import StrEnum
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, computed_field

from crawler.finding import Miss
from crawler.obstacles import Cause, KeptOut, Tally, explained, given_up
from crawler.shortfall import Shortfall
from crawler.spec import CrawlSpec


class State(StrEnum):
    """Where a crawl stands in its life."""

    QUEUED = "queued"
    RUNNING = "running"
    PAUSED = "paused"
    FINISHED = "finished"
    CANCELLED = "cancelled"
    FAILED = "failed"

    @property
    def is_ending(self) -> bool:
        return self in (State.FINISHED, State.CANCELLED, State.FAILED)


class StopReason(StrEnum):
    """Why a finished crawl has ended."""

    PAGE_BUDGET = "page_budget"
    GOAL_BUDGET = "goal_budget"
    TIME_BUDGET = "time_budget"
    FRONTIER_EMPTY = "frontier_empty"
    ALL_TARGETS_FOUND = "all_targets_found"
    ALL_SITES_DONE = "all_sites_done"
    OUT_OF_PATIENCE = "out_of_patience"
    JUDGED_AGAIN = "judged_again"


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
        """Whether the site has done its part, so that the page's links are known."""
        return not self.is_error or self is Outcome.JUDGE_FAILED


Change = Literal["new", "changed", "gone"]
NO_BODY = "its body was not kept, so it has no text and no fields until it is fetched again"


def page_note(detail: str | None, *, awaits_body: bool) -> str | None:
    """Say what is missing of a stored page."""
    return NO_BODY if awaits_body else detail


class _Record(BaseModel):
    """A frozen model whose fields' docstrings go into the OpenAPI document."""

    model_config = ConfigDict(
        frozen=True, use_attribute_docstrings=True, json_schema_serialization_defaults_required=True
    )


class Metadata(_Record):
    """What a page says about itself. Each value is as the page has it, or null."""

    description: str | None = None
    language: str | None = None
    author: str | None = None
    published: str | None = None
    modified: str | None = None
    json_ld: list[dict[str, Any]] = []


class PageContent(_Record):
    """What is on a page."""

    text: str | None = None
    """Its main content. Null for a file that is not read, and where no body was kept."""
    markdown: str | None = None
    metadata: Metadata = Metadata()
    fields: dict[str, str | list[str] | None] = {}
    """A value for each name in the spec's `extract`."""


class FetchedPage(_Record):
    """A page, as a goal's own function gets it."""

    url: str
    title: str
    text: str
    """Its main content."""
    markdown: str
    html: str
    """The whole page. A PDF or a Word file is converted, and plain text has none."""
    metadata: Metadata
    fields: dict[str, str | list[str] | None]


class Goal(_Record):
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
    """The pages before it on that path, up to the last 20. The seed comes first."""
    target: str | None = Field(None, exclude_if=lambda name: name is None)
    """The name of the target whose page this is. Absent without a list of targets."""
    file: str | None = Field(None, exclude_if=lambda name: name is None)
    """Where it was saved. Absent if it was not."""
    note: str | None = Field(None, exclude_if=lambda note: note is None)
    """What of it was cut or could not be read. Absent if nothing was."""
    metadata: Metadata = Metadata()
    fields: dict[str, str | list[str] | None] = {}
    """A value for each name in the spec's `extract`."""
    text: str | None = Field(None, exclude_if=lambda text: text is None)
    """Its main content. Absent unless the spec's `content` asks for it."""
    markdown: str | None = Field(None, exclude_if=lambda text: text is None)
    """Likewise."""
    change: Change | None = Field(None, exclude_if=lambda change: change is None)
    """What a refresh has found. Absent in other crawls, and where nothing has changed."""


class TargetResult(_Record):
    """An entry of a crawl's list of targets, with its page unless that is missing."""

    number: int
    """Its place in the list, from 1."""
    name: str
    description: str
    found: bool
    url: str | None
    score: float | None
    detail: str | None = None
    """Why its row could not be used, or which page came nearest to a target that is missing."""


class SiteStatus(StrEnum):
    """The answer for one site."""

    FOUND = "found"
    NOT_FOUND = "not_found"
    UNREADABLE = "unreadable"
    UNFINISHED = "unfinished"
    SKIPPED = "skipped"


class SiteResult(_Record):
    """An entry of a crawl's list of seeds, with what its site has cost and brought."""

    number: int
    """Its place among the sites, from 1."""
    seed: str | None
    """As it was typed. Null for a site that only links have led to."""
    site: str
    """The host, the domain or the folder, after the seed's redirects. Empty for a skipped row."""
    status: SiteStatus
    url: str | None
    """Of its best goal, as are the title and the score."""
    title: str | None
    score: float | None
    pages: int
    goals: int
    ended: str | None
    """`goals_per_site`, `pages_per_site`, `no_more_links`, `host_down`, `skipped`, the outcome of
    the page that could not be read, or the crawl's stop reason. Null while the site is not done."""
    detail: str
    """The same in words."""
    columns: dict[str, str]
    """The other cells of its row in the list."""


class Quality(_Record):
    """How the classifier did on examples that it had not seen, by cross-validation."""

    positives: int
    negatives: int
    recall: float | None
    """Null with only one positive."""
    precision: float | None
    """Null without negatives."""
    f1: float | None
    warnings: list[str]

    def __str__(self) -> str:
        figures = {"F1": self.f1, "precision": self.precision, "recall": self.recall}
        known = [f"{name} {value:.2f}" for name, value in figures.items() if value is not None]
        learned = f"Learned from {self.positives} positive and {self.negatives} negative examples."
        return f"{learned} Cross-validated: {', '.join(known)}." if known else learned


class Check(_Record):
    """Whether one page is a goal, and why."""

    url: str
    """Where its redirects led."""
    title: str
    is_goal: bool
    score: float
    target: str | None
    holds: dict[str, bool]
    """For each field of the goal."""
    reasons: dict[str, str]
    classifier: Quality | None
    is_rendered: bool = False
    note: str | None = None
    """What was left out of the page, or would show only in a browser."""
    fields: dict[str, str | list[str] | None] = {}
    """Of a goal: a value for each name in the spec's `extract`."""


class LinkCounts(_Record):
    """The links on all fetched pages, and how many of them could not be followed."""

    seen: int = 0
    out_of_scope: int = 0
    robots_forbidden: int = 0
    nofollow: int = 0
    """Links on pages that ask for none to be followed."""
    unwanted_media: int = 0
    """Links to images, archives and other files that could not be goals."""
    actions: int = 0
    """Links that would log out, delete, vote, reply or fill a cart."""


class Forecast(_Record):
    """How many more goals so many more pages are expected to bring."""

    pages: int
    goals: int
    low: int | None = None
    high: int | None = None
    """The goals lie from `low` to `high` in about four crawls of five. Null if not on record."""


class RefreshCounts(_Record):
    """What a refresh has found of the earlier crawl's goals, and how many are new."""

    new: int = 0
    changed: int = 0
    gone: int = 0
    unchanged: int = 0
    moved: int = 0
    """Goals that now redirect to another URL, which is the goal in their place."""
    failed: int = 0
    """Goals whose request has failed. They stand as they were."""
    not_looked_at: int = 0
    """Goals that were not requested. They stand too."""

    @property
    def changes(self) -> int:
        return self.new + self.changed + self.gone


class RefineCounts(_Record):
    """What a refinement has made of the pages that it has inherited."""

    is_judged: bool = False
    """Until then the counts are 0, and it has no goals."""
    goals: int = 0
    gained: int = 0
    """Goals that were none before."""
    lost: int = 0
    not_judged: int = 0
    """Pages that may meet the new goal, but whose bodies were not kept. They are no goals."""


class Progress(_Record):
    """A crawl's totals, which are written in the same transaction as its pages."""

    pages: int = 0
    goals: int = 0
    pages_since_goal: int = 0
    """What `budget.patience` is held against."""
    errors: int = 0
    frontier: int = 0
    goals_without_body: int = 0
    """Goals that a refinement has gained from pages whose bodies were not kept."""
    too_deep: int = 0
    """URLs that are held back by `scope.max_depth`."""
    trapped: int = 0
    """URLs that are held back because they look like part of a trap."""
    near_misses: int = 0
    """Pages whose score fell a little short."""
    listings: int = 0
    """Pages on the topic that are no goals because they only list other pages."""
    rendered: int = 0
    """Pages that have been through the browser."""
    hosts_down: dict[str, str] = {}
    """Up to 20 hosts that the last run gave up on, each with the cause. Their URLs still wait."""
    outcomes: dict[Outcome, int] = {}
    links: LinkCounts = LinkCounts()
    first_error: str | None = None
    forecast: Forecast | None = None
    """Null while the pages are too few to tell, and when no link is left."""
    classifier: Quality | None = None
    """For a goal with examples, once they have been learned."""
    refresh: RefreshCounts | None = None
    """Null unless it is a refresh, whose `goals` are all that now stand."""
    refinement: RefineCounts | None = None
    """Null unless it is a refinement, whose `goals` include those among the inherited pages."""
    tallies: dict[Cause, Tally] = {}
    shortfall: Shortfall = Shortfall()

    @property
    def awaits_verdicts(self) -> bool:
        """Whether it is a refinement that has yet to judge its inherited pages."""
        return self.refinement is not None and not self.refinement.is_judged

    @staticmethod
    def of_refresh(earlier: "Progress") -> "Progress":
        """Before its first page."""
        counts = RefreshCounts(not_looked_at=earlier.goals)
        kept = {
            name: getattr(earlier, name) for name in ("goals", "goals_without_body", "classifier")
        }
        return Progress(**kept, refresh=counts)


class _Heading(_Record):
    """A base of its own only so that these come first in JSON."""

    id: str
    name: str | None
    state: State
    stop_reason: StopReason | None
    failure: str | None
    """Why the state is `failed`."""


class Crawl(Progress, _Heading):
    """A crawl at one moment."""

    spec: CrawlSpec
    requests: int
    seconds: float
    """Running time, over all of the crawl's runs."""
    created_at: datetime
    finished_at: datetime | None
    based_on: str | None = None
    """The id of the crawl that it was made from."""
    inherited_pages: int = 0
    """The pages that it has from that crawl. Its own are numbered after them."""
    next_refresh_at: datetime | None = None
    """When the workers will refresh it, for its spec's `refresh_every`."""
    judges_only: bool = False
    """Whether it is a refinement that has been given no budget, and so makes no request."""
    tallies: dict[Cause, Tally] = Field({}, exclude=True, repr=False)
    shortfall: Shortfall = Field(Shortfall(), exclude=True, repr=False)

    @property
    def last_page_number(self) -> int:
        return self.inherited_pages + self.pages

    @property
    def pages_passed_over(self) -> int:
        """Those that lists and totals leave out: a refresh is only about its own."""
        return 0 if self.refinement else self.inherited_pages

    @computed_field  # type: ignore[prop-decorator]
    @property
    def would_match(self) -> list[str]:
        """If it has found little or nothing: which looser goal its pages would have met."""
        return list(self.shortfall.in_words(self.goals))

    @computed_field  # type: ignore[prop-decorator]
    @property
    def awaits_hosts(self) -> bool:
        """Whether it has finished only because hosts are down. A resume tries their URLs again."""
        is_out_of_work = self.stop_reason in (StopReason.FRONTIER_EMPTY, StopReason.ALL_SITES_DONE)
        return is_out_of_work and bool(self.hosts_down)

    @computed_field  # type: ignore[prop-decorator]
    @property
    def kept_out(self) -> list[KeptOut]:
        """What was cut, refused, down or unread, or may have cost it goals. Gravest first."""
        totals = {
            Cause.MAX_DEPTH: self.too_deep,
            Cause.NOINDEX: self.outcomes.get(Outcome.NOINDEX, 0),
            Cause.TRAPS: self.trapped,
            Cause.NEAR_MISSES: self.near_misses if self.spec.goal.topic else 0,
            Cause.LISTINGS: self.listings,
            Cause.NO_BODY: self.goals_without_body,
            Cause.NOT_JUDGED: self.refinement.not_judged if self.refinement else 0,
        }
        tallies = self.tallies | {cause: Tally(count=count) for cause, count in totals.items()}
        if skipped := [*self.spec.skipped_seeds, *self.spec.goal.skipped_targets]:
            sizes, first = self.spec.abridged, skipped[0]
            count = sizes.skipped_seeds + sizes.skipped_targets if sizes else len(skipped)
            detail = f"entry {first.number}: {first.reason}"
            tallies[Cause.SKIPPED_ROWS] = Tally(count=count, detail=detail)
        facts = {"has_goals": self.goals > 0, "is_logged_in": self.spec.is_logged_in}
        return [*given_up(self.hosts_down), *explained(tallies, **facts)]


class Page(_Record):
    """A URL that was taken from the frontier, and what came of it."""

    page_number: int
    url: str
    final_url: str
    """Where its redirects led."""
    outcome: Outcome
    detail: str | None
    """What went wrong, or what a limit has left out, in words."""
    status: int | None
    media_type: str | None
    title: str
    is_goal: bool
    fetched_at: datetime
    score: float | None = None
    """From 0 to 1, goal or not. Null for a page that was not judged, or has no score on record."""
    is_rendered: bool = False
    """Whether it has been through the browser."""
    miss: Miss | None = None
    """Null unless it is a near miss: by a `near` score, as a `listing`, by a regex's `case`, by the
    `marks`, or left `unjudged` by a function that has failed."""


class PageWithContent(PageContent, Page):
    """A page, with what is on it and the reasons for its verdict."""

    holds: dict[str, bool] = {}
    """For each field of the goal. Empty for a page that has plainly failed it."""
    reasons: dict[str, str] = {}


class Spending(_Record):
    """What a crawl has spent on one folder, less the deeper folders that have rows of their own."""

    folder: str
    """A URL that ends in a slash. Empty for all the sites that have no row."""
    pages: int
    goals: int
    near_misses: int
    outcomes: dict[Outcome, int]


class Candidate(_Record):
    """A URL that waits in the frontier."""

    rank: int
    """1 for the best."""
    url: str
    priority: float
    """The strategy's score. It means something only beside the others of the same crawl."""
    depth: int
    parent: str | None


class Point(_Record):
    """How many goals had been found after so many pages."""

    pages: int
    goals: int


class Signal(_Record):
    """A kind of link, how many such links were followed, and how many led straight to a goal."""

    links: str
    pages: int
    goals: int
    hubs: int = 0
    """How many led to a page that was no goal itself, but was the first to link to one."""


class Explanation(_Record):
    """What a crawl has learned about which links pay."""

    summary: str = "No link has been followed yet."
    pages: int = 0
    """How many followed links the counts are taken from."""
    goals: int = 0
    pays: list[Signal] = []
    does_not_pay: list[Signal] = []


class Delivery(_Record):
    """One message to a crawl's webhook."""

    id: str
    """Its `webhook-id` header."""
    event: str
    state: Literal["pending", "delivered", "failed"]
    attempts: int
    error: str | None
    """Why the last attempt failed."""


Report = Callable[[Crawl, list[Goal]], None]
"""Told from any thread how a crawl stands, and its new goals or changes once they are stored."""
