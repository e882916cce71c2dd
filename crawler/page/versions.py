"""Whether a page's content has changed between two fetches."""

from crawler.page import fingerprint
from crawler.page.document import Document
from crawler.page.extract.blocks import lines
from crawler.page.extract.furniture import main_part
from crawler.page.extract.volatile import remove_boxes, without_volatile
from crawler.page.text import as_seen


def main_digest(document: Document) -> int | None:
    """What stands in for a body that is not kept. None for a file with no text."""
    if not (document.is_html or document.text):
        return None
    return fingerprint.of_bytes(_main_text(document).encode(errors="replace"))


def have_different_content(one: Document, other: Document) -> bool:
    """Of two bodies whose bytes differ. For two scans, there is nothing else to go by."""
    return (digest := main_digest(one)) is None or digest != main_digest(other)


def _main_text(document: Document) -> str:
    """Not the text that is handed over, which of a listing is often only one entry."""
    if not document.is_html:
        return without_volatile(as_seen(document.content.text))
    remove_boxes(tree := document.tree())
    root = main_part(tree)
    return without_volatile(as_seen(lines(root))) if root else ""
