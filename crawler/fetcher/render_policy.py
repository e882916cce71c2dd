"""Where `render: auto` pays for the browser. Each fetcher learns that for itself."""

import asyncio
import re
from collections.abc import AsyncIterator, Hashable
from contextlib import asynccontextmanager
from dataclasses import dataclass

from cachetools import LRUCache

from crawler.page import urls
from crawler.ranking import families
from crawler.visit import Visit

PAGES_PER_SAMPLE = 100
"""Renderings that add nothing are held to one in so many pages, after the first few."""
FIRST_SAMPLES = 2
FIRST_SAMPLES_THAT_MAY_WRITE = 4
"""Those first few, for pages of a new template."""
TRIES = 3
"""For a family whose pages are shells, or whose template has gained."""
TRIES_OF_SHELLS = 5
"""Likewise for all the shells of a template."""
MISSES_PER_GAIN, MAX_MISSES = 5, 50
"""How long a run of renderings that add nothing ends a family that has paid."""
LEAST_TEXT = 40
MAX_RECORDS = 50_000
MAX_SEEN = 500_000


@dataclass(slots=True)
class _Record:
    """What rendering has brought in a template or a family."""

    tries: int = 0
    gains: int = 0
    misses: int = 0
    """Since the last gain."""
    passed: int = 0
    """The pages that were not rendered since the last that was."""
    trial: asyncio.Event | None = None
    """Set when the rendering is done on which the next pages' fate depends."""

    @property
    def pays(self) -> bool:
        """One gain says little, since the first page's menu or banner is always new."""
        return self.misses < min(MISSES_PER_GAIN * (self.gains - 1), MAX_MISSES)


class RenderPolicy:
    """A count of the renderings that have added text, links or a goal, and what follows from it.

    It is kept for each *template*, which is a site's pages with the same scripts and empty
    elements, and within that for each *family*, which is a folder of URLs.
    """

    def __init__(self) -> None:
        self._records: LRUCache[Hashable, _Record] = LRUCache(MAX_RECORDS)
        self._seen: set[int] = set()
        """Links, and lines that scripts have added. A menu that each page gets is new only once."""
        self._pages = self._misses = self._trials = 0

    @asynccontextmanager
    async def decision(self, plain: Visit) -> AsyncIterator[bool]:
        """Whether to render a page within this block. It may wait for the trial of one like it."""
        self._pages += 1
        self._note(*map(hash, plain.links))
        if plain.scripts is None:
            yield False
            return
        template, family = self._records_of(plain)
        while not family.pays and (trial := template.trial or family.trial):
            await trial.wait()
        is_likely = _is_likely(plain, template, family)
        if family.pays or not (is_likely or self._is_sample_due(plain, template, family)):
            family.passed += not family.pays
            yield family.pays
            return
        awaited = []  # a mere sample of a family that has been tried is not worth waiting for
        if not template.tries:
            awaited = [template]
        elif is_likely or not family.tries:
            awaited = [family]
        done = asyncio.Event()
        for record in awaited:
            record.trial = done
        self._trials += 1
        try:
            yield True
        finally:
            self._trials -= 1
            for record in awaited:
                record.trial = None
            done.set()

    def learn(self, plain: Visit, rendered: Visit | None) -> None:
        """`rendered` is None if the browser has failed."""
        has_gained = rendered is not None and self._is_gain(plain, rendered)
        self._misses += not has_gained
        for record in self._records_of(plain):
            record.tries, record.passed = record.tries + 1, 0
            record.gains += has_gained
            record.misses = 0 if has_gained else record.misses + 1

    def _is_sample_due(self, plain: Visit, template: _Record, family: _Record) -> bool:
        spent, earned = self._misses + self._trials, self._pages // PAGES_PER_SAMPLE
        may_write = plain.scripts is not None and plain.scripts.may_write
        if not template.tries:
            return spent < earned + (FIRST_SAMPLES_THAT_MAY_WRITE if may_write else FIRST_SAMPLES)
        # An untried folder comes first, once it has shown that it has more than one page.
        return spent < earned and family.passed > PAGES_PER_SAMPLE * family.tries

    def _is_gain(self, plain: Visit, rendered: Visit) -> bool:
        added, site = rendered.added_text, urls.site(plain.url)
        links = [hash(url) for url in rendered.links if urls.site(url) == site]
        text = sum(length for line, length in added.items() if line not in self._seen)
        has_new_links = not self._seen.issuperset(links)
        self._note(*added, *links)
        has_new_text = text >= (1 if plain.is_shell else LEAST_TEXT)
        # An app must not be given up over a few pages that all say "Not found".
        has_filled = plain.is_shell and sum(added.values()) > plain.text_length
        return has_new_text or has_filled or has_new_links or changes_goal(plain, rendered)

    def _note(self, *hashes: int) -> None:
        if len(self._seen) > MAX_SEEN:
            self._seen.clear()
        self._seen.update(hashes)

    def _records_of(self, plain: Visit) -> tuple[_Record, _Record]:
        template = urls.site(plain.url), plain.scripts, plain.is_shell
        family = template, re.sub(r"\d+", "0", families.folder(plain.url))
        records = self._records
        return records.setdefault(template, _Record()), records.setdefault(family, _Record())


def changes_goal(plain: Visit, rendered: Visit) -> bool:
    """Whether only the rendered page is a goal, or has other fields."""
    fields = [each.content.fields if each.content else {} for each in (plain, rendered)]
    return rendered.is_goal and (not plain.is_goal or fields[0] != fields[1])


def _is_likely(plain: Visit, template: _Record, family: _Record) -> bool:
    tries = TRIES_OF_SHELLS if plain.is_shell else TRIES * bool(template.gains)
    return (template.pays or template.misses < tries) and family.misses < TRIES
