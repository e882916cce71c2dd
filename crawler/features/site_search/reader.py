"""Noting how a page says that its site can be searched."""

from collections.abc import Callable
from typing import NamedTuple

from pydantic import Field

from crawler.document import media
from crawler.document.document import Document
from crawler.document.dom import attribute
from crawler.engine.read.outlinks import outlinks
from crawler.engine.read.page_rules import PageRules
from crawler.engine.read.process import ParsedPage
from crawler.engine.visit import Part, Visit
from crawler.features.site_search import opensearch
from crawler.features.site_search.form import SearchForm
from crawler.features.site_search.html_forms import search_form_of
from crawler.http.messages import Response
from crawler.url import urls

DESCRIPTION_TYPE = "application/opensearchdescription+xml"


class Searching(Part):
    """What a page has to do with its site's search."""

    form: SearchForm | None = None
    descriptions: list[str] = Field([], exclude=True)
    """The URLs of the OpenSearch descriptions that the page names. Only the fetcher needs them."""
    next_results: str | None = None
    """The next page of results, once the planner has seen that this is one."""


class FormReader(NamedTuple):
    """The `PageReader` of search forms. A crawl that does not search needs them to suggest it."""

    searches: bool
    is_answered_by_script: Callable[[Visit], bool]
    """The test for a page whose form only starts a script, and so cannot be sent."""

    def __call__(self, page: ParsedPage, visit: Visit, /) -> Visit:
        document = page.document
        form = None if self.is_answered_by_script(visit) else search_form_of(document)
        if page.is_nofollow:
            if not (self.searches and form and form.query_in(document.url)):
                return visit
            # Wikis mark their search results `nofollow`, but the user has asked for these.
            visit = visit.replace(**outlinks(document, page.rules, is_nofollow=False))
        if form:
            return visit.with_part(Searching(form=form))
        if self.searches:
            return visit.with_part(Searching(descriptions=_descriptions(document)))
        return visit


def _descriptions(document: Document) -> list[str]:
    named = (
        urls.resolve(attribute(link, "href"), document.base or document.url)
        for link in document.link_elements
        if attribute(link, "href") and media.media_type(attribute(link, "type")) == DESCRIPTION_TYPE
        if {"search", "alternate"} & set(attribute(link, "rel").lower().split())
    )
    return [url for url in named if url]


def read_description(response: Response, _: PageRules) -> tuple[SearchForm | None, str | None]:
    """Return the search that an OpenSearch description gives, or why it could not be read."""
    try:
        return opensearch.in_description(response.url, response.body.data), None
    except ValueError as error:
        return None, str(error)
