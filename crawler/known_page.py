"""The message that the planner of a refresh leaves for the fetchers about each page."""

import json
from collections.abc import Sequence
from typing import NamedTuple, Self

GONE_STATUSES = (404, 410)


class KnownPage(NamedTuple):
    """A page as it was when it was last fetched."""

    url: str
    final_url: str
    etag: str | None = None
    last_modified: str | None = None
    feeds: Sequence[str] = ()
    """Those that it points to, which an answer of 304 would not show."""
    is_rendered: bool | None = None
    """None if it could not be read."""
    title: str = ""
    sketch: Sequence[int] = ()
    """With `title`, of a goal."""

    @classmethod
    def from_json(cls, text: str) -> Self:
        return cls(*json.loads(text))

    def as_json(self) -> str:
        return json.dumps(self)

    def conditions(self, url: str) -> dict[str, str]:
        """The headers with which a request for `url` gets a body only if that has changed."""
        headers = {"If-None-Match": self.etag, "If-Modified-Since": self.last_modified}
        return {name: value for name, value in headers.items() if value and url == self.final_url}
