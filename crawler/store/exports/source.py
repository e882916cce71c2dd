"""What an export is made from."""

from collections.abc import Callable, Collection, Iterable, Iterator
from typing import NamedTuple

from crawler.records import KeptContent, Page, SiteResult, TargetResult
from crawler.spec.crawl import CHUNK_SIZE, Form
from crawler.store.results import Results


class ExportSource(NamedTuple):
    """A crawl's rows, with the readers of what is worked out from them."""

    results: Results
    content: Callable[[int, str, Collection[Form]], KeptContent]
    """The reader of a page's content, given its number, its URL and the wanted forms."""
    sites: Callable[[Results], Iterable[SiteResult]]
    targets: Callable[[Results], Iterable[TargetResult]]
    all_pages: bool
    """Whether all pages are wanted, and not only the goals."""
    chunk_size: int = CHUNK_SIZE
    """The most characters in a passage of `chunks.jsonl`."""

    def pages(self) -> Iterator[Page]:
        """Yield the pages that are wanted, each as it was last seen."""
        return self.results.pages(only_goals=not self.all_pages, only_current=True)
