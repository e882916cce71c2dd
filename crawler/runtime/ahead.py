"""Starting a crawl's other processes early, so that they do their imports beside this one's."""

import os

from crawler.engine.pool.spawning import PARSER, spawn_ahead

PLANNER = "crawler.runtime.steering"


def start_helpers() -> None:
    """Start a planner and a parser for the crawl that a command is about to run."""
    if "FORAGER_CRAWL_PROCESSES" not in os.environ:  # the settings take too long to load
        spawn_ahead(PLANNER)
        spawn_ahead(PARSER)
