"""What a planner writes about its pages, and reads back when it starts."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from crawler.records import Explanation, Goal, Outcome


class UrlRow(NamedTuple):
    id: int
    url: str


class SightingRow(NamedTuple):
    page_number: int
    url_id: int
    anchor: str
    context: str
    dom_path: str


class PageRow(NamedTuple):
    number: int
    url_id: int
    outcome: Outcome
    detail: str | None
    status: int | None
    media_type: str | None
    title: str
    relevance: float
    fetched_at: datetime
    redirects: list[int]
    links: list[int]
    words: int
    link_matches: list[int]
    sitemap_urls: list[int]
    target: int | None = None
    digest: int | None = None
    outline: int | None = None
    canonical: str | None = None


class BodyRow(NamedTuple):
    page_number: int
    content_type: str
    body: bytes
    headers: list[tuple[str, str]]


class CounterRow(NamedTuple):
    url_id: int
    n: list[int]
    g: list[int]


class FrontierRow(NamedTuple):
    url_id: int
    parent_id: int
    """-1 for a seed, and for a URL that only a sitemap names."""
    depth: int
    priority: float


class Snapshot(NamedTuple):
    explanation: Explanation
    frontier: Iterable[FrontierRow]


@dataclass
class Batch:
    """Rows that are written together or not at all. Counters replace; the rest is appended."""

    urls: list[UrlRow] = field(default_factory=list)
    sightings: list[SightingRow] = field(default_factory=list)
    pages: list[PageRow] = field(default_factory=list)
    goals: list[Goal] = field(default_factory=list)
    bodies: list[BodyRow] = field(default_factory=list)
    counters: list[CounterRow] = field(default_factory=list)
    classifier: str | None = None
    """As JSON. It is written once, before the first page."""
