"""Finding the way from one page of a site's search results to the next."""

import math
import re
from collections.abc import Mapping
from urllib.parse import parse_qsl

from crawler.engine.visit import LinkDescription
from crawler.url import urls

_POSITION_FIELD = re.compile(
    r"(?i)paged?|p|pg|page_?(no|num\w*|index)|\w*(offset|start)\w*|from|skip"
)
_POSITION_IN_PATH = re.compile(r"/(?:page[/-]?)?(\d{1,4})/?$")
_NEXT = re.compile(
    r"(?i)\b(next|older|more|weiter|nächste|suivante?|siguiente)\b|下一|次へ|次の|^[>›»→]$"  # noqa: RUF001
)


def next_page(url: str, number: int, links: Mapping[str, LinkDescription | None]) -> str | None:
    """Find the next page among the links on page `number` that ask for the same query.

    The others lead back, or sort and filter. Where no label tells, the numbers in the URLs do.
    """
    here, fields = _position(url), _other_fields(url)
    named, later = [], []
    for link, description in links.items():
        anchor, _, dom_path = description or ("", "", "")
        position = _position(link)
        if link == url or anchor == str(number) or 0 < position <= here:
            continue
        if anchor == str(number + 1) or _NEXT.search(anchor) or "next" in dom_path:
            named.append(link)
        elif position > here:
            later.append(link)
    return min(
        named or later,
        key=lambda link: (len(_other_fields(link) - fields), _position(link) or math.inf),
        default=None,
    )


def _other_fields(url: str) -> set[tuple[str, str]]:
    fields = parse_qsl(url.partition("?")[2])
    return {field for field in fields if not _POSITION_FIELD.fullmatch(field[0])}


def _position(url: str) -> int:
    """Return the page or the offset that a URL asks for, or 0 if it names none."""
    for name, value in parse_qsl(url.partition("?")[2]):
        if _POSITION_FIELD.fullmatch(name) and re.fullmatch("[0-9]{1,9}", value):
            return int(value)
    in_path = _POSITION_IN_PATH.search(urls.path(url))
    return int(in_path[1]) if in_path else 0
