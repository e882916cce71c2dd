"""The message that a fetcher sends to the planner."""

from collections.abc import Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from pydantic import BaseModel, ConfigDict, Field

from crawler.goals.judge import Judge
from crawler.page.document import Document
from crawler.page.links import Link
from crawler.records import Outcome


class Lead(NamedTuple):
    """A link, with the texts of its mentions boiled down to their cues."""

    url: str
    anchor: str
    context: str
    dom_path: str
    cues: int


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
    links: list[Lead] = []
    listed: list[str] = []
    """The URLs in the site's sitemaps, which are read with its first seed."""
    forbidden_links: int = 0
    """How many more links the page has, which robots.txt forbids."""
    body: bytes | None = None
    """Compressed with zlib, if it is to be kept."""
    headers: list[tuple[str, str]] = []
    """Those of the response, if its body is kept."""
    download: Download | None = None
    fetched_at: datetime = Field(default_factory=lambda: datetime.now(UTC))

    @property
    def final_url(self) -> str:
        return self.redirects[-1] if self.redirects else self.url

    def read(self, document: Document, allowed: Sequence[Link], judge: Judge) -> None:
        """Take in the page, and those of its links that robots.txt has `allowed`."""
        steering = judge.steering
        self.title = document.title
        self.links = [Lead(*link[:4], steering.link_cues(link)) for link in allowed]
        self.forbidden_links = len(document.links) - len(allowed)
        self.words = steering.words_in(f"{document.title} {document.text}")
        self.is_goal, self.score, self.target, self.relevance = judge.verdict(document)
