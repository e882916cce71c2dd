"""What an export is made from."""

from collections.abc import Callable, Collection, Iterator
from typing import NamedTuple

from crawler.records import Page, PageContent
from crawler.spec.crawl import Form
from crawler.store.results import Results


class Source(NamedTuple):
    """A crawl's rows, with a way to the content of its pages."""

    results: Results
    content: Callable[[int, str, Collection[Form]], PageContent]
    """From a page's number and URL, and the forms that are wanted."""
    all_pages: bool
    """Whether all pages are wanted, and not only the goals."""

    def pages(self) -> Iterator[Page]:
        """Those that are wanted, each as it was last seen."""
        return self.results.pages(only_goals=not self.all_pages, only_current=True)
