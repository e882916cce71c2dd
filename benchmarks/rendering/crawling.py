"""A crawl of some routes, which are served as a proxy so that no request gets any further."""

import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

from crawler import Crawls, Run, Settings
from tests.support.site import Generated, Site

ORIGIN = "http://site.test"


@contextmanager
def crawling(routes: Any, render: str, goal: dict[str, Any], **more: Any) -> Iterator[Run]:
    def answer(url: str) -> object:
        return routes.get(url.removeprefix(ORIGIN), None) if url.startswith(ORIGIN) else None

    spec = {"seeds": [ORIGIN], "goal": goal, "render": render, "politeness": {"delay": 0}}
    with tempfile.TemporaryDirectory() as folder, closing(Site(Generated(answer))) as proxy:
        crawls = Crawls(Settings(data_dir=folder, proxy=proxy.url))
        yield crawls.start(spec | {"budget": {"anytime": True}} | more)
