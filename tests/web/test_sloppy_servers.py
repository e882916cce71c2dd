"""What Chromium reads, a crawl reads."""

import asyncio
import gzip

import pytest
from hypothesis import given
from hypothesis import strategies as st
from playwright.sync_api import Error as BrowserError

from crawler import Settings
from crawler.http.client import HttpTransport
from crawler.http.guard import Guard
from crawler.http.messages import BodyPolicy, Request
from tests.support.browser import chromium
from tests.support.site import Reply, page

OK, HTML = b"HTTP/1.1 200 OK\r\n", b"Content-Type: text/html\r\n"
BODY = b"<p>gold @@</p>"
LENGTH = b"Content-Length: %d\r\n" % len(BODY)
CHUNKS = b"%x\r\n%s\r\n0\r\n\r\n" % (len(BODY), BODY)


def answer(*lines, status=OK, body=BODY):
    return b"".join([status, HTML, *lines, b"\r\n", body])


READ = {
    "curly-quotes": answer("“X-Frame-Options”: DENY\r\n".encode(), LENGTH),
    "no-colon": answer(b"this is no header\r\n", LENGTH),
    "no-name": answer(b": value\r\n", LENGTH),
    "space-in-name": answer(b"Cache Control: no\r\n", b"X-A : b\r\n", LENGTH),
    "folded": answer(b"X-A: one\r\n\ttwo\r\n", LENGTH),
    "control": answer(b"X-A: \x01\x7f\r\n", LENGTH),
    "length-twice": answer(LENGTH, LENGTH),
    "length-as-a-list": answer(b"Content-Length: %d, %d\r\n" % (len(BODY), len(BODY))),
    "length-no-number": answer(b"Content-Length: unknown\r\n"),
    "length-negative": answer(b"Content-Length: -1\r\n"),
    "more-than-its-length": answer(LENGTH, body=BODY + b"\r\n<!-- cached -->"),
    "length-and-chunks": answer(
        b"Content-Length: 3\r\n", b"Transfer-Encoding: chunked\r\n", body=CHUNKS
    ),
    "chunked-twice": answer(b"Transfer-Encoding: chunked\r\n" * 2, body=CHUNKS),
    "no-coding": answer(b"Transfer-Encoding: identity\r\n", LENGTH),
    "chunks-in-1.0": answer(b"Transfer-Encoding: chunked\r\n", status=b"HTTP/1.0 200 OK\r\n"),
    "chunks-padded": answer(
        b"Transfer-Encoding: chunked\r\n", body=CHUNKS.replace(b"\r", b" \r", 1)
    ),
    "chunks-bare": answer(b"Transfer-Encoding: chunked\r\n", body=CHUNKS.replace(b"\r", b"")),
    "chunks-and-more": answer(b"Transfer-Encoding: chunked\r\n", body=CHUNKS + b"rubbish"),
    "chunks-and-trailer": answer(
        b"Transfer-Encoding: chunked\r\n", body=CHUNKS[:-2] + b"no colon\r\n\r\n"
    ),
    "line-feeds": answer(LENGTH).replace(b"\r", b""),
    "blank-line-first": b"\r\n" + answer(LENGTH),
    "no-reason": answer(LENGTH, status=b"HTTP/1.1 200\r\n"),
    "odd-status": answer(LENGTH, status=b"http/1.1  200OK\r\n"),
    "odd-version": answer(LENGTH, status=b"HTTP/2 200\r\n"),
    "early-hints": b"HTTP/1.1 103 Early Hints\r\nno colon\r\n\r\n" + answer(LENGTH),
    "two-types": OK + b"Content-Type: image/png\r\n" + HTML + b"\r\n" + BODY,
    "whole-part": answer(
        b"Content-Range: bytes 0-%d/%d\r\n" % (len(BODY) - 1, len(BODY)),
        status=b"HTTP/1.1 206 Partial Content\r\n",
    ),
}
REFUSED = {
    "lengths-differ": answer(LENGTH, b"Content-Length: 3\r\n"),
    "listed-lengths-differ": answer(b"Content-Length: 14, 3\r\n"),
    "nul": answer(b"X-A: \0\r\n", LENGTH),
    "not-http": b"SSH-2.0-OpenSSH_9.2 gold\r\n\r\n",
}


@pytest.fixture
def site(serve):
    answers = (READ | REFUSED).items()
    routes = {
        f"/{name}": Reply(raw=raw.replace(b"@@", b"%02d" % number))
        for number, (name, raw) in enumerate(answers)
    }
    return serve({"/": page(*routes)} | routes)


