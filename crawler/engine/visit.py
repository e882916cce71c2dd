"""The message that a fetcher sends to the planner."""

from datetime import UTC, datetime

from pydantic import BaseModel, ConfigDict, Field

from crawler.page.links import Link
from crawler.records import Outcome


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
    relevance: float = 0.0
    links: list[Link] = []
    forbidden_links: int = 0
    """How many more links the page has, which robots.txt forbids."""
    body: bytes | None = None
    """Compressed with zlib, if it is to be kept."""
    headers: list[tuple[str, str]] = []
    """Those of the response, if its body is kept."""
    fetched_at: datetime = Field(default_factory=lambda: datetime.now(UTC))

    @property
    def final_url(self) -> str:
        return self.redirects[-1] if self.redirects else self.url
