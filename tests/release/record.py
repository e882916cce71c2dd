"""Record what a release stores: `python -m tests.release.record`, at its commit.

It writes a folder beside this file, named after the commit. Add that to `RELEASES` in
`test_releases.py`, and never edit it.
"""

import json
import lzma
import os
import sqlite3
import subprocess
import tempfile
from contextlib import closing
from pathlib import Path

from crawler import Crawls, Settings
from tests.release.stored import EVENT, HOME, everything, routes_of, with_event
from tests.support import town
from tests.support.postgres import Postgres
from tests.support.site import Generated, Reply, Site, redirect

GOALS = {
    "text": {"text": "homework"},
    "title": {"title": "last week"},
    "url": {"url": "/people/."},
    "selector": {"selector": "table.times"},
    "content_types": {"content_types": ["pdf", "csv"]},
    "topic": {"topic": "battery recycling"},
    "examples": {
        "examples": {
            "positive": [{"url": f"{HOME}/courses/{name}"} for name in town.COURSES[:3]],
            "negative": [{"html": town.news(name)} for name in town.NEWS[:3]],
        }
    },
    "targets": {"targets": [{"name": name} for name in [*town.PEOPLE[:4], "Not There"]]},
}
PAGES_WHEN_FINISHED, PAGES_WHEN_PAUSED = 22, 8


def main():
    commit = subprocess.check_output(["git", "rev-parse", "--short", "HEAD"], text=True).strip()
    (folder := Path(__file__).with_name(commit)).mkdir()
    site = _site()

    def write(name, content):
        data = content if isinstance(content, bytes) else json.dumps(content).encode()
        (folder / f"{name}.xz").write_bytes(lzma.compress(data))

    write("site.json", site)
    with (
        tempfile.TemporaryDirectory() as data_dir,
        Postgres() as postgres,
        closing(Site(routes_of(site))) as proxy,
    ):
        os.environ["FORAGER_DATA_DIR"] = data_dir
        write("sqlite.json", _fill(Crawls(Settings(proxy=proxy.url)), proxy))
        with closing(sqlite3.connect(Path(data_dir, "forager.db"))) as database:
            database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
        write("forager.db", Path(data_dir, "forager.db").read_bytes())

        postgres.execute("CREATE DATABASE crawls")
        url = postgres.url("crawls")
        write("postgres.json", _fill(Crawls(Settings(proxy=proxy.url, database_url=url)), proxy))
        write("postgres.sql", subprocess.check_output(["pg_dump", "--inserts", "--no-owner", url]))


def _site():
    """Return the town, with a sitemap, a redirect, a duplicate and a dead link, as plain data."""
    unlinked = ["/old", "/copy", "/gone"]
    routes = town.town() | {
        "/sitemap.xml": Reply("".join(f"{HOME}{path}\n" for path in unlinked)),
        "/old": redirect("/new"),
        "/new": town.framed("Moved", "<p>Nothing much."),
        "/copy": town.framed("Moved", "<p>Nothing much."),
    }
    replies = {path: r if isinstance(r, Reply) else Reply(r) for path, r in routes.items()}
    return {
        path: {"body": _as_bytes(r.body).hex(), "status": r.status, "headers": r.headers}
        for path, r in replies.items()
    }


def _as_bytes(body):
    return body.encode() if isinstance(body, str) else body


def _fill(crawls, proxy):
    """Store three crawls of each kind. Return all that can be read of them, and their ends."""
    whole = {}
    for kind, goal in GOALS.items():
        spec = {"seeds": [HOME], "goal": goal, "name": kind, "concurrency": 1}
        spec |= {"politeness": {"delay": 0}, "headers": {"X-Key": "not a real secret"}}
        to_the_end = spec | {"budget": {"pages": 100}}
        run = crawls.start(to_the_end)
        whole[kind] = sorted(goal.url for goal in run)
        crawls.delete(run.crawl.id)

        list(finished := crawls.start(spec | {"budget": {"pages": PAGES_WHEN_FINISHED}}))
        _pause_half_way(crawls.start(to_the_end), proxy)
        crawls.submit(to_the_end | {"warm_start": finished.crawl.id})
    series = _fill_series(crawls, proxy)
    return {"crawls": everything(crawls), "whole": whole, "series": series}


def _fill_series(crawls, proxy):
    """Store a list of sites, a refinement, and a watch with a refresh. Return their ids."""
    spec = {"seeds": [HOME], "concurrency": 1, "politeness": {"delay": 0}, "budget": {"pages": 100}}
    rows = {"seed_columns": [{"town": "Ours"}], "budget": {"pages_per_site": 5}}
    list(sites := crawls.start(spec | rows | {"goal": GOALS["url"]}))

    list(strict := crawls.start(spec | {"goal": {"url": "/people/a"}, "extract": {"name": "h1"}}))
    list(refined := crawls.refine(strict.crawl.id, GOALS["url"]))

    routes, cookies = proxy.routes, "town.test\tFALSE\t/\tFALSE\t0\tmember\tnot-real\n"
    proxy.routes = with_event(routes, "3 March")
    watch = {
        "seeds": [EVENT],
        "goal": {"url": "/event"},
        "refresh_every": 10**9,
        "cookies": cookies,
    }
    list(watched := crawls.start(spec | watch))
    list(crawls.search(watched.crawl.id, "apply"))
    proxy.routes = with_event(routes, "19 January")
    list(refreshed := crawls.refresh(watched.crawl.id))
    proxy.routes = routes
    runs = {"sites": sites, "refined": refined, "watched": watched, "refreshed": refreshed}
    return {name: run.crawl.id for name, run in runs.items()}


def _pause_half_way(run, proxy):
    routes = proxy.routes

    def answer(url):
        if run.crawl.pages >= PAGES_WHEN_PAUSED:
            run.pause()
        return routes.get(url)

    proxy.routes = Generated(answer)
    list(run)
    proxy.routes = routes


if __name__ == "__main__":
    main()
