"""`auto` renders where that pays, and a refresh renders what was rendered."""

from pathlib import Path

import pytest

from tests.support.scripted import app, data, prose, script, sections
from tests.support.site import Reply, page


@pytest.mark.parametrize("has_own_text", [False, True], ids=["shells", "half filled"])
def test_only_the_section_that_needs_it_is_rendered(serve, run, crawls, has_own_text):
    site = serve(sections(8, ["garden"], has_own_text=has_own_text))
    crawl, goals = run(site.url, render="auto", strategy="auto")

    assert (crawl.pages, len(goals)) == (91, 40)
    rendered = [each.url for each in crawls.pages(crawl.id) if each.is_rendered]
    assert sum("/garden/" in url for url in rendered) == 9
    assert len(rendered) == crawl.rendered == 19  # and the first page of each other folder
    assert site.log.count("/fill.js") == 1


def test_a_folder_that_a_script_fills_is_found_among_pages_that_look_alike(serve, run):
    code = "if (location.pathname.startsWith('/e/')) main.append(`gold at ${location.pathname}`)"
    paths = [f"/{folder}/{number}" for folder in "abcdef" for number in range(10)]
    routes = {
        path: f"<main id=main><p>{prose(path)}</main><script src=/a.js></script>" for path in paths
    }
    site = serve(routes | {"/": page(*paths), "/a.js": script(code)})
    crawl, goals = run(site.url, render="auto")

    assert sorted(goal.url for goal in goals) == [f"{site.url}/e/{n}" for n in range(10)]
    assert crawl.rendered < 30


def test_a_refresh_sees_new_data_behind_the_same_html_and_outlasts_an_outage(serve, run, crawls):
    def shell(headers):
        html = app("fetch('/api' + location.pathname).then((r) => r.json()).then(say)")
        return Reply(html, 304 if headers["If-None-Match"] else 200, {"ETag": '"a"'})

    paths = ["/same", "/edited", "/down"]
    site = serve(
        dict.fromkeys(paths, shell) | {f"/api{p}": data(f"gold {prose(p)}") for p in paths}
    )
    crawl, _ = run(*(site.url + path for path in paths), render="auto")
    site.routes |= {"/api/edited": data(f"gold {prose(1)}"), "/api/down": Reply(status=500)}

    refresh = crawls.refresh(crawl.id)
    assert [(goal.url, goal.change) for goal in refresh] == [(f"{site.url}/edited", "changed")]
    counts = refresh.crawl.refresh
    assert (counts.unchanged, counts.failed, refresh.crawl.goals) == (1, 1, 3)


def test_examples_are_rendered_too_and_a_goal_is_saved_as_rendered(serve, crawls, spec, tmp_path):
    code = f"say(location.hash.includes('tea') ? 'Green tea {prose(1)}' : '<a href=#/tea/2>On</a>')"
    site = serve({"/": app(code)})
    goal = {"examples": {"positive": [{"url": f"{site.url}/#/tea/1"}]}}
    [found] = run = crawls.start(spec(site.url, render="auto", goal=goal), save=tmp_path / "out")

    assert found.url == f"{site.url}/#/tea/2"
    assert f"<p>Green tea {prose(1)}</p></main>" in Path(found.file).read_text()
    assert b"Forager-Rendered: true" in b"".join(crawls.export(run.crawl.id, "warc"))
