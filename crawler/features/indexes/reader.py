"""Noting the indexes that a page points to."""

from pydantic import Field

from crawler.engine.read.process import ParsedPage
from crawler.engine.visit import Part, Visit
from crawler.features.indexes.pointers import Index, indexes_of


class SearchIndex(Part):
    """The search index that a site's generator has written. Only the fetcher needs it."""

    index: Index | None = Field(None, exclude=True)


def read_pointers(page: ParsedPage, visit: Visit) -> Visit:
    if page.is_nofollow:
        return visit
    for index in indexes_of(page.document):
        if index.kind == "search":
            visit = visit.with_part(SearchIndex(index=index))
        else:
            visit = visit.replace(feeds=[*visit.feeds, index.url])
    return visit


def indexes_named_by(visit: Visit) -> list[Index]:
    feeds = [Index("feed", url, url) for url in visit.feeds]
    own = visit.part(SearchIndex).index
    return [own, *feeds] if own else feeds


def has_search_index(visit: Visit) -> bool:
    return visit.part(SearchIndex).index is not None
