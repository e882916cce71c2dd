"""The message that a fetcher sends to the planner."""

from collections.abc import Callable
from datetime import UTC, datetime
from typing import NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from crawler.goals.judge import Judge
from crawler.page.directives import RobotsTags
from crawler.page.document import Document
from crawler.records import Outcome

Look = tuple[str, str, str]
"""A link's anchor, context and DOM path."""


class Download(NamedTuple):
    """A goal's body on disk, which has yet to get its name."""

    part: str
    name: str
    """What the server or the URL calls it."""


class Visit(BaseModel):
    """What came of one claimed URL."""

    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    url: str
    redirects: list[str] = []
    """The further URLs that were taken on the way. The last is the page's final URL."""
    outcome: Outcome = Outcome.OK
    detail: str | None = None
    notes: list[str] = []
    """What limits have left out of a page that was read all the same."""
    status: int | None = None
    content_type: str = ""
    media_type: str | None = None
    title: str = ""
    is_goal: bool = False
    score: float = 1.0
    target: int | None = None
    """The position in the list of the target whose page this is."""
    relevance: float = 0.0
    words: int = 0
    """A bit for each steering word that the page has."""
    links: dict[str, int] = {}
    """Each URL, with the texts of its mentions boiled down to their matches."""
    looks: dict[str, Look] = {}
    """By URL. A fetcher leaves out those that it has reported before."""
    sitemap_urls: list[str] = []
    """The URLs in the site's sitemaps, which are read with its first seed."""
    forbidden_links: int = 0
    """How many more links the page has, which robots.txt forbids."""
    nofollow_links: int = 0
    """How many it has, if it asks for none to be followed."""
    digest: int | None = None
    outline: int | None = None
    """With `digest`, as in `crawler.page.fingerprint`."""
    canonical: str | None = None
    body: bytes | None = None
    """Compressed with zlib, if it is to be kept."""
    headers: list[tuple[str, str]] = []
    """Those of the response, if its body is kept."""
    download: Download | None = None
    fetched_at: datetime = Field(default_factory=lambda: datetime.now(UTC))

    @property
    def final_url(self) -> str:
        return self.redirects[-1] if self.redirects else self.url

    def read(
        self,
        document: Document,
        judge: Judge,
        tags: RobotsTags,
        is_forbidden: Callable[[str], bool],
    ) -> None:
        """Take in the page, and those of its links that its tags and robots.txt allow."""
        steering = judge.steering
        links = () if tags.nofollow else document.links
        self.title = document.title
        allowed = [link for link in links if not is_forbidden(link.url)]
        self.links = {link.url: steering.link_matches(link) for link in allowed}
        self.looks = {
            url: (anchor, context, path)
            for url, anchor, context, path, _ in allowed
            if path is not None
        }
        self.forbidden_links = len(links) - len(self.links)
        self.nofollow_links = len(document.links) - len(links)
        self.notes += document.omissions
        self.digest, self.outline = document.fingerprint
        self.canonical = document.canonical
        self.words = steering.words_in(f"{document.title} {document.text}")
        self.is_goal, self.score, self.target, self.relevance = judge.verdict(document)
        if tags.noindex:
            self.is_goal, self.target = False, None
            self.outcome, self.detail = Outcome.NOINDEX, "it asks not to be indexed"
