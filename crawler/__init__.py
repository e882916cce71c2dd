"""Forager: a focused web crawler that learns which links pay.

The public API is the names in `__all__`, here and in `crawler.search`. No other module is public.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from crawler.errors import ForagerError, InputError
from crawler.version import __version__

if TYPE_CHECKING:
    from crawler.records import Crawl, FetchedPage, Goal
    from crawler.runtime.run import Run
    from crawler.service.crawls import Crawls, crawl
    from crawler.settings import Settings
    from crawler.spec import CrawlSpec

__all__ = [
    "Crawl",
    "CrawlSpec",
    "Crawls",
    "FetchedPage",
    "ForagerError",
    "Goal",
    "InputError",
    "Run",
    "Settings",
    "__version__",
    "crawl",
]

# Loaded on first use, so that `forager --help` does not wait for the engine's libraries.
_HOMES = {
    "Crawl": "records",
    "CrawlSpec": "spec",
    "Crawls": "service.crawls",
    "FetchedPage": "records",
    "Goal": "records",
    "Run": "runtime.run",
    "Settings": "settings",
    "crawl": "service.crawls",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
