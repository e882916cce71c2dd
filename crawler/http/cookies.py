"""The cookies of one fetcher, which it shares with its crawl's others."""

import json
from collections.abc import Sequence

from aiohttp import CookieJar
from yarl import URL

MAX_COOKIE_BYTES = 4096
MAX_PER_RESPONSE = 50


class Cookies:
    """A cookie jar, and the Set-Cookie headers that no other fetcher has been told of."""

    def __init__(self) -> None:
        # "Unsafe" admits hosts that are addresses. A browser sends a value back as it came.
        self.jar = CookieJar(unsafe=True, quote_cookie=False)
        self._new: dict[str, list[str]] = {}

    def note(self, url: str, headers: Sequence[str]) -> None:
        """The jar has taken these in already."""
        if kept := [each for each in headers[:MAX_PER_RESPONSE] if len(each) <= MAX_COOKIE_BYTES]:
            self._new.setdefault(url, []).extend(kept)

    def take_new(self) -> str | None:
        """Those that have been noted since the last call, for another's `add`."""
        new, self._new = self._new, {}
        return json.dumps(new) if new else None

    def add(self, cookies: str) -> None:
        for url, headers in json.loads(cookies).items():
            self.jar.update_cookies_from_headers(headers, URL(url, encoded=True))
