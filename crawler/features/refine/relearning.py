"""A refinement's classifier, learned from the pages that are stored."""

import asyncio
import json
import random
import zlib
from collections.abc import Awaitable, Callable, Iterator, Mapping
from contextlib import suppress

from crawler.document import media
from crawler.document.document import Document
from crawler.document.limits import PageLimits
from crawler.document.parsers import READABLE, parse
from crawler.document.parsers.parse_cost import TooComplexError
from crawler.engine.visit import KeptBody, Visit
from crawler.goals.judge import Judge
from crawler.records import Outcome, Quality
from crawler.spec import Marks
from crawler.store.results import Results
from crawler.store.rows import History

Learn = Callable[[Mapping[str, Visit]], Awaitable[tuple[str, Quality] | None]]
"""A learner of the goal's examples, which takes the visits of those that need no request."""


class Relearning:
    """A learner of the examples, if they are new, and of the marks."""

    def __init__(
        self, results: Results, history: History, limits: PageLimits, learn: Learn
    ) -> None:
        self._results, self._history, self._limits, self._learn = results, history, limits, learn
        self._spec = results.crawl.spec
        urls = list(history.urls)
        self._final_urls: dict[int, str] = {}
        self._numbers: dict[str, int] = {}
        self._near: set[int] = set()
        """The numbers of the goals and of the near misses."""
        for row, _, is_goal in history.pages:
            if row.outcome.is_read:
                self._final_urls[row.number] = urls[[row.url_id, *row.redirects][-1]]
                self._numbers[urls[row.url_id]] = row.number
            if is_goal or row.miss:
                self._near.add(row.number)
        self._numbers |= {final: number for number, final in self._final_urls.items()}

    async def run(self) -> tuple[str, Quality | None]:
        """Return the classifier as JSON, with how well the examples were learned."""
        goal, earlier = self._spec.goal, self._history.earlier_goal
        classifier, quality = self._history.classifier, self._results.crawl.classifier
        if not (goal.examples and earlier and goal.examples == earlier.examples):
            at_hand = await asyncio.to_thread(lambda: dict(self._examples()))
            classifier, quality = await self._learn(at_hand) or (None, None)
        marks = goal.marks
        correction = await asyncio.to_thread(self._correction, marks, classifier) if marks else None
        return json.dumps(json.loads(classifier or "{}") | {"correction": correction}), quality

    def _examples(self) -> Iterator[tuple[str, Visit]]:
        """Give the visits of the examples that need no request, or may not have one."""
        for url in self._spec.example_urls:
            if kept := self._results.body(self._numbers.get(url, 0)):
                body = KeptBody(kept.content_type, zlib.compress(kept.body, 0), [])
                kind = media.media_type(kept.content_type)
                yield url, Visit(url=url, title=url, media_type=kind, body=body)
            elif self._results.crawl.judges_only:
                why = "its body was not kept, and without a budget nothing is fetched"
                yield url, Visit.failed(url, Outcome.UNREADABLE, why)

    def _correction(self, marks: Marks, classifier: str | None) -> dict[str, object] | None:
        from crawler.goals.mark_training import MAX_UNMARKED, samples_of, train  # late: it is slow

        marked, spec, near = marks.by_url, self._spec, self._near
        others = [url for n, url in self._final_urls.items() if n in near and url not in marked]
        drawn = random.Random(0).sample(others, min(len(others), MAX_UNMARKED))
        documents = filter(None, map(self._document, [*marked, *drawn]))
        unmarked = spec.goal.model_copy(update={"marks": None})
        judge = Judge.of(spec.model_copy(update={"goal": unmarked}), classifier)
        correction = train(samples_of(documents, judge, marked))
        return correction.model_dump() if correction else None

    def _document(self, url: str) -> Document | None:
        kept = self._results.body(self._numbers.get(url, 0))
        if kept and media.media_type(kept.content_type) in READABLE:
            with suppress(TooComplexError):
                return parse(url, kept.content_type, kept.body, self._limits)
        return None
