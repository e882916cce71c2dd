import subprocess
import sys

import pytest


@pytest.mark.parametrize(
    ("modules", "libraries"),
    [
        ("crawler.http.messages", {"aiohttp", "redis", "sqlalchemy"}),
        ("crawler.http.guard, crawler.http.robots", {"aiohttp", "redis"}),
        ("crawler.frontier.queue, crawler.store.writer", {"aiohttp"}),
    ],
)
def test_a_process_loads_no_library_that_it_does_not_use(modules, libraries):
    code = f"import sys, {modules}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert libraries.isdisjoint(loaded)
