import pickle
import subprocess
import sys
from collections import Counter
from contextlib import suppress

import psutil
import pytest

from crawler import Crawls, CrawlSpec
from crawler.http.guard import Guard
from crawler.runtime import crew, helper
from tests.support.marks import embedded_only
from tests.support.site import Generated, page


def helpers():
    found = []
    for child in psutil.Process().children():
        with suppress(psutil.Error):
            found += [child] * (child.cmdline()[-1:] == helper.COMMAND[-1:])
    return found


@pytest.fixture
def eager(monkeypatch, settings):
    """Crawls that call for one helper at once."""
    monkeypatch.setattr(crew, "BUSY_SHARE", 0)
    monkeypatch.setattr(crew, "MIN_PAGES_AHEAD", 0)
    return Crawls(settings.model_copy(update={"crawl_processes": 2}))


@pytest.fixture
def site(serve):
    def answer(target):
        if target[1:].isdigit():
            return page(*(f"{target}{n}" for n in range(3)), text=f"gold {target}")
        return None

    return serve(Generated(answer), latency=0.05)


def helper_at_work(site):
    port = int(site.host.partition(":")[2])
    at_work = (h for h in helpers() if any(c.raddr[1:] == (port,) for c in h.net_connections()))
    return next(at_work, None)


def test_a_helper_fetches_and_saves_as_its_crawl_would(eager, site, spec, tmp_path):
    fields = spec(site.url + "/1", headers={"X-Key": "secret"}, concurrency=3)
    run, since = eager.start(fields, save=tmp_path / "saved"), 0
    for _ in run:
        since += bool(since or helper_at_work(site))
        if since == 20:
            run.pause()
    assert helpers() == []
    assert max(Counter(site.fetched).values()) == 1
    assert site.most_open <= 3
    assert {site.headers[target]["X-Key"] for target in site.fetched} == {"secret"}
    assert len(list((tmp_path / "saved").iterdir())) == run.crawl.goals == len(site.fetched)


@embedded_only
def test_a_crawl_outlives_its_helper(eager, site, spec, caplog):
    run, since = (
        eager.start(spec(site.url + "/1", concurrency=6, politeness={"delay": 0, "per_host": 8})),
        0,
    )
    for _ in run:
        if not since and (process := helper_at_work(site)):
            process.kill()
            since = 1
        since += bool(since)
        if since == 30:
            run.pause()
    assert run.crawl.state == "paused"
    assert "going on with one process fewer: it has exited" in caplog.text


@embedded_only
@pytest.mark.parametrize(
    ("command", "cause"),
    [(["/no/such/python"], "No such file"), ([sys.executable, "-c", "pass"], "it has exited")],
)
def test_a_helper_that_cannot_start_is_done_without(
    eager, site, spec, monkeypatch, caplog, command, cause
):
    monkeypatch.setattr(helper, "COMMAND", command)
    assert len(list(eager.start(spec(site.url + "/1", budget={"pages": 30})))) == 30
    assert cause in caplog.text


@embedded_only
def test_a_crawl_that_mostly_waits_has_no_helper(crawls, site, spec, monkeypatch):
    monkeypatch.setattr(crew, "MIN_PAGES_AHEAD", 0)
    run = crawls.start(spec(site.url + "/1", budget={"pages": 6}, politeness={"delay": 0.2}))
    assert [helpers() for _ in run] == [[]] * 6


@embedded_only
def test_a_helper_ends_when_its_parent_does(settings, spec):
    assignment = helper.Assignment("none", CrawlSpec(**spec("a.test")), settings, Guard(), None)
    ended = subprocess.run(helper.COMMAND, input=pickle.dumps((assignment, 1)), capture_output=True)
    assert (ended.returncode, ended.stdout, ended.stderr) == (0, b"\n", b"")
