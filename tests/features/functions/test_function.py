import json
import re
import time
from pathlib import Path

import numpy as np
import pytest

from crawler import InputError
from crawler.errors import ConflictError
from tests.support.command import goal_urls
from tests.support.marks import embedded_only
from tests.support.site import distinct, page
from tests.support.town import framed

pytestmark = embedded_only

JUDGES = """
import os, sys, time

def judge(page):
    print("asked about", page.url)
    name = page.url.rpartition("/")[2]
    if name == "hang":
        time.sleep(999)
    if name == "crash":
        os._exit(3)
    if name == "exit":
        sys.exit("bye")
    if name in ("", "raise"):
        raise KeyError("no such thing")
    return {"none": None, "large": 7, "low": 0.4}.get(name, True)
"""


def test_a_callable_gets_the_page_and_gives_a_bool_or_a_score(run, crawls, serve):
    answers = {"/yes": np.True_, "/no": False, "/high": np.float32(0.75), "/low": 0.4}
    routes = {path: framed(f"T{path}", f"<p>A <b>bold</b> {path}</p>") for path in answers}
    site, shown = serve(routes | {"/": page(*answers)}), {}

    async def judge(page):
        shown[path := page.url.removeprefix(site.url)] = page
        return answers[path]

    crawl, goals = run(site.url, goal={"title": "^T/", "function": judge}, content=["text"])
    assert {(goal.url, goal.score, goal.text, goal.markdown) for goal in goals} == {
        (f"{site.url}/yes", 1.0, "T/yes\nA bold /yes", None),
        (f"{site.url}/high", 0.75, "T/high\nA bold /high", None),
    }
    assert shown.keys() == answers.keys()  # only those that meet the other fields
    one = shown["/no"]
    assert (one.title, one.text, one.html) == (
        "T/no | Town College",
        "T/no\nA bold /no",
        routes["/no"],
    )
    assert (one.markdown.strip(), one.metadata.language) == ("# T/no\n\nA **bold** /no", "en")
    assert [each.url for each in crawls.pages(crawl.id, near_misses=True)] == [f"{site.url}/low"]
    refined = crawls.refine(crawl.id, {"function": lambda page: "/low" in page.text})
    assert [goal.url for goal in refined] == [f"{site.url}/low"]


def test_a_slow_callable_costs_only_its_page(run, serve):
    site = serve(distinct({"/": page("/slow", "/a"), "/slow": page("/b"), "/a": "a", "/b": "b"}))
    goal = {"function": lambda page: not ("slow" in page.url and time.sleep(30) is None)}
    crawl, goals = run(site.url, goal=goal, configure={"max_judge_seconds": 1})
    assert (len(goals), crawl.outcomes["judge_failed"]) == (3, 1)


def test_whatever_a_module_does_costs_only_its_page(forager, crawls, serve, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("judges.py").write_text(JUDGES)
    odd = [f"/{name}" for name in ("hang", "crash", "exit", "raise", "none", "large", "low")]
    routes = {path: page(f"{path}/behind") for path in odd} | {"/": page(*odd)}
    site = serve(distinct(routes | {f"{path}/behind": "fine" for path in odd}))
    forager.env |= {"FORAGER_MAX_JUDGE_SECONDS": "2", "FORAGER_JUDGE_CONCURRENCY": "2"}
    done = forager("crawl", site.url, "--judge", "judges:judge", "--pages", 99, "--delay", 0)

    assert set(goal_urls(done.stdout)) == {f"{site.url}{path}/behind" for path in odd}
    assert (done.returncode, "asked about" in done.stderr) == (0, True)
    failed = crawls.pages("last", outcome="judge_failed")
    assert {each.url.removeprefix(site.url): each.detail[13:] for each in failed} == {
        "/": "raised KeyError: 'no such thing' (judges.py, line 14)",
        "/raise": "raised KeyError: 'no such thing' (judges.py, line 14)",
        "/exit": "raised SystemExit: bye (judges.py, line 12)",
        "/crash": "has exited with status 3",
        "/hang": "took more than the 2 s of FORAGER_MAX_JUDGE_SECONDS",
        "/none": "gave None, which is neither a bool nor a score from 0 to 1",
        "/large": "gave 7, which is neither a bool nor a score from 0 to 1",
    }
    Path("mended.py").write_text("def judge(page): return True")
    assert len(goal_urls(forager("refine", "last", "--judge", "./mended.py:judge").stdout)) == 15
    assert crawls.get("last").goals == 15
    check = forager("check", f"{site.url}/low", "--judge", "judges:judge", "--json")
    assert json.loads(check.stdout)["reasons"] == {
        "function": "the function has scored it; the score is 0.40, and 0.5 is needed"
    }


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("nowhere:judge", "No module named 'nowhere'"),
        ("os:sep", "sep is no function"),
        ("__main__:<lambda>#12", "a callable of another process"),
        ("os.getcwd", "is not module:function"),
    ],
)
def test_one_that_cannot_be_loaded_starts_no_crawl(crawls, spec, name, message):
    with pytest.raises(InputError, match=f"goal.function: .*{re.escape(message)}"):
        crawls.start(spec("a.test", goal={"function": name}))
    assert crawls.list() == []


def test_no_way_leads_to_the_workers(run, crawls, serve, spec):
    site, goal = serve({"/": page("/a"), "/a": "gold"}), {"function": lambda page: True}
    crawl, _ = run(site.url, goal=goal, budget={"pages": 1})
    plain, _ = run(site.url)
    for attempt in [
        lambda: crawls.submit(spec(site.url, goal=goal)),
        lambda: crawls.start(spec(site.url, goal=goal, refresh_every=60)),
        lambda: crawls.submit_refresh(crawl.id),
        lambda: crawls.submit_refine(crawl.id),
        lambda: crawls.submit_refine(plain.id, goal),
        lambda: crawls.extend(crawl.id, {"pages": 5}),
    ]:
        with pytest.raises((InputError, ConflictError), match="function"):
            attempt()
    assert [each.state for each in crawls.list()] == ["finished"] * 2
    assert len(list(crawls.resume(crawl.id, pages=2))) == 1
