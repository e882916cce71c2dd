"""Holding a page that a refresh has fetched against what is stored of it."""

import logging
import zlib
from collections.abc import Sequence
from functools import partial

from crawler.document import media
from crawler.document.parsers import READABLE
from crawler.engine.pool.blocking_parser import BlockingParser, ParserFailedError
from crawler.engine.visit import Visit
from crawler.features.refresh.doubts import Comparison
from crawler.features.refresh.reader import Version, stored_pieces
from crawler.features.refresh.roles import Role
from crawler.features.refresh.versions import difference
from crawler.settings import Settings
from crawler.store.results import Results
from crawler.store.rows import BodyRow, PageRow

log = logging.getLogger(__name__)


class Comparer:
    """A reader of pages' stored versions.

    It reads a kept body with today's code, so that an upgrade makes no page look changed.
    """

    def __init__(self, results: Results, settings: Settings) -> None:
        self._results = results
        self._limits = settings.page_limits._replace(routes=results.crawl.spec.renders)
        self._parser = BlockingParser(settings)

    def close(self) -> None:
        self._parser.close()

    def compare(self, before: PageRow, visit: Visit) -> Comparison:
        kept = self._results.body(before.number)
        pieces = visit.part(Version).pieces
        if kept and visit.body and kept.body == zlib.decompress(visit.body.data):
            return Comparison(difference(pieces, pieces), is_identical=True)
        old = self._pieces(visit.final_url, kept) if kept and pieces else before.pieces
        has_other_fields = self._has_other_fields(before, visit)
        is_same = _is_same_by_summary(before, visit)
        if not (old and pieces):
            is_changed = has_other_fields or kept is not None or not is_same
            return Comparison(None, is_changed, is_identical=not is_changed)
        found = difference(old, pieces)
        is_vital = found.is_reordered or any(piece.role is Role.VITAL for piece in found.edits)
        is_identical = kept is None and is_same and not (found.edits or has_other_fields)
        return Comparison(found, has_other_fields or is_vital, is_identical)

    def _has_other_fields(self, before: PageRow, visit: Visit) -> bool:
        if not (self._results.crawl.spec.asked and visit.content):
            return False
        stored = self._results.content(before.number)
        now = visit.content.fields, visit.content.records
        return stored is not None and (stored.fields, stored.records) != now

    def _pieces(self, url: str, kept: BodyRow) -> Sequence[int]:
        if media.media_type(kept.content_type) not in READABLE:
            return ()
        try:
            return self._parser.call(
                partial(stored_pieces, url, kept.content_type, kept.body, self._limits)
            )
        except ParserFailedError as error:
            log.warning("%s is not compared with its last version: %s", url, error)
            return ()


def _is_same_by_summary(before: PageRow, visit: Visit) -> bool:
    """Go by the digests, or for a file that was never read, by what the server says of it."""
    if before.digest is not None and visit.digest is not None:
        return before.digest == visit.digest
    validators = before.etag, before.last_modified
    return any(validators) and validators == (visit.etag, visit.last_modified)
