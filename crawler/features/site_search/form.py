"""A site's search, as the URLs that ask it."""

import re
from typing import NamedTuple, Self
from urllib.parse import parse_qsl, quote, unquote

from crawler.url import urls

PLACEHOLDER = "{searchTerms}"
SEARCH_WORD = re.compile(
    r"(?i)(?<!re)search|\bsuch|busca|b[uú]squeda|recherch|cerca\b|zoek|szuka|搜索|検索"
)


class SearchForm(NamedTuple):
    """A site's search: a URL with a place for the query, and the encoding that it expects."""

    template: str
    encoding: str = "utf-8"

    @property
    def action(self) -> str:
        """Return the URL that the search is sent to."""
        return self.template.partition("?")[0].partition(PLACEHOLDER)[0]

    def url(self, query: str) -> str:
        written = self.template.replace(PLACEHOLDER, self._escaped(query))
        return urls.resolve(written, self.template) or written

    def query_in(self, url: str) -> str | None:
        """Return what a URL of this search asks for, whatever its page, order or filters."""
        if urls.site(url) != urls.site(self.template):
            return None
        path, _, fields = self.template.partition("?")
        if PLACEHOLDER in path:
            start, here = urls.path(self.action), urls.path(url)
            step = here.removeprefix(start).partition("/")[0] if here.startswith(start) else ""
            ending = path.partition(PLACEHOLDER)[2].partition("/")[0]
            return unquote(step.removesuffix(ending).replace("+", " "), self.encoding) or None
        name, value = next(field for field in parse_qsl(fields) if PLACEHOLDER in field[1])
        before, _, after = value.partition(PLACEHOLDER)
        asked = dict(parse_qsl(url.partition("?")[2], encoding=self.encoding)).get(name, "")
        return asked.removeprefix(before).removesuffix(after) or None

    def moved_to(self, url: str, query: str) -> Self | None:
        """Return the form that a search was redirected to, or None if `url` is an ordinary page."""
        start, escaped = len(urls.origin(url)), re.escape(self._escaped(query))
        place = rf"(?i)(?<=[/=]){escaped.replace('%20', '(?:%20|[+])')}(?=[/&]|$)"
        rest, is_there = re.subn(place, PLACEHOLDER, url[start:], count=1)
        is_search = is_there and SEARCH_WORD.search(rest.replace(PLACEHOLDER, ""))
        return self._replace(template=url[:start] + rest) if is_search else None

    def _escaped(self, query: str) -> str:
        return quote(query, "", self.encoding, "xmlcharrefreplace")
