"""Prometheus metrics."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta

from prometheus_client import CollectorRegistry, Histogram, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from crawler.records import State
from crawler.service.monitor import Monitor

KEEP_ENDED = timedelta(hours=1)
"""How long an ended crawl keeps its own series: enough for a last scrape, but not for ever."""


class Metrics:
    """The registry of all that `/metrics` shows."""

    def __init__(self, monitor: Monitor) -> None:
        self._registry = CollectorRegistry()
        self._registry.register(_CrawlCollector(monitor))
        ProcessCollector(registry=self._registry)
        self.request_seconds = Histogram(
            "forager_api_request_seconds",
            "Time until the API began its answer.",
            ["method", "route", "status"],
            registry=self._registry,
        )

    def render(self) -> bytes:
        return generate_latest(self._registry)


class _CrawlCollector(Collector):
    """A collector of the crawls' figures.

    It reads the database at each scrape, so it covers every worker and workers need no port.
    """

    def __init__(self, monitor: Monitor) -> None:
        self._monitor = monitor

    def collect(self) -> Iterator[Metric]:
        counts, current = self._monitor.by_state(datetime.now(UTC) - KEEP_ENDED)
        states = GaugeMetricFamily("forager_crawls", "Crawls in each state.", labels=["state"])
        for state in State:
            states.add_metric([state], counts[state])
        yield states

        pages = CounterMetricFamily(
            "forager_crawl_pages", "Pages spent.", labels=["crawl_id", "outcome"]
        )
        for crawl in current:
            for outcome, count in crawl.outcomes.items():
                pages.add_metric([crawl.id, outcome], count)
        yield pages

        for family, field, meaning in (
            (CounterMetricFamily, "goals", "Goals found."),
            (CounterMetricFamily, "requests", "Requests made."),
            (CounterMetricFamily, "seconds", "Running time."),
            (GaugeMetricFamily, "frontier", "URLs that wait."),
        ):
            metric = family(f"forager_crawl_{field}", meaning, labels=["crawl_id"])
            for crawl in current:
                metric.add_metric([crawl.id], getattr(crawl, field))
            yield metric
