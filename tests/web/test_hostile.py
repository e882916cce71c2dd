"""What is made to hurt a crawler is refused with its cause, and the crawl goes on."""

import gzip
import itertools
import subprocess
import sys
import time
import zlib

import brotli
import pytest

from crawler import Crawls, InputError, Settings
from crawler.http.codings import zstd
from tests.support.site import Reply, page, redirect

# From a small process between, because a child's peak starts at that of its parent.
PEAK_MEMORY = """import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"""
MEMORY_CAP = 500_000_000
GIGABYTE = [bytes(1_000_000)] * 1000


def packed(name, compressor, write="compress", finish="flush"):
    body = b"".join(map(getattr(compressor, write), GIGABYTE)) + getattr(compressor, finish)()
    return Reply(body, headers={"Content-Encoding": name})


def dripping():
    while True:
        yield b"x"
        time.sleep(0.1)


def hostile_pages():
    empty_blocks = itertools.chain([b"\x78\x9c"], itertools.repeat(b"\0\0\0\xff\xff" * 10_000))
    member = gzip.compress(bytes(10_000_000))
    left_open = "".join(f"<b id={number}>" for number in range(2000))
    return {
        "/gzip": (Reply(member * 100, headers={"Content-Encoding": "gzip"}), "too_large"),
        "/twice": (
            Reply(zlib.compress(member * 100), headers={"Content-Encoding": "gzip, deflate"}),
            "too_large",
        ),
        "/br": (packed("br", brotli.Compressor(quality=1), "process", "finish"), "too_large"),
        "/zstd": (packed("zstd", zstd.ZstdCompressor(1)), "too_large"),
        "/empty": (
            Reply(chunks=empty_blocks, headers={"Content-Encoding": "deflate"}),
            "unreadable",
        ),
        "/endless": (Reply(chunks=itertools.repeat(b"<p>x" * 10_000)), "too_large"),
        "/drips": (Reply(chunks=dripping()), "timeout"),
        "/header": (Reply(headers={"X": "x" * 1_000_000}), "unreadable"),
        "/nested": ("<div>" * 1_000_000, "too_complex"),
        "/unclosed": ("<span><div></span>" * 100_000, "too_complex"),
        "/deep-text": ("<div><a href=x>x</a>" * 2000 + "text " * 1_000_000, "too_complex"),
        "/many": ("<br>" * 2_000_000, "too_complex"),
        "/attributes": (f"<p {' '.join(f'a{n}' for n in range(500_000))}>", "too_complex"),
        "/copied": (f"<p>{left_open}" + "<p>x" * 100_000, "too_complex"),
        "/copied-large": (f"<p><b id={'x' * 5_000_000}>" + "<p>x" * 900, "too_complex"),
        "/attribute": (f'<a title="{"x" * 4_000_000}" href="/{"y" * 4_000_000}">', "ok"),
        "/entities": (
            Reply(
                '<!DOCTYPE a [<!ENTITY e0 "ha">'
                + "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
                + "]><html>&e12;</html>",
                headers={"Content-Type": "application/xhtml+xml"},
            ),
            "ok",
        ),
        "/nul": ("<title>\0&#0;&#xD800;</title><link rel=canonical href='/\0'>\0", "ok"),
        "/loop": (redirect("/pool"), "bad_redirect"),
        "/far": (redirect("/" + "x" * 9000), "bad_redirect"),
    }


def test_hostile_pages_are_refused_under_a_cap_on_memory(serve, forager, crawls, pages_of):
    pages = hostile_pages()
    routes = {path: reply for path, (reply, _) in pages.items()}
    site = serve({"/": page(*pages, "/end"), "/pool": redirect("/loop"), "/end": "gold"} | routes)
    forager.env["FORAGER_REQUEST_TIMEOUT"] = "15"
    command = [forager.path, "crawl", site.url, "--text", "gold", "--anytime", "--delay", "0"]
    peak = subprocess.check_output([sys.executable, "-c", PEAK_MEMORY, *command], env=forager.env)
    [crawl] = crawls.list()
    stored = pages_of(crawl)
    assert {path: stored[path].outcome for path in pages} == {
        path: outcome for path, (_, outcome) in pages.items()
    }
    assert all(each.detail for each in stored.values() if each.outcome != "ok")
    assert crawl.goals == 1
    if sys.platform == "linux":  # where ru_maxrss is in kilobytes
        assert int(peak) * 1024 < MEMORY_CAP


def test_what_a_limit_leaves_out_of_a_page_is_recorded(serve, run, pages_of):
    listing = "<urlset>" + "".join(f"<url><loc>/map{n}</loc></url>" for n in range(5)) + "</urlset>"
    rules = "Sitemap: /map\nSitemap: /dtd\nUser-agent: *\nDisallow: /0\nDisallow: /1/only"
    routes = {"/robots.txt": rules, "/map": listing, "/dtd": "<!DOCTYPE a><a/>"}
    site = serve(routes | {"/": page("/" + "x" * 200, *(f"/{number}" for number in range(9)))})
    limits = {"max_links": 3, "max_url_length": 200, "max_sitemap_urls": 2}
    limits["max_robots_bytes"] = rules.index("/only")
    crawl, _ = run(site.url, sitemaps=True, configure=limits)
    assert sorted(pages_of(crawl)) == ["/", "/1", "/2", "/map0", "/map1"]
    assert pages_of(crawl)["/"].detail.split("; ") == [
        "only the first 67 bytes of robots.txt were read",
        "only the first 3 links were read",
        "links longer than 200 characters: 1",
        f"sitemap {site.url}/map: it has more than 2 URLs",
        f"sitemap {site.url}/dtd: it has a DTD",
    ]


@pytest.mark.parametrize(
    ("limit", "fields", "message"),
    [
        ({"max_seeds": 1}, {"seeds": ["a.test", "b.test"]}, "seeds: 2 entries .*_MAX_SEEDS"),
        ({}, {"seeds": ["a.test/" + "x" * 9000]}, "seeds.0: 9,015 characters .* 8,192"),
        (
            {"max_targets": 1},
            {"goal": {"targets": [{"name": "a"}, {"name": "b"}]}},
            "goal.targets: .*_MAX_TARGETS",
        ),
    ],
)
def test_a_spec_beyond_a_limit_is_refused(spec, limit, fields, message):
    crawls = Crawls(Settings(**limit))
    for start in (crawls.start, crawls.submit):
        with pytest.raises(InputError, match=message):
            start(spec("a.test") | fields)
    assert crawls.list() == []


def test_a_vast_robots_txt_is_still_obeyed(serve, run):
    rules = "User-agent: *\n" + "".join(f"Disallow: /*a*{number}x\n" for number in range(20_000))
    site = serve({"/robots.txt": rules, "/": page(*(f"/a{number}x" for number in range(20_000)))})
    crawl, _ = run(site.url, budget={"pages": 5})
    assert (site.fetched, crawl.outcomes["robots_forbidden"]) == (["/"], 4)


def test_a_wide_crawl_keeps_few_sockets_open(serve, run):
    hosts, open_sockets = [f"http://host{number}.test/" for number in range(150)], []

    def count(_):
        open_sockets.append(len(proxy.connections))
        return "sand"

    proxy = serve(dict.fromkeys(hosts, count))
    assert run(*hosts, configure={"proxy": proxy.url}, concurrency=4)[0].pages == 150
    assert max(open_sockets) < 50