def test_sloppy_answers_are_read_and_doubtful_ones_refused(site, run, pages_of):
    pages = pages_of(run(site.url)[0])
    assert [name for name in READ if not pages[f"/{name}"].is_goal] == []
    assert {pages[f"/{name}"].outcome for name in REFUSED} == {"unreadable"}


def test_chromium_agrees(site):
    def shows_gold(tab, name):
        try:
            tab.goto(f"{site.url}/{name}")
        except BrowserError:
            tab.wait_for_url("chrome-error://chromewebdata/")
            return False
        return "gold" in tab.inner_text("body")

    with chromium() as browser:
        tab = browser.new_page()
        assert [name for name in READ | REFUSED if shows_gold(tab, name)] == list(READ)


@pytest.mark.parametrize("span", ["bytes 0-3/900", "bytes 4-7/8", "bytes 0-3/*", None])
def test_a_part_that_nobody_asked_for_is_no_goal(serve, run, span):
    part = Reply("gold", 206, {"Content-Range": span} if span else {})
    crawl, goals = run(serve({"/": page("/a"), "/a": part}).url)
    assert (goals, crawl.outcomes["unreadable"]) == ([], 1)


@pytest.mark.parametrize("rest", [b"", b"zz\r\n", b"1\r\nab\r\n0\r\n\r\n", b"1" * 99_999], ids=len)
def test_chunks_that_break_off_are_no_goal(serve, run, rest):
    chunks = CHUNKS.removesuffix(b"0\r\n\r\n") + rest
    broken = Reply(raw=answer(b"Transfer-Encoding: chunked\r\n", body=chunks))
    crawl, goals = run(serve({"/": page("/a"), "/a": broken}).url)
    assert (goals, crawl.outcomes["unreadable"]) == ([], 1)


@pytest.mark.parametrize("is_chunked", [False, True])
def test_a_long_body_is_whole_although_more_follows_it(serve, run, is_chunked):
    body = b"sand " * 600_000 + b"gold"
    framed = b"%x\r\n%s\r\n0\r\n\r\n" % (len(body), body) if is_chunked else body
    line = b"Transfer-Encoding: chunked" if is_chunked else b"Content-Length: %d" % len(body)
    assert run(serve({"/": Reply(raw=answer(line + b"\r\n", body=framed + b"more"))}).url)[1]


def test_a_status_stands_whatever_its_body(serve, run, pages_of):
    broken = {"Content-Encoding": "gzip"}
    routes = {
        "/moved": Reply("plain", 301, {"Location": "/a", **broken}),
        "/a": Reply(gzip.compress(b"gold"), headers=broken),
        "/closed": Reply("plain", 403, broken),
    }
    crawl, goals = run(serve({"/": page("/moved", "/closed")} | routes).url)
    assert (len(goals), pages_of(crawl)["/closed"].detail) == (1, "HTTP 403")


@given(st.sampled_from(sorted(READ)), st.lists(st.integers(1, 40), max_size=6))
def test_it_does_not_matter_how_an_answer_is_cut_into_packets(name, sizes):
    async def answer_in_pieces(reader, writer):
        await reader.readuntil(b"\r\n\r\n")
        rest = READ[name]
        for size in [*sizes, len(rest)]:
            writer.write(rest[:size])
            rest = rest[size:]
            await asyncio.sleep(0.001)
        writer.close()

    async def fetch():
        async with await asyncio.start_server(answer_in_pieces, "127.0.0.1") as server:
            url = f"http://127.0.0.1:{server.sockets[0].getsockname()[1]}/"
            transport = HttpTransport(
                Settings(request_timeout=5), Guard(trusted_names={"127.0.0.1"})
            )
            try:
                return await transport.send(Request(url, BodyPolicy.up_to(99)))
            finally:
                await transport.aclose()

    assert asyncio.run(fetch()).body.data == BODY


def test_a_site_that_wants_a_browsers_questions_gets_them(serve, run):
    def only_if(html, name, value):
        return lambda headers: html if value in headers.get(name, "-") else Reply("{}", 404)

    site = serve({})
    site.routes |= {
        "/": only_if(page("/a", "/b"), "Accept", "text/html"),
        "/a": only_if("gold a", "Accept-Language", "*"),
        "/b": only_if("gold b", "Referer", site.url),
    }
    assert len(run(site.url)[1]) == 2
    assert "Referer" not in site.headers["/"]
    assert site.headers["/"]["User-Agent"].startswith("Forager/")


def test_another_site_is_not_told_where_the_crawl_came_from(serve, run):
    other = serve({"/": "gold"})
    run(serve({"/": page(other.url)}).url, scope={"mode": "web"})
    assert "Referer" not in other.headers["/"]
