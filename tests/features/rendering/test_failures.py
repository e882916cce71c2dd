"""A page that goes wrong in the browser costs that page, and no Chromium is left behind."""

import os
import signal
import tempfile
import time

import psutil
import pytest

from tests.support.command import goal_urls
from tests.support.scripted import app, data, prose
from tests.support.site import Reply
from tests.support.waiting import wait_until


@pytest.fixture
def browser_processes(monkeypatch):
    """Those of the browsers that start from now on, found by a folder that their arguments name."""

    def alive():
        found = psutil.process_iter(["cmdline"])
        return [each for each in found if folder in " ".join(each.info["cmdline"] or ())]

    # Not `tmp_path`, which is too long for Chromium's sockets.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        monkeypatch.setenv("TMPDIR", folder)
        yield alive


def good_pages(count):
    return {f"/good/{n}": app(f"say('gold {n}')") for n in range(count)}


def test_a_page_that_hangs_costs_only_itself(serve, read):
    bad = {
        "/loop": app("for (;;);"),
        "/late-loop": app("setTimeout(() => { for (;;); }, 2000)", prose(1)),
        "/dialogs": app(
            "alert(1); confirm(1); prompt(1); print(); onbeforeunload = () => 'stay'; say('gold a')"
        ),
        "/download": app("say('<a id=d download href=/file>gold b</a>'); d.click()"),
        "/last-loop": app("say('gold c'); onpagehide = () => { for (;;); }"),
        "/long-poll": app("(function on() { fetch('/never').finally(on) })(); say('gold d')"),
        "/blank": app("location = 'about:blank'"),
    }
    never = Reply(chunks=iter(lambda: time.sleep(1) or b" ", None))
    site = serve(bad | good_pages(4) | {"/never": never})
    pages = read(site, *bad, *good_pages(4), configure={"max_render_seconds": 6})

    failed = {path: page.detail for path, page in pages.items() if page.outcome != "ok"}
    assert failed == {
        "/loop": "it took more than 6 s to render",
        "/blank": "a script has left it for no web page",
    }
    late = pages.pop("/late-loop")
    assert (late.text, late.detail) == (prose(1), "read without its scripts: " + failed["/loop"])
    assert all(page.text.startswith("gold") for page in pages.values() if page.outcome == "ok")
    assert "/file" not in site.log
    assert site.log.count("/never") == 1


def test_a_page_that_hogs_memory_costs_only_itself(serve, read):
    hog = app("const all = []; for (;;) all.push(new Uint8Array(2e7).fill(1))")
    site = serve({"/hog": hog} | good_pages(2))
    # With time to spare, because on a busy machine the memory fills slowly.
    limits = {"max_render_seconds": 120, "max_render_memory_bytes": 500_000_000}
    pages = read(site, "/hog", *good_pages(2), configure=limits)

    assert pages.pop("/hog").detail == "it took more than 500,000,000 bytes to render"
    assert [page.text for _, page in sorted(pages.items())] == ["gold 0", "gold 1"]


@pytest.mark.parametrize("victim", ["browser", "driver"])
def test_a_crash_is_blamed_on_the_page_that_repeats_it(
    serve, read, browser_processes, monkeypatch, victim
):
    # Now and then, Playwright reports a browser's end only after the next page has begun.
    monkeypatch.setattr("playwright.async_api.Browser.is_connected", lambda _: True)

    def crash(_):
        [browser] = [
            each for each in browser_processes() if "--type" not in " ".join(each.cmdline())
        ]
        (browser if victim == "browser" else browser.parent()).kill()
        return data("")

    site = serve({"/bad": app("fetch('/crash')"), "/crash": crash} | good_pages(6))
    pages = read(site, *good_pages(2), "/bad", *good_pages(6))

    assert {path: page.detail or page.text for path, page in pages.items()} == {
        "/bad": "it has crashed the browser",
        **{f"/good/{n}": f"gold {n}" for n in range(6)},
    }
    wait_until(lambda: not browser_processes())


@pytest.mark.parametrize("kill", [os.kill, os.killpg], ids=["alone", "with its group"])
def test_no_chromium_outlives_a_killed_crawl(browser_processes, forager, serve, kill):
    busy = "const x = new XMLHttpRequest(); x.open('GET', '/now', false); x.send(); for (;;);"
    site = serve({"/": app(busy), "/now": data("")})
    process = forager.start("crawl", site.url, "--all", "--pages", 1, "--render", "always")
    wait_until(lambda: "/now" in site.log)
    assert len(browser_processes()) > 3
    kill(process.pid, signal.SIGKILL)
    wait_until(lambda: not browser_processes())


def test_ctrl_c_finishes_the_pages_in_the_browser(browser_processes, forager, serve):
    def interrupt(_):
        os.killpg(process.pid, signal.SIGINT)
        return data("gold")

    site = serve(
        {
            "/": app("fetch('/now').then((r) => r.json()).then(say)", "<a href=/on>On</a>"),
            "/now": interrupt,
        }
    )
    process = forager.start("crawl", site.url, "--text", "gold", "--pages", 9, "--render", "always")
    assert goal_urls(process.communicate()[0]) == [f"{site.url}/"]
    assert forager.newest()["state"] == "paused"
    assert browser_processes() == []
