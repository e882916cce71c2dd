"""The contact or about page of each saved site."""

import tempfile
from collections.abc import Iterator
from contextlib import closing
from statistics import mean

from benchmarks.harvest.mirror import Mirror
from benchmarks.harvest.options import CACHE
from benchmarks.harvest.tasks import SITES
from benchmarks.tables import table
from crawler import Crawls, Settings
from crawler.records import SiteResult
from crawler.url import urls
from tests.support.site import Generated, Reply, Site

NAMES = [*(name for name, site in SITES.items() if site.words), "shop", "devblog", "civic"]
TITLE = r"(?i)(^|:)(about\b|contact|acerca del?\b|kontakt|学院简介)"
PAGES_PER_SITE = 30
SEEDS = 3


def _answers(mirrors: dict[str, Mirror], strategy: str, seed: int) -> list[SiteResult]:
    def answer(url: str) -> Reply:
        response = mirrors[urls.host(url)].response(url)
        headers = {"Content-Type": response.body.content_type, **dict(response.headers)}
        return Reply(response.body.data, response.status, headers)

    spec = {
        "seeds": [SITES[name].seeds[0] for name in NAMES],
        "goal": {"title": TITLE},
        "budget": {"goals_per_site": 1, "pages_per_site": PAGES_PER_SITE},
        "politeness": {"delay": 0, "robots_tags": False},
        "strategy": strategy,
        "random_seed": seed,
    }
    with tempfile.TemporaryDirectory() as folder, closing(Site(Generated(answer))) as proxy:
        crawls = Crawls(Settings(data_dir=folder, proxy=proxy.url))
        list(run := crawls.start(spec))
        return list(crawls.sites(run.crawl.id))


def report() -> Iterator[str]:
    CACHE.mkdir(parents=True, exist_ok=True)
    mirrors = {urls.host(SITES[name].seeds[0]): Mirror(SITES[name], CACHE) for name in NAMES}
    runs = [_answers(mirrors, "auto", seed) for seed in range(SEEDS)]
    blind = _answers(mirrors, "bfs", 0)

    def cell(site: SiteResult) -> str:
        return str(site.pages) if site.url else "none"

    rows = [
        [
            name,
            f"`{urls.path(auto[0].url)}`" if auto[0].url else "",
            ", ".join(map(cell, auto)),
            cell(bfs),
        ]
        for name, bfs, *auto in zip(NAMES, blind, *runs, strict=True)
    ]
    totals = (f"{mean(sum(s.pages for s in run) for run in each):.0f}" for each in (runs, [blind]))
    header = ["Site", "Page found", "Pages with `auto`", "With `bfs`"]
    yield from table(header, [*rows, ["All pages spent", "", *totals]])
