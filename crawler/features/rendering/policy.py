"""Where `render: auto` pays for the browser. Each fetcher learns that for itself."""

import asyncio
import re
from collections import Counter
from collections.abc import AsyncIterator, Hashable
from contextlib import asynccontextmanager
from dataclasses import dataclass

from cachetools import LRUCache

from crawler.engine.visit import Visit
from crawler.features.rendering.reader import Scripted
from crawler.url import families, urls

PAGES_PER_SAMPLE = 100
"""A family that has added nothing is tried again after so many pages."""
LONE_TRIES = 10
"""Where each page has a folder to itself, so many that add nothing speak for their neighbours."""
LONE_TRIES_THAT_MAY_WRITE = 30
TRIES = 3
"""For a family whose pages are shells, or that has gained, or whose template has."""
TRIES_OF_SHELLS = 5
"""Likewise for all the shells of a template."""
MISSES_PER_GAIN, MAX_MISSES = 5, 50
"""How long a run of renderings that add nothing ends a family that has paid."""
LEAST_NEW_TEXT = 8
LEAST_REPEATED_TEXT = 40
MAX_RECORDS = 50_000
MAX_SEEN = 500_000


@dataclass(slots=True)
class _Record:
    """What rendering has brought in a template or a family."""

    tries: int = 0
    """The renderings that have not failed."""
    gains: int = 0
    misses: int = 0
    """Since the last gain."""
    passed: int = 0
    """The pages that were not rendered since the last that was."""
    is_hindered: bool = False
    """Whether its last rendering was denied something, so that a miss proves nothing."""
    trial: asyncio.Event | None = None
    """Set when the rendering is done on which the next pages' fate depends."""

    @property
    def pays(self) -> bool:
        # One gain says little, since the first page's menu or banner is always new.
        return self.misses < min(MISSES_PER_GAIN * (self.gains - 1), MAX_MISSES)


class RenderPolicy:
    """A count of the renderings that have added text, links or a goal, and what follows from it.

    It is kept for each *template*, which is a site's pages with the same scripts and empty
    elements, and within that for each *family*, which is a folder of URLs.
    """

    def __init__(self) -> None:
        self._records: LRUCache[Hashable, _Record] = LRUCache(MAX_RECORDS)
        self._seen: set[int] = set()
        """The hashes of links, of lines that scripts have added, and of what is counted below."""
        self._sizes = Counter[str]()
        """How many URLs are known in each folder."""
        self._folders = Counter[Hashable]()
        """How many folders have been rendered on each site, and how many have got each line."""
        self._pages = self._misses = self._trials = 0

    @asynccontextmanager
    async def decision(self, plain: Visit) -> AsyncIterator[bool]:
        """Say whether to render a page in this block. It may wait for the trial of one like it."""
        self._pages += 1
        for url in (plain.url, *plain.links):
            if self._is_new(url):
                self._sizes[_folder(url)] += 1
        scripts = plain.part(Scripted).scripts
        if scripts is None:
            yield False
            return
        template, neighbours, family = self._records_of(plain)
        is_lone = self._sizes[_folder(plain.url)] < 2
        while not family.pays and (trial := family.trial or (is_lone and neighbours.trial)):
            await trial.wait()
        lone_tries = LONE_TRIES_THAT_MAY_WRITE if scripts.may_write else LONE_TRIES
        is_spoken_for = is_lone and neighbours.misses >= lone_tries
        is_untried = not family.tries and family.misses < TRIES and not is_spoken_for
        is_likely = is_untried or _is_likely(plain, template, family)
        if family.pays or not (is_likely or self._is_sample_due(family)):
            family.passed += not family.pays
            yield family.pays
            return
        awaited = []  # a mere sample is not worth waiting for
        if is_likely:
            awaited = [family, neighbours] if is_lone and not neighbours.pays else [family]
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

    def learn(self, plain: Visit, rendered: Visit | None, *, is_hindered: bool = False) -> None:
        """Count a rendering. `rendered` is None if it has failed, and so shows nothing."""
        has_gained = rendered is not None and self._is_gain(plain, rendered)
        self._misses += not has_gained
        for record in self._records_of(plain):
            record.tries += rendered is not None
            record.passed, record.is_hindered = 0, is_hindered
            record.gains += has_gained
            record.misses = 0 if has_gained else record.misses + 1

    def is_in_doubt(self, plain: Visit) -> bool:
        """Say whether a page that is not rendered may lack what its folder's trial was denied."""
        has_scripts = plain.part(Scripted).scripts is not None
        return has_scripts and self._records_of(plain)[-1].is_hindered

    def _is_sample_due(self, family: _Record) -> bool:
        spent, earned = self._misses + self._trials, self._pages // PAGES_PER_SAMPLE
        return spent < earned and family.passed > PAGES_PER_SAMPLE

    def _is_gain(self, plain: Visit, rendered: Visit) -> bool:
        site = urls.site(plain.url)
        new_links = [url for url in rendered.links if urls.site(url) == site and self._is_new(url)]
        self._sizes.update(map(_folder, new_links))
        added = rendered.part(Scripted).added_text
        has_text = self._has_own_text(plain, added)
        # An app must not be given up over a few pages that all say "Not found".
        has_filled = plain.part(Scripted).is_shell and sum(added.values()) > plain.text_length
        return has_text or has_filled or bool(new_links) or changes_goal(plain, rendered)

    def _has_own_text(self, plain: Visit, added: dict[int, int]) -> bool:
        """Say whether scripts have added more than a banner, which most folders get."""
        site, folder = urls.site(plain.url), _folder(plain.url)
        self._folders[site] += self._is_new((site, folder))
        new = repeated = 0
        for line, length in added.items():
            self._folders[site, line] += self._is_new((line, folder))
            if self._is_new(line):
                new += length
            elif 2 * self._folders[site, line] <= self._folders[site]:
                repeated += length
        least_new = 1 if plain.part(Scripted).is_shell else LEAST_NEW_TEXT
        return new >= least_new or repeated >= LEAST_REPEATED_TEXT

    def _is_new(self, thing: Hashable) -> bool:
        """Say whether it is seen for the first time, and remembers it."""
        if hash(thing) in self._seen:
            return False
        if len(self._seen) > MAX_SEEN:
            for memory in (self._seen, self._sizes, self._folders):
                memory.clear()
        self._seen.add(hash(thing))
        return True

    def _records_of(self, plain: Visit) -> list[_Record]:
        """Give those of its template, of the folders beside its own, and of its family."""
        page = plain.part(Scripted)
        template = urls.site(plain.url), page.scripts, page.is_shell
        folder = _folder(plain.url)
        parent = re.sub(r"\d+", "0", folder.removesuffix("/").rpartition("/")[0])
        keys = (template, (template, "beside", parent), (template, folder))
        return [self._records.setdefault(key, _Record()) for key in keys]


def changes_goal(plain: Visit, rendered: Visit) -> bool:
    """Say whether only the rendered page is a goal, or has other fields."""
    return rendered.is_goal and (not plain.is_goal or plain.fields_digest != rendered.fields_digest)


def _folder(url: str) -> str:
    """Give the same for `/news/a`, `/news/b/` and `/news/c/index.html`."""
    return families.folder(re.sub(r"/index\.\w+$", "/", url))


def _is_likely(plain: Visit, template: _Record, family: _Record) -> bool:
    tries = TRIES if template.gains else 0
    if plain.part(Scripted).is_shell:
        tries = TRIES_OF_SHELLS
    is_promising = family.gains > 0 or template.pays or template.misses < tries
    return is_promising and family.misses < TRIES
