"""One goal on one site, from one date to the next."""

import math
import tempfile
from collections.abc import Iterable
from contextlib import closing
from typing import NamedTuple

from benchmarks.refresh.snapshot import Snapshot
from crawler import Crawls, Goal, Settings
from tests.support.site import Generated, Site

SHARE = 0.9
PAGES = 100_000


class Trial(NamedTuple):
    """What a refresh has done, beside a fresh crawl at the same date."""

    new: int
    were_there: int
    """Of the new goals, the pages that existed before and did not meet the goal."""
    refresh_pages: int | None
    """Until it had `SHARE` of the new goals. None if it never had."""
    fresh_pages: int | None
    whole_pages: int
    """All that a fresh crawl spends, as it must to know what is new."""
    goals: int
    edits: dict[str, str]
    """The kind of edit that was made on purpose, by URL."""
    reported: list[Goal]
    false: list[Goal]
    missed: list[str]


def run(before: Snapshot, after: Snapshot, goal: dict) -> Trial:
    spec = {
        "seeds": [f"{before.origin}/"],
        "goal": goal,
        "budget": {"anytime": True},
        "politeness": {"delay": 0},
    }
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Site(Generated(before.answer))) as proxy,
    ):
        crawls = Crawls(Settings(data_dir=folder, proxy=proxy.url))
        first = crawls.start(spec)
        old = {each.url for each in first}
        same = [u for u in sorted(old) if after.answer(u) and before.content(u) == after.content(u)]
        after, edits = after.with_edits(same)
        proxy.routes = Generated(after.answer)
        reported = list(refresh := crawls.refresh(first.crawl.id, pages=PAGES))
        standing = list(crawls.goals(refresh.crawl.id))
        found = list(fresh := crawls.start(spec))

    now = {each.url for each in found}
    truth = dict.fromkeys(now - old, "new") | dict.fromkeys(old - now, "gone")
    truth |= {url: "changed" for url in old & now if before.content(url) != after.content(url)}
    # The fresh crawl also lacks a goal that is still there, if nothing links to it any more.
    unlinked = {each.url for each in standing if after.answer(each.url)} - now
    return Trial(
        new=len(now - old),
        were_there=sum(before.answer(url) is not None for url in now - old),
        refresh_pages=_pages_for(now - old, reported, refresh.crawl.inherited_pages),
        fresh_pages=_pages_for(now - old, found, 0),
        whole_pages=fresh.crawl.pages,
        goals=len(old),
        edits=edits,
        reported=reported,
        false=[each for each in reported if truth.get(each.url) != each.change],
        missed=sorted((truth.keys() - unlinked | edits.keys()) - {each.url for each in reported}),
    )


def _pages_for(new: set[str], goals: Iterable[Goal], inherited: int) -> int | None:
    numbers = [goal.page_number - inherited for goal in goals if goal.url in new]
    wanted = math.ceil(SHARE * len(new))
    return numbers[wanted - 1] if 0 < wanted <= len(numbers) else None
