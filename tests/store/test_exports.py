import csv
import gzip
import io
import json
import os
import tracemalloc
import zlib
from datetime import UTC, datetime
from html import escape

import networkx
from warcio.archiveiterator import ArchiveIterator

from crawler import Goal
from crawler.records import Outcome, Progress
from crawler.store import results
from crawler.store.database import Database
from crawler.store.exports import FORMATS
from crawler.store.rows import Batch, BodyRow, PageRow, UrlRow
from crawler.store.writer import CrawlWriter
from tests.support.marks import embedded_only
from tests.support.site import Reply, page, redirect

TITLES = ["=1+1", '"a", é <b> & \uffff', "@b", "-c", "+d"]
HEADERS = {"Content-Encoding": "gzip", "X-Name": "caf\xe9"}


def html(title):
    return f"<title>{escape(title)}</title><nav>Menu</nav><p>gold".encode()


def test_every_format_has_all_that_it_should(serve, run, crawls, monkeypatch):
    monkeypatch.setattr(results, "ROWS_PER_QUERY", 2)
    pages = {f"/{n}": Reply(gzip.compress(html(t)), headers=HEADERS) for n, t in enumerate(TITLES)}
    links = page("/moved", "/gone", "/1", "/2", "/3", "/4", "/later?a&b", "/last")
    site = serve({"/": links, "/moved": redirect("/0")} | pages)
    crawl, _ = run(site.url, concurrency=1, budget={"pages": 7})

    def export(format, **options):
        return b"".join(crawls.export(crawl.id, format, **options))

    lines = map(json.loads, export("jsonl").splitlines())
    assert [(line["title"], line["text"]) for line in lines] == [(t, "gold") for t in TITLES]
    rows = csv.DictReader(io.StringIO(export("csv").decode()))
    assert [row["title"] for row in rows] == ["'=1+1", TITLES[1], "'@b", "'-c", "'+d"]
    rows = csv.DictReader(io.StringIO(export("csv", all_pages=True).decode()))
    assert [row["status"] for row in rows] == ["200", "200", "404", "200", "200", "200", "200"]

    for format in ("warc", "warc.gz"):
        found = {}
        for record in ArchiveIterator(io.BytesIO(export(format)), check_digests="raise"):
            found[record.rec_headers["WARC-Target-URI"]] = record.content_stream().read()
            assert record.rec_type == "warcinfo" or record.http_headers["X-Name"] == "caf"
        del found[None]
        assert found == {f"{site.url}/{n}": html(title) for n, title in enumerate(TITLES)}
    kinds = [r.rec_type for r in ArchiveIterator(io.BytesIO(export("warc", all_pages=True)))]
    assert (kinds.count("metadata"), kinds.count("response")) == (2, 5)

    graph = networkx.read_graphml(io.BytesIO(export("graphml")))
    paths = {node: url.removeprefix(site.url) for node, url in graph.nodes(data="url")}
    graph = networkx.relabel_nodes(graph, paths)
    assert (len(graph), graph.out_degree["/"]) == (10, 8)
    assert graph.edges["/moved", "/0"] == {"redirect": True}
    assert (graph.nodes["/1"]["title"], graph.nodes["/1"]["is_goal"]) == ('"a", é <b> & ', True)
    assert "outcome" not in graph.nodes["/later?a&b"]

    waiting = [(each.rank, each.url, each.parent) for each in crawls.frontier(crawl.id)]
    home = site.url + "/"
    assert waiting == [(1, home + "later?a&b", home), (2, home + "last", home)]


def store_goals(settings, crawl_id, count, body):
    database, batch = Database(settings), Batch()
    for n in range(1, count + 1):
        url, now = f"http://a.test/{n}", datetime.now(UTC)
        batch.urls.append(UrlRow(n, url))
        batch.pages.append(
            PageRow(n, n, Outcome.OK, None, 200, "text/plain", "", 0, now, [], [], 0, [], [])
        )
        batch.goals.append(
            Goal(url=url, title="", score=1, page_number=n, depth=0, parent=None, path=[])
        )
        batch.bodies.append(BodyRow(n, "text/plain", zlib.compress(body, 1), []))
    CrawlWriter.take(database, crawl_id).write(batch, Progress(pages=count, goals=count))
    database.close()


@embedded_only
def test_an_export_holds_one_body_at_a_time(settings, crawls, spec):
    crawl = crawls.submit(spec("a.test"))
    store_goals(settings, crawl.id, 100, os.urandom(100_000).hex().encode())  # 20 MB in all
    formats = FORMATS.keys() - {"targets.csv", "changes.jsonl"}
    # Another crawl first, or the modules that each format loads would count as its memory.
    store_goals(settings, (small := crawls.submit(spec("b.test"))).id, 1, b"Text")
    for format in formats:
        list(crawls.export(small.id, format))
    tracemalloc.start()
    sizes = {format: sum(map(len, crawls.export(crawl.id, format))) for format in formats}
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert min(sizes["jsonl"], sizes["warc"]) > 20_000_000
    assert peak < 5_000_000


def test_a_long_curve_is_thinned(settings, crawls, spec):
    crawl = crawls.submit(spec("a.test"))
    assert [tuple(dict(point).values()) for point in crawls.curve(crawl.id)] == [(0, 0)]
    store_goals(settings, crawl.id, 1001, b"")
    curve = [(point.pages, point.goals) for point in crawls.curve(crawl.id)]
    assert curve == [(n, n) for n in [*range(0, 1001, 3), 1001]]


@embedded_only
def test_a_warc_has_each_header_address_and_title_in_any_script(serve, run, crawls):
    sent = {
        "Link": '</café>; rel="preload"',
        "Content-Disposition": 'inline; filename="電池.html"',
        "X-Note": "é; a=b",
    }
    raw = {name: value.encode().decode("latin-1") for name, value in sent.items()}
    home = '<meta charset="utf-8">' + page("/é?q=電 池", title="Café\r\n電池")
    path = "/%C3%A9?q=%E9%9B%BB%20%E6%B1%A0"
    site = serve({"/": home, path: Reply("gold", headers=raw)})
    crawl, _ = run(site.url)
    for format in ("warc", "warc.gz"):
        file = io.BytesIO(b"".join(crawls.export(crawl.id, format, all_pages=True)))
        records = {
            each.rec_headers["WARC-Target-URI"]: (each.http_headers, each.content_stream().read())
            for each in ArchiveIterator(file, check_digests="raise")
        }
        headers, body = records[site.url + path]
        assert ({name: headers[name] for name in sent}, body) == (sent, b"gold")
        assert "title: Café 電池\r\n" in records[f"{site.url}/"][1].decode()
