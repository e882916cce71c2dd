"""Rendering from the command line and on workers, with and without a browser."""

import json
import subprocess
import sys

import pytest

from crawler import Crawls, ForagerError, InputError, Settings
from tests.support.scripted import app
from tests.support.waiting import wait_until

SHELL = app("say('<b>gold</b> for all')")


def test_check_renders_on_request_and_otherwise_suggests_it(forager, serve):
    site = serve({"/": SHELL})
    plain = forager("check", site.url, "--text", "gold").stdout
    assert "is not a goal" in plain
    assert "Note: it seems to need JavaScript: see --render auto." in plain
    flags = ["--text", "gold", "--extract", "what=b", "--render", "auto", "--json"]
    check = json.loads(forager("check", f"{site.url}/#/page", *flags).stdout)
    assert (check["url"], check["is_rendered"]) == (f"{site.url}/#/page", True)
    assert check["fields"] == {"what": "gold"}


def test_without_a_browser_one_line_says_what_to_install(forager, serve, tmp_path):
    site = serve({"/": SHELL})
    del forager.env["FORAGER_BROWSER"]
    forager.env["PATH"] = str(tmp_path)
    for command in (["crawl", "--pages", 1], ["check"]):
        done = forager(*command, site.url, "--all", "--render", "auto")
        [line] = done.stderr.splitlines()
        assert done.returncode == 2
        assert "apt install chromium" in line
        assert "pip install" not in line
    assert site.log == []
    assert json.loads(forager("list", "--json").stdout) == []


def test_without_the_extra_that_is_named_and_a_plain_crawl_does_not_load_it(
    serve, crawls, spec, monkeypatch
):
    site = serve({"/": SHELL})
    code = f"import crawler, sys; list(crawler.crawl({spec(site.url)})); print(*sys.modules)"
    assert "playwright" not in subprocess.check_output([sys.executable, "-c", code], text=True)
    monkeypatch.setitem(sys.modules, "playwright", None)
    with pytest.raises(InputError, match=r"^rendering needs the extra browser \(run pip [^()]*\)$"):
        crawls.start(spec(site.url, render="always"))


def test_a_program_that_is_no_browser_fails_the_crawl_which_then_resumes(
    serve, crawls, spec, tmp_path
):
    fields, wrong = spec(serve({"/": SHELL}).url, render="auto"), tmp_path / "wrong"
    with pytest.raises(InputError, match="FORAGER_BROWSER: there is no program"):
        Crawls(Settings(browser=str(wrong))).start(fields)
    wrong.write_text("#!/bin/sh\necho libnss3.so is missing >&2; exit 1")
    wrong.chmod(0o755)
    run = Crawls(Settings(browser=str(wrong))).start(fields)
    with pytest.raises(ForagerError, match=r"does not start as a browser: libnss3\.so is missing$"):
        list(run)
    assert crawls.get(run.crawl.id).state == "failed"
    assert len(list(crawls.resume(run.crawl.id))) == 1


def test_only_workers_with_a_browser_take_the_crawls_that_need_one(forager, crawls, serve, spec):
    site, static = serve({"/": SHELL}), serve({"/": "gold"})
    forager.env["FORAGER_ALLOW_NETWORKS"] = "127.0.0.1"
    browser = forager.env["FORAGER_BROWSER"]
    forager.env["FORAGER_BROWSER"] = "no-such-browser"
    without = forager.start_logging("worker")
    needing, plain = crawls.submit(spec(site.url, render="auto")), crawls.submit(spec(static.url))
    wait_until(lambda: crawls.get(plain.id).goals)
    assert (crawls.get(needing.id).state, site.log) == ("queued", [])

    forager.env["FORAGER_BROWSER"] = browser
    worker = forager.start_logging("worker")
    wait_until(lambda: crawls.get(needing.id).finished_at)
    assert crawls.get(needing.id).goals == 1
    assert [each["crawl_id"] for each in without.logged("left to other workers")] == [needing.id]
    assert worker.stop() == 0
