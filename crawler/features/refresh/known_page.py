"""The message that the planner of a refresh leaves for the fetchers about each page."""

import json
from collections.abc import Sequence
from typing import NamedTuple, Self


class KnownPage(NamedTuple):
    """A page as it was when it was last fetched."""

    url: str
    final_url: str
    etag: str | None = None
    last_modified: str | None = None
    feeds: Sequence[str] = ()
    """The feeds that it points to, which an answer of 304 would not show."""
    is_rendered: bool | None = None
    """Whether it was rendered, or None if it could not be read."""
    title: str = ""
    sketch: Sequence[int] = ()
    """The sketch of its main text. Only a goal has this and a title."""

    @classmethod
    def from_json(cls, text: str) -> Self:
        return cls(*json.loads(text))

    def as_json(self) -> str:
        return json.dumps(self)

    def conditions(self, url: str) -> dict[str, str]:
        """Return the headers with which a request gets a body only if that has changed."""
        headers = {"If-None-Match": self.etag, "If-Modified-Since": self.last_modified}
        return {name: value for name, value in headers.items() if value and url == self.final_url}
