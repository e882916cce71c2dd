"""Which URLs one script or template has made, as far as the URLs themselves show."""

import re

from crawler.page import urls

_NUMBER = re.compile(r"(?i)(?=[a-f-]{0,8}\d)[\da-f-]{8,}|\d+")
_NUMBERS_AT_END = re.compile(r"(?:/[#_.,-]*+)++$")
_YEAR, _MONTH = r"(?:19|20|21)\d\d", r"(?:0?[1-9]|1[0-2])"
_DATE = re.compile(
    rf"(?<![\d.])(?:{_YEAR}(?:[-/_]|&\w+=){_MONTH}|{_MONTH}(?:[-/_]|&\w+=){_YEAR})(?![\d.]\d|\d)"
)


def template(url: str) -> str:
    """The same for `/events`, `/events/2031/7` and `/events?page=2`."""
    path = _NUMBER.sub("#", urls.path(url))
    return urls.host(url) + _NUMBERS_AT_END.sub("", path)


def folder(url: str) -> str:
    return urls.host(url) + urls.path(url).removesuffix("/").rpartition("/")[0] + "/"


def is_dated(url: str) -> bool:
    """Whether it names a year and a month."""
    return _DATE.search(urls.words(url)) is not None


def steps_below(url: str, page: str) -> list[str]:
    """The segments by which `url` lengthens the path of `page`. Empty if it does not."""
    above, path = (urls.path(each).strip("/").split("/") for each in (page, url))
    shared = len(above) - (not urls.path(page).endswith("/"))  # a relative link drops a file's name
    is_below = urls.host(url) == urls.host(page) and path[:shared] == above[:shared]
    return path[shared:] if is_below and len(path) > len(above) else []
