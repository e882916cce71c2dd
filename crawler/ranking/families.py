"""Which URLs one script or template has made, as far as the URLs themselves show."""

import re
from array import array
from collections.abc import Iterator

from crawler.page import urls

_NUMBER = re.compile(r"(?i)(?=[a-f-]{0,8}\d)[\da-f-]{8,}|\d+")
_NUMBERS_AT_END = re.compile(r"(?:/[#_.,-]*+)++$")
_YEAR, _MONTH = r"(?:19|20|21)\d\d", r"(?:0?[1-9]|1[0-2])"
_DATE = re.compile(
    rf"(?<![\d.])(?:{_YEAR}(?:[-/_]|&\w+=){_MONTH}|{_MONTH}(?:[-/_]|&\w+=){_YEAR})(?![\d.]\d|\d)"
)
_NOBODY, _UNLISTED = -1, -2


class FamilyIndex:
    """The family of each node, by a number. In arrays, because most families have one member."""

    def __init__(self) -> None:
        self._families = array("q")
        self._before = array("i")
        """For each node, the member that joined before it."""
        self._newest: dict[int, int] = {}

    def __contains__(self, node: int) -> bool:
        return node < len(self._before) and self._before[node] != _UNLISTED

    def __getitem__(self, node: int) -> int:
        return self._families[node]

    def add(self, node: int, family: int) -> None:
        while len(self._before) <= node:
            self._families.append(0)
            self._before.append(_UNLISTED)
        self._families[node], self._before[node] = family, self._newest.get(family, _NOBODY)
        self._newest[family] = node

    def members(self, family: int) -> Iterator[int]:
        node = self._newest.get(family, _NOBODY)
        while node != _NOBODY:
            yield node
            node = self._before[node]


def template(url: str) -> str:
    """The same for `/events`, `/events/2031/7` and `/events?page=2`."""
    path = _NUMBER.sub("#", urls.path(url))
    return urls.host(url) + _NUMBERS_AT_END.sub("", path)


def folder(url: str) -> str:
    return urls.host(url) + urls.path(url).removesuffix("/").rpartition("/")[0] + "/"


def path(url: str) -> str:
    """The same for `/news`, `/news/`, `/news/index.html` and `/news?sort=date`."""
    return urls.site(url) + urls.path(url).removesuffix("index.html").removesuffix("/")


def is_dated(url: str) -> bool:
    """Whether it names a year and a month."""
    return _DATE.search(urls.words(url)) is not None


def steps_below(url: str, page: str) -> list[str]:
    """The segments by which `url` lengthens the path of `page`. Empty if it does not."""
    above, path = (urls.path(each).strip("/").split("/") for each in (page, url))
    shared = len(above) - (not urls.path(page).endswith("/"))  # a relative link drops a file's name
    is_below = urls.host(url) == urls.host(page) and path[:shared] == above[:shared]
    return path[shared:] if is_below and len(path) > len(above) else []
