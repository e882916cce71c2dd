"""What an export is made from."""

from collections.abc import Callable, Collection
from typing import NamedTuple

from crawler.records import PageContent
from crawler.spec.crawl import Form
from crawler.store.results import Results


class Source(NamedTuple):
    """A crawl's rows, with a way to the content of its pages."""

    results: Results
    content: Callable[[int, str, Collection[Form]], PageContent]
    """From a page's number and URL, and the forms that are wanted."""
    all_pages: bool
    """Whether all pages are wanted, and not only the goals."""
