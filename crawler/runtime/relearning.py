"""A refinement's classifier, learned from the pages that are stored."""

import asyncio
import json
import random
import zlib
from collections.abc import Iterator
from contextlib import suppress

from crawler.goals.judge import Judge
from crawler.page import media
from crawler.page.document import Document
from crawler.page.parsers import READABLE, parse
from crawler.page.parsers.parse_cost import TooComplexError
from crawler.records import Outcome, Quality
from crawler.runtime.examples import learn
from crawler.runtime.one_off import OneOffFetcher
from crawler.spec import Marks
from crawler.store.results import Results
from crawler.store.rows import Batch
from crawler.visit import Visit


class Relearning:
    """A learner of the examples, if they are new, and of the marks."""

    def __init__(self, results: Results, history: Batch, one_off: OneOffFetcher) -> None:
        self._results, self._history, self._one_off = results, history, one_off
        self._spec = results.crawl.spec
        pages = [row for row in history.pages if row.outcome.is_read]
        url = [row.url for row in history.urls]
        self._final_urls = {row.number: url[[row.url_id, *row.redirects][-1]] for row in pages}
        self._numbers = {url[row.url_id]: row.number for row in pages}
        self._numbers |= {final: number for number, final in self._final_urls.items()}

    async def run(self) -> tuple[str, Quality | None]:
        """As JSON, with how well the examples were learned."""
        goal, earlier = self._spec.goal, self._history.earlier_goal
        classifier, quality = self._history.classifier, self._results.crawl.classifier
        if not (goal.examples and earlier and goal.examples == earlier.examples):
            at_hand = await asyncio.to_thread(lambda: dict(self._examples()))
            trained = await learn(self._spec, self._one_off, at_hand=at_hand)
            classifier, quality = trained or (None, None)
        marks = goal.marks
        correction = await asyncio.to_thread(self._correction, marks, classifier) if marks else None
        return json.dumps(json.loads(classifier or "{}") | {"correction": correction}), quality

    def _examples(self) -> Iterator[tuple[str, Visit]]:
        """Those that need no request, or may not have one."""
        for url in self._spec.example_urls:
            if kept := self._results.body(self._numbers.get(url, 0)):
                kind, body = kept.content_type, zlib.compress(kept.body, 0)
                known = {"title": url, "media_type": media.media_type(kind), "content_type": kind}
                yield url, Visit(url=url, body=body).replace(**known)
            elif self._results.crawl.judges_only:
                why = "its body was not kept, and without a budget nothing is fetched"
                yield url, Visit.failed(url, Outcome.UNREADABLE, why)

    def _correction(self, marks: Marks, classifier: str | None) -> dict[str, object] | None:
        from crawler.goals.mark_training import MAX_UNMARKED, samples_of, train  # late: it is slow

        marked, spec = marks.by_url, self._spec
        near = {goal.page_number for goal in self._history.goals}
        near |= {row.number for row in self._history.pages if row.miss}
        others = [url for n, url in self._final_urls.items() if n in near and url not in marked]
        drawn = random.Random(0).sample(others, min(len(others), MAX_UNMARKED))
        documents = filter(None, map(self._document, [*marked, *drawn]))
        judge = Judge(spec.goal.model_copy(update={"marks": None}), spec.hint, classifier)
        correction = train(samples_of(documents, judge, marked))
        return correction.model_dump() if correction else None

    def _document(self, url: str) -> Document | None:
        kept = self._results.body(self._numbers.get(url, 0))
        if kept and media.media_type(kept.content_type) in READABLE:
            with suppress(TooComplexError):
                return parse(url, kept.content_type, kept.body, self._one_off.settings.page_limits)
        return None
