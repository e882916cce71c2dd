"""The answer for each entry of a list of targets or of sites."""

from enum import StrEnum

from crawler.document.rows.asked import Fields
from crawler.records.base import Record


class TargetResult(Record):
    """An entry of a crawl's list of targets, with its page unless that is missing."""

    number: int
    """The entry's place in the list, from 1."""
    name: str
    description: str
    found: bool
    url: str | None
    score: float | None
    detail: str | None = None
    """Why the row could not be used, or which page came nearest to a target that is missing."""


class SiteStatus(StrEnum):
    """The answer for one site."""

    FOUND = "found"
    NOT_FOUND = "not_found"
    UNREADABLE = "unreadable"
    UNFINISHED = "unfinished"
    SKIPPED = "skipped"


class SiteResult(Record):
    """An entry of a crawl's list of seeds, with what its site has cost and brought."""

    number: int
    """The entry's place among the sites, from 1."""
    seed: str | None
    """The seed as it was typed. Null for a site that only links have led to."""
    site: str
    """The host, the domain or the folder, after the seed's redirects. Empty for a skipped row."""
    status: SiteStatus
    url: str | None
    """The URL of the site's best goal, to which `title` and `score` belong too."""
    title: str | None
    score: float | None
    pages: int
    goals: int
    ended: str | None
    """Why the site is done: `goals_per_site`, `pages_per_site`, `no_more_links`, `host_down`,
    `skipped`, the outcome of the page that could not be read, or the crawl's stop reason. Null
    while it is not done."""
    detail: str
    """Why the site is done or was left, in words."""
    columns: dict[str, str]
    """The other cells of the seed's row in the list."""
    fields: Fields = {}
    """The fields of the site's best goal. Of several records, each field is a list."""
