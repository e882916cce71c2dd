"""What a user is handed of a page. It is costly, so it is made only for goals and on request."""

from functools import cached_property
from html import escape
from typing import TYPE_CHECKING, NamedTuple

from turbohtml import Element

from crawler.document.document import Document
from crawler.document.dom import body_of, parse_html
from crawler.document.extract.blocks import lines
from crawler.document.extract.main.repeats import Repeats
from crawler.document.extract.metadata import metadata_of
from crawler.document.limits import PageLimits
from crawler.document.parsers import parse
from crawler.document.rows.asked import Asked, Fields
from crawler.document.rows.reader import RowReader
from crawler.engine.hooks import Extractor
from crawler.records import KeptContent, Metadata
from crawler.spec.crawl import Form
from crawler.text.encoding import decode_as, encoding_of
from crawler.text.plain import without_controls

if TYPE_CHECKING:
    from crawler.document.extract.markdown import Markdown


class Wanted(NamedTuple):
    """The forms of a page's content to make, and the fields to pick. Metadata is always given."""

    forms: frozenset[Form]
    reader: RowReader = RowReader(Asked())


class Source:
    """A page with what is wanted of it, and what the extractors share."""

    def __init__(self, document: Document, wanted: Wanted, site: Repeats) -> None:
        self._site = site
        self.document = document
        self.wanted = wanted
        self.base = document.base or document.url

    def has(self, form: Form) -> bool:
        """Say whether a form is wanted, and the page has text to make it from."""
        return form in self.wanted.forms and bool(self.document.is_html or self.document.whole)

    @cached_property
    def root(self) -> Element | None:
        """Return the page's content as a tree, so that its text and Markdown cannot disagree."""
        document = self.document
        if document.html is not None:
            # Late: most crawls want no text.
            from crawler.document.extract.main.choice import main_content

            return main_content(document.html, self._site)
        # Plain text keeps its layout, and whatever in it looks like markup stays text.
        markup = document.converted or f"<pre>{escape(document.content.text)}</pre>"
        return body_of(parse_html(markup)) if document.text else None

    @cached_property
    def markdown(self) -> "Markdown":
        from crawler.document.extract.markdown import Markdown, markdown_of  # late: it is slow

        return markdown_of(self.root, self.base) if self.root else Markdown("", [])


def _text(page: Source) -> str | None:
    if not page.has("text"):
        return None
    if page.document.whole:
        return without_controls(page.document.whole.text)
    return lines(page.root) if page.root else ""


def _markdown(page: Source) -> str | None:
    return page.markdown.text if page.has("markdown") else None


def _anchors(page: Source) -> object:
    return page.markdown.anchors if page.has("markdown") else None


def _metadata(page: Source) -> Metadata:
    return Metadata(**metadata_of(page.document))


def _fields(page: Source) -> Fields:
    return page.wanted.reader.read(page.document).fields


def _records(page: Source) -> list[Fields] | None:
    return page.wanted.reader.read(page.document).records


EXTRACTORS: dict[str, Extractor] = {
    "text": _text,
    "markdown": _markdown,
    "anchors": _anchors,
    "metadata": _metadata,
    "fields": _fields,
    "records": _records,
}
"""The extractors, by the field of `KeptContent` that each fills."""


def hand_over(document: Document, wanted: Wanted, site: Repeats | None = None) -> KeptContent:
    """Make what is wanted of a page. `site` has what other pages of its site repeat."""
    page = Source(document, wanted, site or Repeats())
    return KeptContent(**{name: extract(page) for name, extract in EXTRACTORS.items()})


def hand_over_stored(
    url: str,
    content_type: str,
    body: bytes,
    wanted: Wanted,
    limits: PageLimits,
    site: Repeats | None,
) -> KeptContent:
    return hand_over(parse(url, content_type, body, limits), wanted, site)


def texts_of_stored(content_type: str, body: bytes) -> list[int]:
    """Return the keys of a kept page's texts, for `Repeats`."""
    from crawler.document.extract.main.choice import texts_of  # late, as above

    return texts_of(decode_as(encoding_of(content_type, body), body))
