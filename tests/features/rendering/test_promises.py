"""What holds for a plain request holds for all that the browser asks for."""

import json
import select
import socket
import ssl
import time
from contextlib import ExitStack, suppress
from itertools import pairwise

import pytest
import trustme

from crawler.features.rendering.browser.launch import launch_options
from tests.support.browser import chromium
from tests.support.scripted import app, data, script
from tests.support.site import Generated, Reply

OUTSIDE = "127.0.0.2"
WAYS_OUT = {
    "fetch": "fetch(`http://${to}/`, {mode: 'no-cors'})",
    "script": "document.head.append(make('script', {src: `http://${to}/`}))",
    "redirect": "fetch(`/away?${to}`, {mode: 'no-cors'})",
    "frame": "main.append(make('iframe', {src: `http://${to}/`}))",
    "websocket": "new WebSocket(`ws://${to}/`)",
    "worker": "new Worker(`/worker.js?${to}`)",
    "shared worker": "new SharedWorker(`/worker.js?${to}`)",
    "service worker": "ServiceWorkerContainer.prototype.register"
    ".call(navigator.serviceWorker, `/worker.js?${to}`)",
    "beacon": "navigator.sendBeacon(`http://${to}/`)",
    "last beacon": "addEventListener('pagehide', () => navigator.sendBeacon(`http://${to}/`))",
    "prefetch": "document.head.append(make('link', {rel: 'prefetch', href: `http://${to}/`}))",
    "preconnect": "document.head.append(make('link', {rel: 'preconnect', href: `http://${to}/`}))",
    "speculation": "document.head.append(make('script', {type: 'speculationrules',"
    "text: JSON.stringify({prefetch: [{urls: [`http://${to}/`]}]})}))",
    "pop-up": "setTimeout(() => open(`http://${to}/`), 1500)",
    "webtransport": "new WebTransport(`https://${to}/`)",
    "webrtc": "call(`stun:${to}`)",
    "webrtc over tcp": "call(`turn:${to}?transport=tcp`)",
}
SURE_WAYS = set(WAYS_OUT) - {"preconnect"}  # which Chromium leaves out in a private context
HELPERS = """
    const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
    function call(urls) {
      const peer = (window[urls] = new RTCPeerConnection({
        iceServers: [{urls, username: 'a', credential: 'b'}],
      }));
      peer.createDataChannel('a');
      peer.setLocalDescription();
    }
"""
WORKER = "const to = location.search.slice(1); fetch(`http://${to}/`); new WebSocket(`ws://${to}/`)"


@pytest.fixture
def listeners():
    """For each way out, a TCP and a UDP socket of ours on one port outside the allowed network."""
    with ExitStack() as sockets:
        found = {}
        for name in WAYS_OUT:
            while name not in found:
                try:
                    tcp = sockets.enter_context(socket.create_server((OUTSIDE, 0)))
                except OSError:
                    pytest.skip(f"needs the loopback address {OUTSIDE}")
                udp = sockets.enter_context(socket.socket(type=socket.SOCK_DGRAM))
                with suppress(OSError):
                    udp.bind(tcp.getsockname())
                    found[name] = tcp, udp
        yield found


def test_no_way_out_reaches_an_address_that_the_guard_refuses(serve, read, listeners):
    tries = "".join(
        f"try {{ const to = '{OUTSIDE}:{listeners[name][0].getsockname()[1]}'; {code} }} catch {{}}"
        for name, code in WAYS_OUT.items()
    )

    def answer(target):
        path, _, to = target.partition("?")
        if path == "/linger":
            time.sleep(2)
        return {
            "/": app(f"{HELPERS}{tries}fetch('/linger').then(() => say('all tried'))"),
            "/linger": data(""),
            "/away": Reply(status=302, headers={"Location": f"http://{to}/"}),
            "/worker.js": script(WORKER),
        }.get(path)

    def reached():
        return {name for name, pair in listeners.items() if select.select(pair, [], [], 0)[0]}

    site = serve(Generated(answer))
    page = read(site, "/")["/"]
    assert page.text == "all tried"
    assert "is not a public address" in page.detail
    assert reached() == set()

    with chromium() as unguarded:  # so that the page is known to try in earnest
        tab = unguarded.new_page()
        tab.goto(site.url, wait_until="commit")
        tab.get_by_text("all tried", exact=True).wait_for()
        tab.goto("about:blank")
        for _ in range(100):
            if not reached() >= SURE_WAYS:
                tab.wait_for_timeout(100)
    assert reached() >= SURE_WAYS


