"""The parser of PDF, which gives its text as paragraphs and headings, and its links."""

import ctypes
import math
import re
import threading
from collections.abc import Callable, Iterator
from contextlib import closing
from functools import partial
from html import escape
from itertools import islice
from statistics import median
from typing import Any, NamedTuple

import pypdfium2
from pypdfium2 import raw

from crawler.document.document import Document
from crawler.document.limits import Omission, PageLimits
from crawler.document.parsers import converted
from crawler.text.plain import clean

HEADING_SIZE = 1.25
"""The height from which a line is a heading, in times that of the body's text."""
MAX_HEADING = 200
MAX_STAMP = 100
MAX_PICTURES = 200
SCAN_SHARE = 0.5
FULL_LINE = 0.75
"""The share of a long line's characters below which a line ends its paragraph."""

_ERRORS = {
    raw.FPDF_ERR_PASSWORD: "the PDF is encrypted, and needs a password",
    raw.FPDF_ERR_SECURITY: "the PDF is encrypted in a way that is not supported",
}
_BULLET = re.compile(r"[•◦▪■●○‣➢\uf000-\uf8ff]\s*")
_DATE = re.compile(r"(?:D:)?(\d{4})(\d\d)(\d\d)")
_pdfium_in_use = threading.Lock()  # it is not thread-safe


class _Line(NamedTuple):
    """A line of a page, with the height of its letters."""

    text: str
    height: float
    ends_paragraph: bool = False


def parse(url: str, media_type: str, body: bytes, limits: PageLimits) -> Document:
    pages: list[list[_Line]] = []
    links: list[tuple[str, str]] = []
    scans, is_cut = 0, False
    with _pdfium_in_use:
        try:
            pdf = pypdfium2.PdfDocument(body)
        except pypdfium2.PdfiumError as error:
            why = _ERRORS.get(error.err_code, "the PDF is broken or cut short")
            return Document(url, media_type, unread=why)
        with closing(pdf):
            info, count, room, broken = _info(pdf), len(pdf), limits.document_characters, 0
            while len(pages) < min(count, limits.document_pages) and room > 0:
                try:
                    with closing(pdf[len(pages)]) as page, closing(page.get_textpage()) as text:
                        links += _links(pdf, page, text)
                        pages.append(_lines(text, room))
                        is_cut |= text.count_chars() > room
                        scans += _is_scanned(page, pages[-1])
                except pypdfium2.PdfiumError:
                    pages.append([])
                    broken += 1
                room -= sum(len(line.text) for line in pages[-1])

    omissions = []
    if len(pages) < count:
        setting = "max_document_pages" if len(pages) == limits.document_pages else None
        note = f"only the first {len(pages):,} of {count:,} pages were read"
        omissions.append(Omission(note, setting))
    elif is_cut:
        note = f"only the first {limits.document_characters:,} characters were read"
        omissions.append(Omission(note))
    if broken:
        omissions.append(Omission(f"pages that are broken: {broken:,}"))
    if scans and any(pages):
        omissions.append(Omission(f"pages that seem to be scans, which need OCR: {scans:,}"))
    markup = "".join(_blocks(pages))
    markup += "".join(
        f'<a href="{escape(to)}" title="{escape(anchor)}"></a>' for to, anchor in links
    )
    empty = "the PDF has no text: it may be a scan, which needs OCR"
    return converted.document(
        url, media_type, markup, info, limits, omissions=omissions, if_empty=empty
    )


def _is_scanned(page: pypdfium2.PdfPage, lines: list[_Line]) -> bool:
    """Say whether a page is mostly pictures, with no more text than a stamp or a page number."""
    if sum(len(line.text) for line in lines) > MAX_STAMP:
        return False
    pictures = page.get_objects([raw.FPDF_PAGEOBJ_IMAGE])
    boxes = [picture.get_bounds() for picture in islice(pictures, MAX_PICTURES)]
    area = sum((right - left) * (top - bottom) for left, bottom, right, top in boxes)
    return bool(boxes) and (not lines or area >= SCAN_SHARE * math.prod(page.get_size()))


def _info(pdf: pypdfium2.PdfDocument) -> converted.Info:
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


def _lines(page: pypdfium2.PdfTextPage, most: int) -> list[_Line]:
    count, start, lines = min(page.count_chars(), most), 0, []
    for written in page.get_text_range(0, count).split("\r\n") if count else ():
        # U+FFFE is where PDFium has joined a word that was hyphenated.
        if text := clean(written.replace("\ufffe", "")):
            letter = re.search(r"\w", written)
            at = min(start + (letter.start() if letter else 0), count - 1)
            _, bottom, _, top = page.get_charbox(at, loose=True)
            lines.append(_Line(text, round(top - bottom, 1)))
        start += len(written) + 2
    lengths = sorted(len(line.text) for line in lines)
    full = FULL_LINE * lengths[len(lengths) * 3 // 4] if lines else 0
    return [line._replace(ends_paragraph=len(line.text) < full) for line in lines]


def _blocks(pages: list[list[_Line]]) -> Iterator[str]:
    """Yield the paragraphs and headings as HTML. The largest text on the first page is the <h1>."""
    heights = [line.height for lines in pages for line in lines for _ in line.text[::20]]
    least = HEADING_SIZE * median(heights or [0])
    for number, lines in enumerate(filter(None, pages)):
        top = max((line.height for line in lines if len(line.text) > 3), default=0)
        for text, height in _paragraphs(lines, least):
            is_heading = height > least and len(text) <= MAX_HEADING
            tag = ("h1" if not number and height >= 0.9 * top else "h2") if is_heading else "p"
            if bullet := _BULLET.match(text):
                text, tag = text[bullet.end() :], "li"
            yield f"<{tag}>{escape(text)}</{tag}>"


def _paragraphs(lines: list[_Line], heading: float) -> Iterator[tuple[str, float]]:
    begun: list[_Line] = []
    for line, following in zip(lines, [*lines[1:], None], strict=True):
        begun.append(line)
        if (
            following is None
            or _BULLET.match(following.text)
            or abs(following.height - line.height) > 0.15 * line.height
            or (line.ends_paragraph and line.height <= heading)
        ):
            yield " ".join(each.text for each in begun), begun[0].height
            begun = []


def _links(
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
