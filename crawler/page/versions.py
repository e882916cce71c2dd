"""Whether a page's content has changed between two fetches."""

from collections.abc import Callable

from selectolax.lexbor import LexborHTMLParser, LexborNode

from crawler.page import fingerprint
from crawler.page.document import Document
from crawler.page.extract.article import article
from crawler.page.extract.blocks import lines
from crawler.page.extract.furniture import main_part
from crawler.page.extract.volatile import remove_boxes, without_volatile
from crawler.page.text import as_seen

ARTICLE_SHARE = 2 / 3


def main_digest(document: Document) -> int | None:
    """What stands in for a body that is not kept. None for a file with no text."""
    if not (document.is_html or document.text):
        return None
    return fingerprint.of_bytes(_main_text(document).encode(errors="replace"))


def have_different_content(one: Document, other: Document) -> bool:
    """By the main part, unless the change lies in the little of it that is not the article.

    That is where unmarked teasers and advertisements are. The article alone would not do: it is
    often one entry of a listing, and a change anywhere on the page can tip the vote on its extent.
    """
    if not (one.is_html or one.text or other.text):
        return True  # two files of different bytes, such as scans, with nothing else to go by
    old, new = _main_text(one), _main_text(other)
    if old == new or not (one.is_html and other.is_html):
        return old != new
    story = _article_text(one)
    return len(story) < ARTICLE_SHARE * max(len(old), len(new)) or story != _article_text(other)


def _main_text(document: Document) -> str:
    if not document.is_html:
        return without_volatile(as_seen(document.content.text))
    return _text_of(document, main_part)


def _article_text(document: Document) -> str:
    return _text_of(document, lambda tree: article(tree.html or ""))


def _text_of(document: Document, find: Callable[[LexborHTMLParser], LexborNode | None]) -> str:
    remove_boxes(tree := document.tree())
    root = find(tree)
    return without_volatile(as_seen(lines(root))) if root else ""
