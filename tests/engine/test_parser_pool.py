import sys
import time
from contextlib import closing, suppress
from functools import partial
from pathlib import Path

import psutil
import pytest

from crawler import Crawls, Settings
from crawler.document.limits import ask_for_time
from crawler.engine.pool import parser, spawning
from crawler.engine.pool.blocking_parser import BlockingParser, ParserFailedError


@pytest.fixture
def _forked_helpers():
    """Not here: these tests are about the command that starts a parser."""


def parsers():
    found = []
    for child in psutil.Process().children():
        with suppress(psutil.Error):
            found += [child] * (spawning.PARSER in child.cmdline())
    return found


@pytest.fixture
def start(site, spec):
    def crawl(pages, processes=None, **fields):
        fields = spec(site.url + "/1", budget={"pages": pages}, **fields)
        return Crawls(Settings(crawl_processes=processes)).start(fields)

    return crawl


def test_a_crawl_goes_on_with_more_processes_than_the_executor_has_threads(start, monkeypatch):
    """No parser has room until there are seven, so that the pool has to grow."""
    monkeypatch.setattr(parser.Parser, "has_room", property(lambda _: len(parsers()) == 7))
    monkeypatch.setattr("os.cpu_count", lambda: 1)  # which gives the executor five threads
    assert [len(parsers()) for _ in start(40, processes=8)][:20] == [7] * 20
    assert parsers() == []


@pytest.mark.parametrize(("processes", "parser_processes"), [(1, 0), (2, 1)])
def test_the_setting_bounds_the_processes(start, processes, parser_processes):
    assert max(len(parsers()) for _ in start(60, processes)) == parser_processes


def test_a_parser_that_is_killed_costs_no_page_and_no_request(start, site):
    run = start(60, processes=2)
    for goal in run:
        if goal.page_number == 10:
            [process] = parsers()
            process.kill()
    assert (run.crawl.goals, len(site.fetched), parsers()) == (60, 60, [])


@pytest.mark.parametrize(
    ("command", "cause"),
    [(["/no/such/python"], "No such file"), ([sys.executable, "-c", "pass"], "it has exited")],
)
def test_a_process_that_cannot_start_is_done_without(start, monkeypatch, caplog, command, cause):
    monkeypatch.setattr(spawning, "COMMAND", command)
    assert len(list(start(30))) == 30
    [warning] = caplog.messages
    assert cause in warning


def read_slowly(*, asks):
    for _ in range(12):
        time.sleep(0.5)
        if asks:
            ask_for_time.get()()
    return "all of it"


def test_a_parser_that_begins_another_part_has_its_time_anew(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(Path(__file__).parents[2]))
    with closing(BlockingParser(Settings(max_parse_seconds=4))) as reader:
        assert reader.call(partial(read_slowly, asks=True)) == "all of it"
        with pytest.raises(ParserFailedError, match="took more than 4 s"):
            reader.call(partial(read_slowly, asks=False))
