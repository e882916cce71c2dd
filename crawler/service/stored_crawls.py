"""The half of the service that only reads."""

import os
import weakref
from collections.abc import Iterator
from functools import cached_property, partial
from itertools import islice
from typing import TYPE_CHECKING

from crawler.errors import InputError, NotFoundError, quoted
from crawler.features.sites.results import SiteResults
from crawler.features.targets.results import target_results
from crawler.features.webhooks.outbox import Outbox
from crawler.records import (
    Candidate,
    Crawl,
    Delivery,
    Explanation,
    Goal,
    Outcome,
    Page,
    PageContent,
    PageWithContent,
    Point,
    SiteResult,
    Spending,
    TargetResult,
)
from crawler.settings import Settings
from crawler.spec.crawl import CHUNK_SIZE, FORMS
from crawler.store import schema, spending
from crawler.store.catalog import Catalog
from crawler.store.database import Database
from crawler.store.folder import prepare
from crawler.store.results import Results

if TYPE_CHECKING:
    from crawler.service.contents import Contents
    from crawler.store.exports.source import ExportSource

PathLike = str | os.PathLike[str]


class StoredCrawls:
    """A reader of the crawls in one store. An id may be cut short, or be `last`."""

    def __init__(self, settings: Settings | None = None) -> None:
        self._settings = settings or Settings.from_environment()
        self._database = Database(self._settings)
        weakref.finalize(self, self._database.close)
        schema.upgrade(self._database)
        self._catalog = Catalog(self._database)

    def get(self, crawl_id: str, *, abridge: bool = False) -> Crawl:
        """Return a crawl. With `abridge`, a large spec has only the first entries of its lists."""
        return self._catalog.get(crawl_id, abridge=abridge)

    def goals(self, crawl_id: str, *, after: int = 0, newest_first: bool = False) -> Iterator[Goal]:
        """Yield the goals in the order found, or its reverse, from the page past `after`."""
        return self._results(crawl_id).goals(after, newest_first=newest_first)

    def search(
        self, crawl_id: str, words: str, *, after: int = 0, newest_first: bool = False
    ) -> Iterator[Goal]:
        """Yield the goals whose title and text have all the words. A first search reads all."""
        from crawler.service.searching import search  # late: it brings the parsers

        results = self._results(crawl_id)
        return search(
            self._database, results, self._contents, words, after, newest_first=newest_first
        )

    def changes(self, crawl_id: str, *, after: int = 0) -> Iterator[Goal]:
        """Yield the goals that a refresh has found new, changed or gone, past the page `after`."""
        return self._results(crawl_id).changes(after)

    def targets(self, crawl_id: str, *, after: int = 0) -> Iterator[TargetResult]:
        """Yield each of the crawl's targets, found or missing, from the number past `after`."""
        return islice(target_results(self._results(crawl_id, abridge=False)), after, None)

    def sites(self, crawl_id: str, *, after: int = 0) -> Iterator[SiteResult]:
        """Yield the answer for each entry of the crawl's seeds, from the number past `after`."""
        return islice(SiteResults(self._results(crawl_id, abridge=False)), after, None)

    def pages(
        self,
        crawl_id: str,
        *,
        after: int = 0,
        outcome: str | None = None,
        near_misses: bool = False,
        folder: str | None = None,
    ) -> Iterator[Page]:
        """Yield every page that was spent, from the number past `after`, or only some of them.

        `folder` is that of a row of `spending`.
        """
        if outcome not in (None, *Outcome):
            raise InputError(
                f"{quoted(outcome or '')} is not an outcome: use one of {', '.join(Outcome)}"
            )
        results = self._results(crawl_id)
        after = max(after, results.crawl.pages_passed_over)
        pages = results.pages(after, outcome, only_misses=near_misses)
        if folder is None:
            return pages
        folders = {row.folder for row in self.spending(results.crawl.id)}
        return (page for page in pages if spending.folder_of(page.url, folders) == folder)

    def spending(self, crawl_id: str) -> list[Spending]:
        """Return where a crawl's pages have gone, by folder and by outcome."""
        results = self._results(crawl_id)
        return spending.by_folder(results.page_summaries(results.crawl.pages_passed_over))

    def page(self, crawl_id: str, page_number: int) -> PageWithContent:
        """Return one page with its text, Markdown, metadata and fields, as far as it was kept."""
        results = self._results(crawl_id)
        if results.crawl.spec.sample:  # whose HTML only the whole spec has
            results = self._results(crawl_id, abridge=False)
        is_spent = 1 <= page_number <= results.crawl.last_page_number
        page = next(results.pages(number=page_number), None) if is_spent else None
        if page is None:
            raise NotFoundError(f"crawl {crawl_id} has no page {page_number}")
        content = self._contents.read(results, page_number, page.final_url, FORMS)
        findings = results.findings(page_number)
        return PageWithContent(
            **dict(page),
            **{name: getattr(content, name) for name in PageContent.model_fields},
            holds={field: finding.holds for field, finding in findings.items()},
            reasons={field: finding.reason for field, finding in findings.items()},
        )

    def frontier(self, crawl_id: str, *, after: int = 0) -> Iterator[Candidate]:
        """Yield the URLs that wait, the best first, from the rank past `after`."""
        return self._results(crawl_id).frontier(after)

    def curve(self, crawl_id: str) -> list[Point]:
        """Return a crawl's goals against its pages."""
        return self._results(crawl_id).curve()

    def explain(self, crawl_id: str) -> Explanation:
        """Return which kinds of link have led to goals, and which have not."""
        return self._results(crawl_id).explanation()

    def deliveries(self, crawl_id: str) -> list[Delivery]:
        """Return the messages to the crawl's webhook."""
        return Outbox(self._database).deliveries(self.get(crawl_id, abridge=True).id)

    def export(
        self,
        crawl_id: str,
        format: str = "jsonl",
        *,
        all_pages: bool = False,
        chunk_size: int = CHUNK_SIZE,
    ) -> Iterator[bytes]:
        """Yield the goals, or all the pages, as the pieces of a file."""
        from crawler.store.exports import export  # late: each format has its libraries

        return export(self._source(crawl_id, all_pages)._replace(chunk_size=chunk_size), format)

    def export_markdown(self, crawl_id: str, path: PathLike, *, all_pages: bool = False) -> int:
        """Write each goal, or each kept page, as Markdown in a folder. Return how many it wrote."""
        from crawler.store.exports import markdown  # late: each format has its libraries

        source = self._source(crawl_id, all_pages)
        markdown.check(source)
        return markdown.write_folder(source, prepare(path))

    # Last, because below it the name would hide the type.
    def list(
        self, *, limit: int | None = None, offset: int = 0, abridge: bool = False
    ) -> list[Crawl]:
        """Return the crawls, the newest first."""
        return self._catalog.newest(limit, offset, abridge=abridge)

    @cached_property
    def _contents(self) -> "Contents":
        from crawler.service.contents import Contents  # late: it brings the parsers

        contents = Contents(self._settings)
        weakref.finalize(self, contents.close)
        return contents

    def _results(self, crawl_id: str, *, abridge: bool = True) -> Results:
        return Results(self._database, self.get(crawl_id, abridge=abridge))

    def _source(self, crawl_id: str, all_pages: bool) -> "ExportSource":
        from crawler.store.exports.source import ExportSource

        results = self._results(crawl_id, abridge=False)
        content = partial(self._contents.read, results)
        return ExportSource(results, content, SiteResults, target_results, all_pages)
