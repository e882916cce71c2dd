"""The parser of PDF. LiteParse lays out the text, and PDFium gives the rest."""

import re
import threading
from collections.abc import Iterator
from contextlib import closing, suppress
from dataclasses import dataclass, field, replace
from html import escape
from importlib.util import find_spec
from itertools import islice

import pypdfium2
from liteparse import ParsedPage, ParseError
from pypdfium2 import raw

from crawler.document.document import Document
from crawler.document.limits import Omission, PageLimits, ask_for_time
from crawler.document.parsers import converted
from crawler.document.parsers.pdf.facts import info_of, is_scanned, lines_on, links_on
from crawler.document.parsers.pdf.layout import laid_out
from crawler.document.parsers.pdf.markup import markup_of
from crawler.document.parsers.pdf.retyping import retyped
from crawler.text.plain import as_seen, letters

INSTALL_OCR = "install the extra forager-crawler[ocr]"
LOST = 0.1
"""The share of a page's words that its layout may lack, since some text is covered or clipped."""
MAX_WORDS = 2000

_WORD = re.compile(r"[^\W_]{3,}")
_BROKEN = "the PDF is broken or cut short"
_ERRORS = {
    raw.FPDF_ERR_PASSWORD: "the PDF is encrypted, and needs a password",
    raw.FPDF_ERR_SECURITY: "the PDF is encrypted in a way that is not supported",
}
_pdfium_in_use = threading.Lock()  # it is not thread-safe


@dataclass
class _Survey:
    """What a first look has found on the pages that are within the limits."""

    pages: int = 0
    characters: int = 0
    links: list[tuple[str, str]] = field(default_factory=list)
    words: dict[int, set[str]] = field(default_factory=dict)
    """The words of each page, by its number."""
    scans: list[int] = field(default_factory=list)
    """The numbers of the scanned pages, from 1."""


def parse(url: str, media_type: str, body: bytes, limits: PageLimits) -> Document:
    has_ocr = find_spec("rapidocr") is not None
    with _pdfium_in_use:
        try:
            with closing(pypdfium2.PdfDocument(body)) as pdf:
                info, survey = info_of(pdf), _survey(pdf, limits)
                read = survey.scans[: limits.scanned_pages] if has_ocr else []
                pages = [
                    _recognised(pdf, page)
                    if page.page_num in read
                    else _mended(pdf, page, survey.words.get(page.page_num, set()))
                    for page in laid_out(body, survey.pages)
                ]
                omissions = _cuts(survey, len(pdf), len(pages), limits)
        except (pypdfium2.PdfiumError, ParseError) as error:
            why = _ERRORS.get(getattr(error, "err_code", 0), _BROKEN)
            return Document(url, media_type, unread=why)

    markup, readings = markup_of(pages, limits.document_characters)
    if any(page.text_items for page in pages) or (has_ocr and survey.scans[len(read) :]):
        omissions += _unread_scans(survey.scans, read, pages, has_ocr=has_ocr)
    markup += "".join(
        f'<a href="{escape(to)}" title="{escape(anchor)}"></a>' for to, anchor in survey.links
    )
    cause = "and OCR has read none" if has_ocr else f"which needs OCR ({INSTALL_OCR})"
    empty = f"the PDF has no text: it may be a scan, {cause}"
    document = converted.document(
        url, media_type, markup, info, limits, omissions=omissions, if_empty=empty
    )
    return replace(document, has_scans=bool(read), readings=readings)


def _survey(pdf: pypdfium2.PdfDocument, limits: PageLimits) -> _Survey:
    survey, most = _Survey(), min(len(pdf), limits.document_pages)
    while survey.pages < most and survey.characters < limits.document_characters:
        survey.pages += 1
        with (
            suppress(pypdfium2.PdfiumError),  # the layout will lack this page too
            closing(pdf[survey.pages - 1]) as page,
            closing(page.get_textpage()) as text,
        ):
            survey.characters += text.count_chars()
            survey.words[survey.pages] = set(_WORD.findall(as_seen(text.get_text_bounded())))
            survey.links += links_on(pdf, page, text)
            if is_scanned(page, text.count_chars()):
                survey.scans.append(survey.pages)
    return survey


def _cuts(survey: _Survey, count: int, laid_out: int, limits: PageLimits) -> list[Omission]:
    """Return what the limits and broken pages have left out of so many pages."""
    cuts = []
    if survey.pages < count:
        setting = "max_document_pages" if survey.pages == limits.document_pages else None
        note = f"only the first {survey.pages:,} of {count:,} pages were read"
        cuts.append(Omission(note, setting))
    elif survey.characters > limits.document_characters:
        cuts.append(Omission(f"only the first {limits.document_characters:,} characters were read"))
    if broken := survey.pages - laid_out:
        cuts.append(Omission(f"pages that are broken: {broken:,}"))
    return cuts


def _unread_scans(
    scans: list[int], read: list[int], pages: list[ParsedPage], *, has_ocr: bool
) -> Iterator[Omission]:
    if (unread := len(scans) - len(read)) and has_ocr:
        yield Omission(f"scanned pages that were not read: {unread:,}", "max_scanned_pages")
    elif unread:
        yield Omission(f"pages that seem to be scans, which need OCR: {unread:,} ({INSTALL_OCR})")
    texts = (item.text for page in pages for item in page.text_items if page.page_num in read)
    if read and not any(map(_WORD.search, texts)):
        yield Omission(f"pages that seem to be scans, in which OCR has read nothing: {len(read):,}")


def _mended(pdf: pypdfium2.PdfDocument, page: ParsedPage, words: set[str]) -> ParsedPage:
    """Return a page, typed anew if it lacks many of the words that PDFium has found on it."""
    # LiteParse takes lines for copies of each other where a font claims to be very tall.
    laid = letters(as_seen("".join(item.text for item in page.text_items)))
    missing = words - set(_WORD.findall(as_seen(page.text)))
    if sum(word not in laid for word in islice(missing, MAX_WORDS)) <= LOST * len(words) + 2:
        return page
    with closing(pdf[page.page_num - 1]) as original:
        return page if original.get_rotation() else retyped(page, lines_on(original))


def _recognised(pdf: pypdfium2.PdfDocument, page: ParsedPage) -> ParsedPage:
    from crawler.document.parsers.pdf.ocr import recognised  # late: it is an extra, and heavy

    ask_for_time.get()()
    with closing(pdf[page.page_num - 1]) as original:
        return retyped(page, recognised(original))
