"""The content of stored pages, made when it is asked for."""

import logging
import threading
from collections.abc import Collection
from functools import partial

from crawler.document import media
from crawler.document.parsers import READABLE
from crawler.engine.pool.blocking_parser import BlockingParser, ParserFailedError
from crawler.engine.read.handover import Wanted, hand_over_stored
from crawler.records import PageContent
from crawler.settings import Settings
from crawler.spec.crawl import Form
from crawler.store.results import Results

log = logging.getLogger(__name__)


class Contents:
    """A reader of pages' content: what the crawl has stored, and the rest from the kept bodies.

    So a crawl that wants only addresses pays nothing, and stored crawls gain from a better
    extractor.
    """

    def __init__(self, settings: Settings) -> None:
        self._limits = settings.page_limits
        self._parser = BlockingParser(settings)
        self._one_at_a_time = threading.Lock()

    def close(self) -> None:
        self._parser.close()

    def read(
        self, results: Results, page_number: int, url: str, forms: Collection[Form]
    ) -> PageContent:
        """Return a page's content. A form is None where there is nothing to make it from."""
        stored = results.content(page_number)
        missing = frozenset(form for form in forms if getattr(stored, form, None) is None)
        kept = results.body(page_number) if missing or stored is None else None
        if kept is None or media.media_type(kept.content_type) not in READABLE:
            return stored or PageContent(fields=dict.fromkeys(results.crawl.spec.extract))
        wanted = Wanted(missing, {} if stored else results.crawl.spec.extract)
        job = partial(hand_over_stored, url, kept.content_type, kept.body, wanted, self._limits)
        try:
            with self._one_at_a_time:
                made = self._parser.call(job)
        except ParserFailedError as error:
            log.warning("the content of %s is left out: %s", url, error)
            return stored or PageContent()
        if stored is None:
            return made
        return stored.model_copy(update={form: getattr(made, form) for form in missing})