def test_robots_txt_limits_and_actions_hold_for_what_a_page_loads(serve, read):
    head = (
        "<link rel=stylesheet href=/a.css><script src=/private/a.js></script>"
        "<script src=/large.js></script><link rel=prefetch href=/later.js>"
    )
    body = "<img src=/a.png><video src=/a.mp4 autoplay></video><p>Text"
    code = """
        fetch('/logout');
        fetch('/item', {method: 'DELETE'});
        fetch('/graph', {method: 'POST', body: '{"query": "mutation { a }"}'});
        fetch('/next', {headers: {'Next-Router-Prefetch': '1'}});
        fetch('/busy', {method: 'POST', body: 'a'});
        navigator.sendBeacon('/count');
    """
    css = "@font-face {font-family: a; src: url(/a.woff2)} p {font: 9px a; background: url(/c.png)}"
    site = serve(
        {
            "/robots.txt": Reply("User-agent: *\nDisallow: /private/"),
            "/": app(code, body, head),
            "/a.css": Reply(css, headers={"Content-Type": "text/css"}),
            "/large.js": script(f"document.title = 'Run'; // {'a' * 6000}"),
            "/busy": Reply(status=502),
            "/greedy": app("for (const n of 'abcdefghijklmnop') fetch(`/many/${n}`); say('Many')"),
            "/swollen": app("say('a '.repeat(5000))"),
        }
    )
    limits = {"max_body_bytes": 5000, "max_render_requests": 6}
    pages = read(site, "/", "/greedy", "/swollen", configure=limits)

    many = [target for target in site.fetched if target.startswith("/many/")]
    assert len(many) == 6
    assert sorted(set(site.fetched) - {*many, *pages}) == ["/a.css", "/busy", "/large.js"]
    assert len(site.posts) == 1
    assert (pages["/"].title, pages["/"].text) == ("App", "Text")
    assert pages["/"].detail.startswith("not loaded: ")
    assert pages["/swollen"].outcome == "too_large"
    causes = {each.cause: each for each in read.crawl.kept_out}
    assert causes["incomplete"].count == 2
    assert "FORAGER_MAX_RENDER_REQUESTS" in causes["limit"].option


def test_each_request_waits_for_its_turn_and_a_page_is_not_blamed_for_that(serve, read):
    code = "Promise.all([...'abcde'].map((n) => fetch(location + n))).then(() => say(location))"
    site = serve({"/1": app(code), "/2": app(code)}, latency=0.05)
    pace = {"politeness": {"delay": 0.5}, "budget": {"pages": 2}}
    pages = read(site, "/1", "/2", configure={"max_render_seconds": 4}, **pace)
    assert {(page.text, page.detail) for page in pages.values()} == {
        (site.url + p, None) for p in pages
    }
    assert (read.crawl.pages, read.crawl.requests, len(site.log)) == (2, 13, 13)
    # The server notes a request when it gets to it, which on a busy machine can be late.
    assert sorted(later - earlier for earlier, later in pairwise(site.times))[3] > 0.4


