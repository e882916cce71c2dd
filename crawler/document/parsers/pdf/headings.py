"""The headings and the title that the layout of a PDF has overlooked."""

import re
from itertools import pairwise

from crawler.document.parsers.pdf.part import Part

HEADING = 1.25
"""The height from which a short paragraph is a heading, in times that of the body's text."""
MAX_TITLE = 200

_TITLE = re.compile(r"(?=.*[^\W\d_]{2}).{1,80}[^.,;]")


def mend_headings(pages: list[list[Part]], usual_height: float) -> None:
    _find_headings([part for page in pages for part in page], HEADING * usual_height)
    _find_title(pages[0] if pages else [], HEADING * usual_height)


def _find_headings(parts: list[Part], least: float) -> None:
    """Make headings of large lines. LiteParse overlooks a size in which few letters are set."""
    tags = {part.height: part.tag for part in parts if part.tag.startswith("h")}
    large = [p for p in parts if p.tag == "p" and p.height > least and _TITLE.fullmatch(p.text)]
    heights = sorted({*tags, *(part.height for part in large)}, reverse=True)
    for part in large:
        part.tag = tags.get(part.height) or f"h{min(heights.index(part.height) + 1, 6)}"


def _find_title(first_page: list[Part], least: float) -> None:
    """Make the largest text of the first page its `<h1>`, whatever later pages have."""
    worded = [part for part in first_page if 3 < len(part.text) <= MAX_TITLE and not part.rows]
    top = max((part.height for part in worded), default=0)
    for part in worded if top > least else ():
        part.tag = "h1" if part.height >= 0.9 * top else part.tag.replace("h1", "h2")
    for line, following in reversed(list(pairwise(first_page))):
        if line.tag == following.tag == "h1":
            line.text, following.text = f"{line.text} {following.text}", ""
    first_page[:] = [part for part in first_page if part.text]
