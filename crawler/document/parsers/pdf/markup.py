"""A PDF's pages, as LiteParse has laid them out, written as simple HTML."""

import re
from collections.abc import Iterator
from html import escape
from itertools import groupby, pairwise
from statistics import median

from liteparse import LayoutBlock, ParsedPage, TextItem

from crawler.document.extract.formulas import FORMULA
from crawler.document.parsers.pdf.headings import mend_headings
from crawler.document.parsers.pdf.hyphens import Hyphens
from crawler.document.parsers.pdf.margins import running_items
from crawler.document.parsers.pdf.part import Part
from crawler.document.parsers.pdf.tables import is_true, lines_of, rows_of
from crawler.text.plain import as_seen, clean, letters, without_controls

FULL_LINE = 0.75
"""The share of its paragraph's width below which a line is short."""

# LiteParse writes a block's text with some Markdown, though not so that a parser can read it.
_STYLE = re.compile(
    r"\\(?P<escaped>[\\*_])|(?P<fence>`+) ?(?P<code>.+?) ?(?P=fence)|(?P<tex>\$\$?[^\s$][^$]*\$\$?)"
    r"|\*+|~~|</?(?:u|sub)>|</sup>|(?P<raised><sup>)"
)
_TEX = re.compile(r"(\$\$?(?=[^\s$])[^$]*?(?:\\[A-Za-z]{2}|[_^]\{)[^$]*\$\$?)")
_PASSWORD = 1 << 13
_SENTENCE = re.compile(r"(.{1,400}?[.!?])(?:\s+|$)(.*)")


def markup_of(pages: list[ParsedPage], most: int) -> tuple[str, tuple[str, ...]]:
    """Return about `most` characters of the pages, and the other readings of parted words."""
    height = _usual_height(pages)
    running, hyphens = running_items(pages, height), Hyphens(pages)
    parts = [_parts(page, running[page.page_num], hyphens) for page in pages]
    mend_headings(parts, height)
    for before, after in pairwise(parts):
        _finish_sentence(before, after, hyphens)
    sections = []
    for page, own in zip(pages, parts, strict=True):
        for part in own:
            part.text = part.text[: max(most, 0)]
            most -= len(part.text)
        sections.append(f'<section id="page={page.page_num}">{"".join(_written(own))}</section>')
    return "".join(sections), tuple(hyphens.readings)


def _usual_height(pages: list[ParsedPage]) -> float:
    """Return the height of the body's text."""
    heights = [item.height for page in pages for item in page.text_items for _ in item.text[::20]]
    return float(median(heights or [0]))


def _parts(page: ParsedPage, running: set[int], hyphens: Hyphens) -> list[Part]:
    """Return a page's blocks less its running heads, and then what the layout has passed over."""
    items, parts = page.text_items, []
    for block in page.blocks or ():
        places = block.text_item_indices
        if block.kind == "table":
            rows = rows_of(block, page, running, hyphens)
            within = [items[place] for place in _covered(block, page) if place not in running]
            if is_true(rows, within):
                parts.append(Part("table", " ".join(map(" ".join, rows)), rows))
            else:
                parts += [Part("p", line) for line in lines_of(within)]
        elif not places or not running.issuperset(places):
            part = _part(block)
            part.height = round(min((items[place].height for place in places), default=0))
            for place in running.intersection(places):
                part.text = _without(part.text, items[place].text.strip())
            part.text = hyphens.restored(part.text, [items[place].text for place in places])
            parts += _paragraphs(part, [items[place] for place in places])
    placed = running.union(*map(_places, page.blocks or ()))
    shown = letters(as_seen(" ".join(part.text for part in parts)))
    others = [item.text for place, item in enumerate(items) if place not in placed]
    for text in (*others, *_filled_in(page)):
        if letters(as_seen(text)) not in shown:
            parts.append(Part("p", clean(text)))
    return [part for part in parts if part.text.strip()]


def _covered(block: LayoutBlock, page: ParsedPage) -> list[int]:
    """Return the places of the items that lie in a table's box and in no other block."""
    others = {place for each in page.blocks or () if each is not block for place in _places(each)}
    box, own = block.bbox, set(_places(block))
    return [
        place
        for place, item in enumerate(page.text_items)
        if place in own
        or (box and place not in others and box.y <= item.y + item.height / 2 <= box.y + box.height)
    ]


