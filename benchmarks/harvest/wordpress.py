"""What WordPress would answer to the search form of a saved site."""

import json
import os
import re
from functools import cached_property
from html import escape
from pathlib import Path
from urllib.parse import parse_qsl, quote_plus

from benchmarks.harvest.census import census
from benchmarks.harvest.mirror import Mirror
from benchmarks.harvest.tasks import Site
from crawler.http.messages import Body, Response

PER_PAGE = 10
EXCERPT_WORDS = 55


class WordPressMirror(Mirror):
    """A mirror that also searches its posts or products, for those that hold all the words.

    As in WordPress, listings and comments are not searched, and a word in the title ranks first.
    """

    def __init__(self, site: Site, cache: Path) -> None:
        super().__init__(site, cache)
        self._site = site
        self._cache = cache

    def page(self, url: str) -> str | None:
        return None if "s" in _fields(url) else super().page(url)

    def response(self, url: str) -> Response:
        if "s" not in _fields(url):
            return super().response(url)
        return Response(url, 200, body=Body("text/html", self._results(url), is_complete=True))

    def redirect(self, url: str) -> str | None:
        return None if "s" in _fields(url) else super().redirect(url)

    def _results(self, url: str) -> bytes:
        query, page = _fields(url)["s"], int(_fields(url).get("paged", 1))
        words = query.casefold().split()
        found = [post for post in self.posts if _has(f"{post[1]} {post[2]}", words)]
        found.sort(key=lambda post: not _has(post[1], words))
        results = [
            f'<article><h2><a href="{escape(link)}">{escape(title)}</a></h2>'
            f"<p>{escape(' '.join(text.split()[:EXCERPT_WORDS]))}</p></article>"
            for link, title, text in found[(page - 1) * PER_PAGE : page * PER_PAGE]
        ]
        if page * PER_PAGE < len(found):
            results.append(f'<a href="/?s={quote_plus(query)}&amp;paged={page + 1}">Older</a>')
        heading = f"Search results for {escape(query)}"
        return f"<title>{heading}</title>{self._menus}<main>{''.join(results)}</main>".encode()

    @cached_property
    def posts(self) -> list[tuple[str, str, str]]:
        """The URL, title and text of each. They are read once, and then kept beside the site."""
        path = self._cache / f"{self._site.name}.posts"
        if not path.exists():
            pages = census(self._site, self._cache).pages.items()
            read = (self.document(url, p) for p, url in pages if re.search(self._site.search, p))
            posts = {(each.title, each.content.text): each.url for each in read}
            partial = path.with_suffix(f".{os.getpid()}")  # another job may be at it too
            partial.write_text(json.dumps([(url, *post) for post, url in posts.items()]))
            partial.replace(path)
        return json.loads(path.read_text())

    @cached_property
    def _menus(self) -> str:
        """The front page's, and its form."""
        seed = self._site.seeds[0]
        tree = self.document(seed, self.page(seed)).tree()
        parts = (node.html for node in tree.select("nav, form:has([name=s])"))
        return f'<meta charset="utf-8"><base href="{seed}">{"".join(parts)}'


def _fields(url: str) -> dict[str, str]:
    return dict(parse_qsl(url.partition("?")[2]))


def _has(text: str, words: list[str]) -> bool:
    folded = text.casefold()
    return all(word in folded for word in words)
