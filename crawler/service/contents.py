"""The content of stored pages, made when it is asked for."""

import logging
import math
import threading
from collections import defaultdict
from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial
from typing import TypeVar

from cachetools import LRUCache

from crawler.document import media
from crawler.document.extract.main.repeats import LEAST_PAGES, Repeats
from crawler.document.parsers import READABLE
from crawler.document.rows.reader import RowReader
from crawler.engine.pool.blocking_parser import BlockingParser, ParserFailedError
from crawler.engine.read.handover import Wanted, hand_over_stored, texts_of_stored
from crawler.records import KeptContent
from crawler.settings import Settings
from crawler.spec.crawl import Form
from crawler.store.results import Results
from crawler.url import urls

SAMPLE = 24
"""The number of a site's pages that show what it repeats."""
STRETCH = 10_000
"""The sample is from so many pages of a crawl, so that one page of a long crawl is read quickly."""

T = TypeVar("T")
_Stretch = tuple[str, int, int]
"""A crawl, and the first and last of some pages' numbers."""

log = logging.getLogger(__name__)


class Contents:
    """A reader of pages' content: what the crawl has stored, and the rest from the kept bodies.

    So a crawl that wants only addresses pays nothing, and stored crawls gain from a better
    extractor.
    """

    def __init__(self, settings: Settings) -> None:
        self._limits = settings.page_limits
        self._parser = BlockingParser(settings)
        self._one_at_a_time = threading.RLock()
        self._kept: LRUCache[_Stretch, dict[str, list[int]]] = LRUCache(4)
        self._sites: LRUCache[tuple[_Stretch, str], Repeats] = LRUCache(500)

    def close(self) -> None:
        self._parser.close()

    def read(
        self, results: Results, page_number: int, url: str, forms: Collection[Form]
    ) -> KeptContent:
        """Return a page's content. A form is None where there is nothing to make it from."""
        stored = results.content(page_number)
        missing = frozenset(form for form in forms if getattr(stored, form, None) is None)
        kept = results.body(page_number) if missing or stored is None else None
        if kept is None or (kind := media.media_type(kept.content_type)) not in READABLE:
            return stored or KeptContent(fields=dict.fromkeys(results.crawl.spec.asked.names))
        wanted = Wanted(missing) if stored else Wanted(missing, RowReader(results.crawl.spec.asked))
        site = self._site(results, page_number, url) if missing and kind in media.HTML else None
        try:
            made = self._call(
                partial(
                    hand_over_stored, url, kept.content_type, kept.body, wanted, self._limits, site
                )
            )
        except ParserFailedError as error:
            log.warning("the content of %s is left out: %s", url, error)
            return stored or KeptContent()
        if stored is None:
            return made
        parts = [*missing, "anchors"] if "markdown" in missing else missing
        return stored.model_copy(update={part: getattr(made, part) for part in parts})

    def _call(self, job: Callable[[], T]) -> T:
        with self._one_at_a_time:
            return self._parser.call(job)

    def _site(self, results: Results, page_number: int, url: str) -> Repeats:
        """Return what an even sample of the kept pages of a page's host repeats."""
        first = page_number - page_number % STRETCH
        stretch = results.crawl.id, first, min(first + STRETCH - 1, results.crawl.last_page_number)
        key = stretch, urls.host(url)
        with self._one_at_a_time:
            if key not in self._sites:
                numbers = self._by_host(results, stretch).get(key[1], [])
                sample = numbers[:: math.ceil(len(numbers) / SAMPLE) or 1]
                sample = sample if len(sample) >= LEAST_PAGES else []
                self._sites[key] = Repeats.of(self._texts(results, each) for each in sample)
            return self._sites[key]

    def _by_host(self, results: Results, stretch: _Stretch) -> dict[str, list[int]]:
        if stretch not in self._kept:
            numbers = defaultdict(list)
            for number, url in results.kept_html(*stretch[1:]):
                numbers[urls.host(url)].append(number)
            self._kept[stretch] = numbers
        return self._kept[stretch]

    def _texts(self, results: Results, page_number: int) -> list[int]:
        with suppress(ParserFailedError):  # which is reported when that page itself is read
            if kept := results.body(page_number):
                return self._call(partial(texts_of_stored, kept.content_type, kept.body))
        return []
