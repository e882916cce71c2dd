"""What a user is handed of a page. It is costly, so it is made only for goals and on request."""

from html import escape
from typing import NamedTuple

from turbohtml import Element

from crawler.page.document import Document
from crawler.page.dom import body_of, parse_html
from crawler.page.extract.blocks import lines
from crawler.page.extract.fields import Selectors, fields_of
from crawler.page.extract.metadata import metadata_of
from crawler.page.limits import PageLimits
from crawler.page.parsers import parse
from crawler.page.text import without_controls
from crawler.records import Metadata, PageContent
from crawler.spec.crawl import Form


class Wanted(NamedTuple):
    """The forms of a page's content to make, and the fields to pick. Metadata is always given."""

    forms: frozenset[Form]
    selectors: Selectors


def hand_over(document: Document, wanted: Wanted) -> PageContent:
    base, text, markdown = document.base or document.url, None, None
    if wanted.forms and (document.is_html or document.whole):
        needs_tree = document.is_html or "markdown" in wanted.forms  # a file has its text already
        root = _root(document) if needs_tree else None
        if "text" in wanted.forms:
            text = _text(document, root)
        if "markdown" in wanted.forms:
            from crawler.page.extract.markdown import markdown_of  # late: it is slow to load

            markdown = markdown_of(root, base) if root else ""
    return PageContent(
        text=text,
        markdown=markdown,
        metadata=Metadata(**metadata_of(document)),
        fields=fields_of(document.tree(), base, wanted.selectors) if wanted.selectors else {},
    )


def hand_over_stored(
    url: str, content_type: str, body: bytes, wanted: Wanted, limits: PageLimits
) -> PageContent:
    return hand_over(parse(url, content_type, body, limits), wanted)


def _root(document: Document) -> Element | None:
    if document.html is not None:
        from crawler.page.extract.article import article  # late: most crawls want no text

        return article(document.html)
    # Plain text keeps its layout, and whatever in it looks like markup stays text.
    markup = document.converted or f"<pre>{escape(document.content.text)}</pre>"
    return body_of(parse_html(markup)) if document.text else None


def _text(document: Document, root: Element | None) -> str:
    if document.whole:
        return without_controls(document.whole.text)
    return lines(root) if root else ""