def test_secrets_stay_with_their_site_and_requests_go_through_the_proxy(serve, run):
    cors = {"Access-Control-Allow-Origin": "*"}
    ours = app(
        "document.cookie = 'made=3'; say(document.cookie + ' <a href=http://other.test/>on</a>');"
        "fetch('/own').then(() => fetch('/then')); fetch('http://cdn.test/file')"
    )
    theirs = app(
        "fetch('http://shop.test/private', {credentials: 'include'})"
        ".then((r) => r.text()).then(say, () => say('refused'))"
    )
    proxy = serve(
        {
            "http://shop.test/": Reply(ours, headers={"Set-Cookie": "seen=1"}),
            "http://shop.test/own": data(0, **{"Set-Cookie": "later=4; HttpOnly"}),
            "http://shop.test/private": data("secret"),
            "http://cdn.test/file": data(0, **cors),
            "http://other.test/": theirs,
        }
    )
    _, goals = run(
        "http://shop.test/",
        configure={"proxy": proxy.url},
        render="always",
        goal={"all": True},
        scope={"mode": "web"},
        content=["text"],
        user_agent="Ours/1",
        headers={"X-Key": "key", "Cookie": "typed=5"},
        cookies="#HttpOnly_shop.test\tFALSE\t/\tFALSE\t0\tlogin\t2",
    )

    def sent(url):
        headers = proxy.headers[url]
        return headers["X-Key"], set(filter(None, (headers["Cookie"] or "").split("; ")))

    assert [goal.text for goal in goals] == ["seen=1; made=3 on", "refused"]
    first = {"typed=5", "seen=1", "login=2", "made=3"}
    assert sent("http://shop.test/own") == ("key", first)
    assert sent("http://shop.test/then") == ("key", {*first, "later=4"})
    assert sent("http://cdn.test/file") == sent("http://shop.test/private") == (None, set())
    assert {headers["User-Agent"] for headers in proxy.headers.values()} == {"Ours/1"}
    assert "http://cdn.test/robots.txt" in proxy.log


def test_https_odd_cookies_and_error_bodies_reach_the_page(serve, read, tmp_path):
    authority, tls = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    code = "fetch('/no', {method: 'POST', body: 'a'}).then((r) => r.json()).then(say)"
    cookies = ["safe=1; Secure", "latin=\xe9", "utf=\xc3\xa9", "__Host-a=1; Secure; Path=/"]
    site = serve(
        {
            "/": Reply(app(code), headers={"Set-Cookie": cookies}),
            "/no": Reply('"There is none"', status=404),
        },
        tls=tls,
    )
    page = read(site, "/", configure={"ca_file": tmp_path / "ca.pem"})["/"]
    assert (page.text, page.detail) == ("There is none", None)
    sent = site.headers["/no"]["Cookie"].split("; ")
    assert set(sent) == {"safe=1", "utf=\xc3\xa9", "__Host-a=1"}


def test_no_page_and_no_crawl_finds_what_another_has_left(serve, read):
    code = """
        const left = [localStorage.a, sessionStorage.a, window.name, document.cookie];
        localStorage.a = sessionStorage.a = window.name = document.cookie = 'a=1';
        onpagehide = () => (localStorage.a = 1);
        indexedDB.databases().then((all) => {
          indexedDB.open('a');
          say(JSON.stringify([location.pathname, left.join(''), all.length]));
        });
    """
    site = serve({"/1": app(code, head="<script src=/a.js></script>"), "/a.js": script("")})
    site.routes["/2"] = site.routes["/1"]
    for crawls in (1, 2):
        pages = read(site, "/1", "/2", configure={"browser_tabs": 1})
        assert all(json.loads(page.text) == [path, "", 0] for path, page in pages.items())
        assert site.log.count("/a.js") == crawls


@pytest.mark.parametrize(("user", "has_sandbox"), [(0, False), (1000, True)])
def test_the_sandbox_is_on_unless_we_are_root(monkeypatch, user, has_sandbox):
    monkeypatch.setattr("os.geteuid", lambda: user)
    monkeypatch.setenv("FORAGER_API_TOKEN", "secret")
    options = launch_options("chromium")
    assert options["chromium_sandbox"] is has_sandbox
    assert "secret" not in options["env"].values()
