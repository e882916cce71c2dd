"""The queue of sites, against any order of results and any restart."""

import random
from collections import Counter

from hypothesis import given, settings
from hypothesis import strategies as st

from crawler import CrawlSpec
from crawler.assembly.planning import crawl_state
from crawler.engine.hooks import Load
from crawler.engine.visit import Visit
from crawler.records import Progress
from crawler.search.contract import Contract
from crawler.store.rows import Batch, History, PageRecord
from crawler.url import urls

HOSTS = 5


def visit_of(url, seed):
    """Its links may lead to any site."""
    chance = random.Random(f"{seed} {url}")
    hosts = [urls.host(url)] * 4 + [f"s{chance.randrange(HOSTS)}.test"]
    links = {f"http://{host}/{chance.randrange(9)}": 0 for host in hosts}
    return Visit(url=url, status=200, links=links, is_goal=chance.random() < 0.3, score=1)


def history_of(stored):
    goals = {goal.page_number for goal in stored.goals}
    pages = [PageRecord(row, [], row.number in goals) for row in stored.pages]
    return History([row.url for row in stored.urls], pages, released=stored.released)


@settings(max_examples=60)
@given(st.integers(1, 8), st.integers(1, 3), st.sampled_from(["bfs", "distance"]), st.integers())
def test_no_site_is_asked_for_more_than_its_limits(pages, goals, strategy, seed):
    spec = CrawlSpec(
        seeds=[f"http://s{number}.test/" for number in range(HOSTS)],
        goal={"text": "gold"},
        budget={"pages_per_site": pages, "goals_per_site": goals},
        strategy=strategy,
        avoid_traps=False,
    )
    chance, stored, asked, in_flight = random.Random(seed), Batch(), set(), []
    state = crawl_state(spec, History(), Progress())
    while True:
        in_flight += [*state.priorities(Contract()), *state.release(Load(len(in_flight)), Batch())]
        stored.released = sorted(state.schedule.queued())
        asked.update(in_flight)
        if not in_flight:
            break
        batch = state.enter([visit_of(in_flight.pop(chance.randrange(len(in_flight))), seed)])
        for rows in ("urls", "pages", "sightings", "goals"):
            getattr(stored, rows).extend(getattr(batch, rows))
        if chance.random() < 0.2:
            state, in_flight = crawl_state(spec, history_of(stored), state.progress), []

    spent = Counter(map(urls.host, asked))
    found = Counter(urls.host(url) for url in asked if visit_of(url, seed).is_goal)
    assert (state.pages, state.goals, state.schedule.waiting) == (len(asked), found.total(), 0)
    assert max(spent.values()) <= pages
    assert max(found.values(), default=0) <= goals
    unfetched = {link for url in asked for link in visit_of(url, seed).links} - asked
    assert all(spent[host] == pages or found[host] == goals for host in map(urls.host, unfetched))
