"""Which URLs one script or template has made, as far as the URLs themselves show."""

import re
from array import array
from collections.abc import Iterator

from crawler.page import urls
from crawler.search.arrays import Numbers, pad, take

_NUMBER = re.compile(r"(?i)(?=[a-f-]{0,8}\d)[\da-f-]{8,}|\d+")
_NUMBERS_AT_END = re.compile(r"(?:/[#_.,-]*+)++$")
_YEAR, _MONTH = r"(?:19|20|21)\d\d", r"(?:0?[1-9]|1[0-2])"
_DATE = re.compile(
    rf"(?<![\d.])(?:{_YEAR}(?:[-/_]|&\w+=){_MONTH}|{_MONTH}(?:[-/_]|&\w+=){_YEAR})(?![\d.]\d|\d)"
)
_NOBODY, _UNLISTED = -1, -2
_BUCKETS = 2**16


class Membership:
    """The family of each node, and the members of each family. A family is known by its hash.

    Most families have one member, so nothing is kept for a family itself. Nodes are chained by
    the bucket of their family's hash.
    """

    def __init__(self) -> None:
        self._families = array("q")
        self._before = array("i")
        """For each node, the one that joined its bucket before it."""
        self._newest = array("i", [_NOBODY]) * _BUCKETS

    def __contains__(self, node: int) -> bool:
        return node < len(self._before) and self._before[node] != _UNLISTED

    def __getitem__(self, node: int) -> int:
        return self._families[node]

    def add(self, node: int, family: int) -> None:
        """Put a node that has no family yet into this one."""
        self._grow(node)
        bucket = family % _BUCKETS
        self._families[node], self._before[node] = family, self._newest[bucket]
        self._newest[bucket] = node

    def unlisted(self, nodes: Numbers) -> Numbers:
        """Return those of the nodes that have no family yet."""
        self._grow(int(nodes.max(initial=0)))
        return nodes.compress(take(self._before, nodes) == _UNLISTED)

    def families(self, nodes: Numbers) -> Numbers:
        return take(self._families, nodes)

    def members(self, family: int) -> Iterator[int]:
        node = self._newest[family % _BUCKETS]
        while node != _NOBODY:
            if self._families[node] == family:
                yield node
            node = self._before[node]

    def _grow(self, node: int) -> None:
        if node >= len(self._before):
            pad(self._families, node + 1024)
            pad(self._before, node + 1024, _UNLISTED)


def template(url: str) -> str:
    """Return what is the same for `/events`, `/events/2031/7` and `/events?page=2`."""
    path = _NUMBER.sub("#", urls.path(url))
    return urls.host(url) + _NUMBERS_AT_END.sub("", path)


def folder(url: str) -> str:
    return urls.host(url) + urls.path(url).removesuffix("/").rpartition("/")[0] + "/"


def path(url: str) -> str:
    """Return what is the same for `/news`, `/news/`, `/news/index.html` and `/news?sort=date`."""
    return urls.site(url) + urls.path(url).removesuffix("index.html").removesuffix("/")


def is_dated(url: str) -> bool:
    """Say whether a URL names a year and a month."""
    return _DATE.search(urls.words(url)) is not None


def steps_below(url: str, page: str) -> list[str]:
    """Return the segments by which `url` lengthens the path of `page`, if it does."""
    page_path = urls.path(page)
    above, path = page_path.strip("/").split("/"), urls.path(url).strip("/").split("/")
    if len(path) <= len(above) or urls.host(url) != urls.host(page):
        return []
    # A relative link drops a file's name.
    shared = len(above) if page_path.endswith("/") else len(above) - 1
    return path[shared:] if path[:shared] == above[:shared] else []
