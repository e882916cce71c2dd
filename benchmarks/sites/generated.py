"""The careers page of each generated company."""

import json
import math
import tempfile
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from benchmarks.checkouts import ROOT, forager_of
from benchmarks.harvest.live import environment
from benchmarks.speed.meter import Usage, measure
from benchmarks.tables import table
from crawler import Crawls, Settings
from crawler.records import SiteResult
from tests.support.cluster import Cluster
from tests.support.companies import careers_spec, companies, company, pages_by_site
from tests.support.site import Site
from tests.support.waiting import wait_until

SITES = 2000
SIZES = (2000, 6000, 20_000)
SHARE = 0.95
PAGES_PER_SITE = 60
FIRST_SITES = 48
FIRST_NUMBER = 100_000
"""The sites below this number were used for tuning."""


def _spec(sites: int, **budget: int) -> dict:
    return careers_spec(sites, FIRST_NUMBER, **budget)


def _existing(sites: int) -> int:
    return sum(company(FIRST_NUMBER + number).has_page for number in range(sites))


def _to_the_share(sites: int, **fields: object) -> tuple[Usage, list[SiteResult], int]:
    """A crawl that ends when it has that share of the pages, with its sites and its requests."""
    goals = math.ceil(SHARE * _existing(sites))
    spec = _spec(sites, pages_per_site=PAGES_PER_SITE, goals=goals) | fields
    with tempfile.TemporaryDirectory() as folder, closing(Site(companies())) as proxy:
        (path := Path(folder, "spec.json")).write_text(json.dumps(spec))
        command = [*forager_of(ROOT), "crawl", "--quiet", "--spec", str(path)]
        usage = measure(command, environment(folder, proxy.url))
        assert len(usage.lines) == goals
        crawls = Crawls(Settings(data_dir=folder))
        return usage, list(crawls.sites(crawls.list(abridge=True)[0].id)), len(proxy.log)


def harvest() -> Iterator[str]:
    def row(name: str, **fields: object) -> list[str]:
        _, sites, requests = _to_the_share(SITES, **fields)
        late = [site.pages for site in sites[FIRST_SITES:] if site.goals]
        quick = sum(pages <= 3 for pages in late) / len(late)
        return [name, f"{sum(site.pages for site in sites):,}", f"{requests:,}", f"{quick:.0%}"]

    rows = [row("`auto`"), row("`auto`, with no hint", hint=None), row("`bfs`", strategy="bfs")]
    yield f"{_existing(SITES):,} of the {SITES:,} sites have the page.\n"
    yield from table(["Strategy", "Pages", "Requests", "Found within three pages"], rows)


def scale() -> Iterator[str]:
    def row(size: int) -> list[str]:
        usage, sites, _ = _to_the_share(size)
        figures = size, sum(site.pages for site in sites), usage.seconds, usage.own_peak_bytes / 1e6
        return [f"{figure:,.0f}" for figure in figures]

    yield from table(
        ["Sites", "Pages", "Seconds", "Peak MB of the planner's process"], map(row, SIZES)
    )


def faults() -> Iterator[str]:
    most = 8
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Site(companies())) as proxy,
        Cluster(Path(folder), proxy=proxy.url) as cluster,
    ):
        crawls = Crawls(cluster.settings)
        crawl_id = crawls.submit(_spec(SITES, pages_per_site=most)).id
        for pages in (1000, 3000, 5000):
            wait_until(lambda n=pages: crawls.get(crawl_id, abridge=True).pages >= n, patience=600)
            cluster.kill_the_planner()
        wait_until(lambda: crawls.get(crawl_id, abridge=True).finished_at, patience=600)
        crawl = crawls.get(crawl_id)
    asked = pages_by_site(proxy.log)
    after_goal = (
        set(p[p.index(company(n).careers) :]) for n, p in asked.items() if company(n).careers in p
    )
    figures = {
        "Pages": crawl.pages,
        "Goals": crawl.goals,
        "Most different pages of one site in the log": max(len(set(p)) for p in asked.values()),
        "Pages asked for after their site's goal": sum(len(paths) - 1 for paths in after_goal),
        "Pages asked for again": sum(len(paths) - len(set(paths)) for paths in asked.values()),
    }
    yield from table(list(figures), [[f"{figure:,}" for figure in figures.values()]])
