"""What a PDF has beside its text: its metadata, its links, and pages that are pictures."""

import ctypes
import math
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from itertools import islice
from typing import Any

import pypdfium2
from pypdfium2 import raw

from crawler.document.parsers import converted
from crawler.document.parsers.pdf.retyping import Line

MAX_STAMP = 100
MAX_PICTURES = 200
SCAN_SHARE = 0.5

_DATE = re.compile(r"(?:D:)?(\d{4})(\d\d)(\d\d)")


def is_scanned(page: pypdfium2.PdfPage, characters: int) -> bool:
    """Say whether a page is mostly pictures, with no more text than a stamp or a page number."""
    if characters > MAX_STAMP:
        return False
    pictures = page.get_objects([raw.FPDF_PAGEOBJ_IMAGE])
    boxes = [picture.get_bounds() for picture in islice(pictures, MAX_PICTURES)]
    area = sum((right - left) * (top - bottom) for left, bottom, right, top in boxes)
    return bool(boxes) and (not characters or area >= SCAN_SHARE * math.prod(page.get_size()))


def lines_on(page: pypdfium2.PdfPage) -> list[Line]:
    """Return a page's lines as PDFium reads them, parted at wide gaps such as those of a table."""
    x, _, _, y = page.get_bbox()
    lines: list[Line] = []
    space = ""
    with closing(page.get_textpage()) as text:
        for place in range(text.count_chars()):
            letter = chr(min(raw.FPDFText_GetUnicode(text, place), sys.maxunicode))
            if letter.isspace() or not letter.isprintable():
                space = "\n" if letter in "\n\x02" or space == "\n" else " "
                continue
            left, bottom, right, top = text.get_charbox(place)
            own = Line(letter, left - x, y - top, right - x, y - bottom)
            last = lines[-1] if lines and space != "\n" else None
            if last and own.left - last.right < 2 * max(last.bottom - last.top, top - bottom):
                top, bottom = min(last.top, own.top), max(last.bottom, own.bottom)
                lines[-1] = Line(last.text + space + letter, last.left, top, own.right, bottom)
            else:
                lines.append(own)
            space = ""
    return lines


def info_of(pdf: pypdfium2.PdfDocument) -> converted.Info:
    def said(key: str) -> str:
        return _string(partial(raw.FPDF_GetMetaText, pdf, key.encode()), "utf-16-le")

    def date(key: str) -> str:
        parts = _DATE.match(said(key))
        return "-".join(parts.groups()) if parts else ""

    return converted.Info(
        title=said("Title"),
        author=said("Author"),
        description=said("Subject"),
        keywords=said("Keywords"),
        date=date("CreationDate"),
        modified=date("ModDate"),
        language=_string(partial(raw.FPDFCatalog_GetLanguage, pdf), "utf-16-le", ctypes.c_ushort),
    )


def links_on(
    pdf: pypdfium2.PdfDocument, page: pypdfium2.PdfPage, text: pypdfium2.PdfTextPage
) -> Iterator[tuple[str, str]]:
    """Yield each link with its anchor: the clickable ones, then addresses that are written out."""
    position, link, box = ctypes.c_int(0), raw.FPDF_LINK(), raw.FS_RECTF()
    while raw.FPDFLink_Enumerate(page, position, link):
        if action := raw.FPDFLink_GetAction(link):
            to = _string(partial(raw.FPDFAction_GetURIPath, pdf, action), "utf-8")
            to = to or _string(partial(raw.FPDFAction_GetFilePath, action), "utf-8")
            if to:
                raw.FPDFLink_GetAnnotRect(link, box)
                yield to, text.get_text_bounded(box.left, box.bottom, box.right, box.top)
    written = raw.FPDFLink_LoadWebLinks(text)
    try:
        for number in range(raw.FPDFLink_CountWebLinks(written)):
            buffer = (ctypes.c_ushort * raw.FPDFLink_GetURL(written, number, None, 0))()
            raw.FPDFLink_GetURL(written, number, buffer, len(buffer))
            yield bytes(buffer).decode("utf-16-le", "replace").rstrip("\0"), ""
    finally:
        raw.FPDFLink_CloseWebLinks(written)


def _string(fill: Callable[[Any, int], int], encoding: str, unit: Any = ctypes.c_char) -> str:
    """Call a function of PDFium's that says how many bytes it needs, and then fills them."""
    size = fill(None, 0)
    buffer = (unit * (size // ctypes.sizeof(unit)))()
    fill(buffer, size)
    return bytes(buffer).decode(encoding, "replace").rstrip("\0")