def _places(block: LayoutBlock) -> list[int]:
    cells = (cell for row in (block.header or (), *(block.rows or ())) for cell in row)
    return [
        *block.text_item_indices,
        *(place for cell in cells for place in cell.text_item_indices),
    ]


def _part(block: LayoutBlock) -> Part:
    if block.lines:
        return Part("pre", without_controls("\n".join(block.lines)))
    if block.kind == "heading":
        return Part(f"h{min(block.level or 1, 6)}", clean(block.text or ""))
    text = _plain(block.text or "")
    if block.kind == "list_item":
        # The numbers are the page's own, which a list of Markdown might count otherwise.
        return Part("p", f"{block.marker} {text}") if block.ordered else Part("li", text)
    return Part("p", text)


def _paragraphs(part: Part, items: list[TextItem]) -> Iterator[Part]:
    """Part a paragraph where a sentence ends a short line, which LiteParse takes no heed of."""
    text = part.text
    if part.tag == "p" and items:
        left, right = min(each.x for each in items), max(each.x + each.width for each in items)
        for item, following in pairwise(items):
            end, start = item.text.strip()[-20:], following.text.strip()[:20]
            is_short = item.x + item.width - left < FULL_LINE * (right - left)
            is_last = following.y > item.y + item.height / 2 and end.endswith((".", "!", "?", ":"))
            if is_short and is_last and (at := text.find(f"{end} {start}")) >= 0:
                yield Part("p", text[: at + len(end)])
                text = text[at + len(end) + 1 :]
    yield Part(part.tag, text, height=part.height)


def _plain(styled: str) -> str:
    def unstyled(found: re.Match[str]) -> str:
        if found["tex"] and not _TEX.fullmatch(found["tex"]):  # two prices
            return "$" + _STYLE.sub(unstyled, found["tex"][1:])
        return "^" if found["raised"] else found["escaped"] or found["code"] or found["tex"] or ""

    return clean(_STYLE.sub(unstyled, styled))


def _without(text: str, head: str) -> str:
    """Take a running head from a block that the layout has joined it to."""
    return (text.removeprefix(head) if text.startswith(head) else text.removesuffix(head)).strip()


def _filled_in(page: ParsedPage) -> Iterator[str]:
    """Yield what has been typed onto a page or into its form, and the boxes that are ticked."""
    yield from (
        each.contents or "" for each in page.annotations or () if each.subtype == "freetext"
    )
    for entry in page.form_fields or ():
        if entry.checked:
            yield f"☒ {entry.alternate_name or entry.name or ''}: {entry.export_value or ''}"
        elif entry.type in ("text", "combobox", "listbox") and not entry.field_flags & _PASSWORD:
            yield entry.value or ""


def _finish_sentence(before: list[Part], after: list[Part], hyphens: Hyphens) -> None:
    """Move the rest of a sentence to the page on which it has begun."""
    if not (before and after and before[-1].tag in ("p", "li") and after[0].tag == "p"):
        return
    is_open = before[-1].text[-1].isalpha() or before[-1].text[-1] in ",-"
    if is_open and after[0].text[0].islower() and (rest := _SENTENCE.match(after[0].text)):
        before[-1].text = hyphens.continued(before[-1].text, rest[1])
        after[0].text = rest[2]
        if not rest[2]:
            del after[0]


def _written(parts: list[Part]) -> Iterator[str]:
    for tag, alike in groupby((part for part in parts if part.text), lambda part: part.tag):
        markup = "".join(f"<{tag}>{_content(part)}</{tag}>" for part in alike)
        yield f"<ul>{markup}</ul>" if tag == "li" else markup


def _content(part: Part) -> str:
    if not part.rows:
        return escape(part.text) if part.tag == "pre" else _inline(part.text)
    rows = zip(["th", *["td"] * len(part.rows)], part.rows, strict=False)
    return "".join(
        "<tr>" + "".join(f"<{tag}>{_inline(cell)}" for cell in row) for tag, row in rows if row
    )


def _inline(text: str) -> str:
    pieces = map(escape, _TEX.split(text))
    return "".join(
        f"<{FORMULA}>{each}</{FORMULA}>" if n % 2 else each for n, each in enumerate(pieces)
    )
