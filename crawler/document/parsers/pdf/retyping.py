"""Laying out lines that LiteParse has not read itself, by typing them onto a blank page."""

import ctypes
import io
import re
from contextlib import closing
from dataclasses import replace
from statistics import median
from typing import NamedTuple

import pypdfium2
from liteparse import ParsedPage
from pypdfium2 import raw

from crawler.document.parsers.pdf.layout import laid_out

SAME_SIZE = 1.25
"""Lines whose heights differ by less than this factor from the usual one have the body's font."""

_FOREIGN = re.compile(r"[^\x20-\x7e•]+")
_STAND_IN = re.compile(r"qzq(\d+)z")


class Line(NamedTuple):
    """A text and its box, measured from the page's top left corner."""

    text: str
    left: float
    top: float
    right: float
    bottom: float


def retyped(page: ParsedPage, lines: list[Line]) -> ParsedPage:
    """Return a page with these lines in place of its own text."""
    usual = median([line.bottom - line.top for line in lines] or [0])
    foreign: list[str] = []

    def stand_in(letters: re.Match[str]) -> str:  # the font has few others than ASCII
        foreign.append(letters[0])
        return f"qzq{len(foreign) - 1}z"

    with (
        closing(pypdfium2.PdfDocument.new()) as pdf,
        closing(pdf.new_page(page.width, page.height)) as blank,
    ):
        base = 0.0
        for text, left, top, right, bottom in lines:
            size = bottom - top if bottom - top > SAME_SIZE * usual else usual
            own = page.height - (top + bottom) / 2 - size / 4
            base = base if abs(own - base) < usual / 2 else own  # the cells of a row are in line
            _type(pdf, blank, _FOREIGN.sub(stand_in, text), (left, base, right), size)
        blank.gen_content()
        pdf.save(file := io.BytesIO())
    typed = next(laid_out(file.getvalue(), 1), page)
    _restore(typed, foreign)
    return replace(page, text_items=typed.text_items, blocks=typed.blocks)


def _type(
    pdf: pypdfium2.PdfDocument,
    page: pypdfium2.PdfPage,
    text: str,
    place: tuple[float, float, float],
    size: float,
) -> None:
    """Put a line on a page, stretched from the left to the right of its place."""
    left, base, right = place
    line = pypdfium2.PdfObject(raw.FPDFPageObj_NewTextObj(pdf, b"Helvetica", size), pdf=pdf)
    written = ctypes.create_string_buffer(f"{text}\0".encode("utf-16-le"))
    raw.FPDFText_SetText(line, ctypes.cast(written, raw.FPDF_WIDESTRING))
    page.insert_obj(line)
    stretch = (right - left) / (line.get_bounds()[2] or 1)
    line.transform(pypdfium2.PdfMatrix(stretch, 0, 0, 1, left, base))


def _restore(page: ParsedPage, foreign: list[str]) -> None:
    def restored(text: str) -> str:
        return _STAND_IN.sub(lambda n: "".join(foreign[int(n[1]) :][:1]), text)

    for item in page.text_items:
        item.text = restored(item.text)
    for block in page.blocks or ():
        block.text = block.text and restored(block.text)
        block.lines = block.lines and [restored(line) for line in block.lines]
        for row in (block.header or [], *(block.rows or ())):
            for cell in row:
                cell.text = restored(cell.text)
