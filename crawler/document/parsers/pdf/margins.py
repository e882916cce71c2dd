"""A PDF's running heads and page numbers."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator
from statistics import median
from typing import NamedTuple

from liteparse import ParsedPage, TextItem

MARGIN = 0.14
"""The share of a page's height, at the top and at the bottom, in which they can lie."""
MAX_LINES = 5
GAP = 0.6
"""The least space between them and the body, in heights of a line."""
LARGE = 1.3
"""The size, in times that of the body's text, from which a line is a title, as on a slide."""
LEAST_PAGES = 3
EDGE = 0.06
"""The share of the height past which a head without a number must be on `MANY_PAGES` of them."""
MANY_PAGES = 0.3

_NUMBER = re.compile(r"\d{1,4}")
_FOLIO = re.compile(r"(?i)\W*(?:(?:page|p\.) ?)?(?:(\d{1,4})|[ivx]{1,5})(?: ?(?:of|/) ?\d+)?\W*")


class _Line(NamedTuple):
    """The items of a page that lie side by side, by their places in its list."""

    top: float
    bottom: float
    items: dict[int, TextItem]


def running_items(pages: list[ParsedPage], usual_height: float) -> dict[int, set[int]]:
    """Return for each page's number the places of its items that are running heads."""
    largest = LARGE * usual_height
    alike: dict[tuple[str, Hashable], dict[int, _Line]] = defaultdict(dict)
    for page in pages:
        for edge, line in _in_margins(page):
            if min(item.height for item in line.items.values()) <= largest:
                for key in _keys(line, page.page_num):
                    alike[edge, key][page.page_num] = line
    running: dict[int, set[int]] = defaultdict(set)
    least = LEAST_PAGES if len(pages) > LEAST_PAGES else 2
    for (_, key), lines in alike.items():
        usual = median(line.top for line in lines.values())
        in_place = {n: line for n, line in lines.items() if abs(line.top - usual) < largest}
        # Some slides in a row may begin with the same words, but not at the very edge.
        is_body = isinstance(key, str) and usual > EDGE * pages[0].height
        is_head = len(in_place) >= max(least, MANY_PAGES * len(pages) * is_body)
        for number, line in lines.items():
            if (number in in_place and is_head) or _is_folio(line, number):
                running[number].update(line.items)
    return running


def _in_margins(page: ParsedPage) -> Iterator[tuple[str, _Line]]:
    """Yield the lines at the top and at the bottom that a space parts from the rest."""
    lines = _lines(page)
    upside_down = [
        line._replace(top=page.height - line.bottom, bottom=page.height - line.top)
        for line in reversed(lines)
    ]
    for edge, inwards in (("top", lines), ("bottom", upside_down)):
        outer = [line for line in inwards[:MAX_LINES] if line.bottom < MARGIN * page.height]
        while outer and len(outer) < len(inwards) and _touches(outer[-1], inwards[len(outer)]):
            outer.pop()
        yield from ((edge, line) for line in outer)


def _touches(line: _Line, following: _Line) -> bool:
    return following.top - line.bottom < GAP * (line.bottom - line.top)


def _lines(page: ParsedPage) -> list[_Line]:
    lines: list[_Line] = []
    for place, item in sorted(enumerate(page.text_items), key=lambda each: each[1].y):
        if item.text.strip() and not item.rotation % 180:
            if not lines or item.y + item.height / 2 > lines[-1].bottom:
                lines.append(_Line(item.y, item.y + item.height, {}))
            lines[-1].items[place] = item
    return lines


def _keys(line: _Line, page: int) -> Iterator[Hashable]:
    """Yield what a line may share with those on other pages: its words, or a page number."""
    items = sorted(line.items.values(), key=lambda item: item.x)
    text = " ".join(item.text.strip() for item in items)
    yield text
    for number in list(_NUMBER.finditer(text))[:10]:
        yield text[: number.start()], int(number[0]) - page, text[number.end() :]
    # A head that names the section changes, but its number stands apart, unlike a footnote's.
    for end, inner in ((items[0], items[1:2]), (items[-1], items[-2:-1])):
        is_apart = all(_space(end, each) > 3 * end.height for each in inner)
        if _NUMBER.fullmatch(end.text.strip()) and is_apart and len(items) <= 4:
            yield int(end.text) - page


def _space(one: TextItem, other: TextItem) -> float:
    return float(max(one.x - other.x - other.width, other.x - one.x - one.width))


def _is_folio(line: _Line, page: int) -> bool:
    """Say whether a line is only the number of its page."""
    found = _FOLIO.fullmatch(" ".join(item.text.strip() for item in line.items.values()))
    return found is not None and int(found[1] or page) == page
