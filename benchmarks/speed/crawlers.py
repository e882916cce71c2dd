"""Giving one job to any of the crawlers."""

import json
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.harvest.live import environment
from benchmarks.harvest.tasks import Task
from benchmarks.speed import nginx
from benchmarks.speed.meter import Usage, measure
from crawler.url import urls

FORAGER = [sys.executable, "-m", "crawler.cli"]
PEERS = {
    "bare": ["bare"],
    "scrapy": ["with_scrapy"],
    "scrapy-plain": ["with_scrapy", "plain"],
    "scrapy-depth-first": ["with_scrapy", "depth-first"],
    "crawlee": ["with_crawlee"],
}


class Heat(NamedTuple):
    crawler: str
    """A peer, or one of Forager's strategies."""
    tasks: Sequence[Task]
    """Of one site. Only a peer, whose order does not depend on the goal, can take several."""
    pages: int
    concurrency: int
    latency: float = 0.0
    goals: int | None = None
    random_seed: int = 0


class Timing(NamedTuple):
    usage: Usage
    requests: list[nginx.Request]

    @property
    def pages(self) -> int:
        """By the server's count."""
        return sum(request.is_page for request in self.requests)

    @property
    def pages_a_second(self) -> float:
        return self.pages / self.usage.seconds

    @property
    def crawl_seconds(self) -> float:
        """From the first request to the last answer."""
        return self.requests[-1].answered - self.requests[0].came


def run(heat: Heat, cache: Path, forager: Sequence[str] = FORAGER) -> Timing:
    with nginx.serve(nginx.unpack(heat.tasks[0].site, cache), heat.latency) as server:
        if heat.crawler in PEERS:
            usage = _run_peer(heat, server.proxy)
        else:
            with tempfile.TemporaryDirectory() as folder:
                usage = run_forager(_spec(heat), server.proxy, folder, forager)
        return Timing(usage, server.requests())


def run_forager(
    spec: dict[str, Any], proxy: str, folder: str, forager: Sequence[str] = FORAGER
) -> Usage:
    """As on a first use: with the embedded stores, in an empty data folder."""
    (path := Path(folder, "spec.json")).write_text(json.dumps(spec))
    return measure([*forager, "crawl", "--quiet", "--spec", str(path)], environment(folder, proxy))


def _spec(heat: Heat) -> dict[str, Any]:
    (task,) = heat.tasks
    return task.spec(
        strategy=heat.crawler,
        budget={"goals": heat.goals, "pages": heat.pages},
        random_seed=heat.random_seed,
        politeness=task.spec()["politeness"] | {"per_host": heat.concurrency},
        concurrency=heat.concurrency,
    )


def _run_peer(heat: Heat, proxy: str) -> Usage:
    site = heat.tasks[0].site
    labels = -2 if site.scope == "domain" else 0
    job = {
        "seeds": site.seeds,
        "domains": [".".join(urls.host(seed).split(".")[labels:]) for seed in site.seeds],
        "goals": {task.name: task.goal for task in heat.tasks},
        "pages": heat.pages,
        "concurrency": heat.concurrency,
        "proxy": proxy,
        "enough": heat.goals,
    }
    module, *options = PEERS[heat.crawler]
    return measure(
        [sys.executable, "-m", f"{__package__}.peers.{module}", json.dumps(job), *options]
    )
