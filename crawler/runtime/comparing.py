"""Holding a page that a refresh has fetched against what is stored of it."""

import logging
import zlib

from crawler.fetcher.blocking_parser import BlockingParser, ParserFailedError
from crawler.fetcher.parser_loop import CompareJob
from crawler.page.parsers import READABLE
from crawler.settings import Settings
from crawler.store.results import Results
from crawler.store.rows import PageRow
from crawler.visit import Visit

log = logging.getLogger(__name__)


class Comparer:
    """A judge of whether a page has changed.

    It reads both bodies with today's code, so that a better extractor makes no page look changed.
    """

    def __init__(self, results: Results, settings: Settings) -> None:
        self._results = results
        self._limits = settings.page_limits
        self._parser = BlockingParser(settings)

    def close(self) -> None:
        self._parser.close()

    def has_changed(self, before: PageRow, visit: Visit) -> bool | None:
        """None where too little was kept to tell."""
        if self._results.crawl.spec.extract and visit.content:
            stored = self._results.content(before.number)
            if stored and stored.fields != visit.content.fields:
                return True
        if before.digest is None or visit.digest is None:
            return None
        if before.digest == visit.digest or (visit.media_type or "") not in READABLE:
            return before.digest != visit.digest
        if visit.body is not None and (kept := self._results.body(before.number)):
            new = visit.content_type, zlib.decompress(visit.body)
            job = CompareJob(visit.final_url, (kept.content_type, kept.body), new, self._limits)
            try:
                return self._parser.differs(job)
            except ParserFailedError as error:
                log.warning("%s is not compared with its last version: %s", visit.final_url, error)
        if before.main_digest is None or visit.main_digest is None:
            return None
        return before.main_digest != visit.main_digest
