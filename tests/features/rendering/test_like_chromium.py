"""A page's text and requests are as in a plain Chromium, and what is held back is noted."""

import time
from collections import Counter

import pytest

from tests.support.browser import plain_texts
from tests.support.scripted import app, data, prose, script
from tests.support.site import Generated, Reply

HELPERS = """
    const get = (...how) => fetch(...how).then((r) => r.text());
    const race = (work, ms = 5000) =>
      Promise.race([work, new Promise((end) => setTimeout(end, ms, 'too late'))]).then(say);
    const inTurn = async (count, ask) => {
      let all = '';
      for (let n = 0; n < count; n++) all += await ask(n);
      say(all);
    };
    const load = (src) => new Promise((onload, onerror) =>
      document.head.append(
        Object.assign(document.createElement('script'), {src, onload, onerror})));
"""
POST = "get('/echo/Content-Type', {method: 'POST', body: %s}).then((t) => say(t.split(';')[0]))"
DATABASE = """new Promise((end) => (indexedDB.open('a').onupgradeneeded = (event) =>
    (event.target.result.createObjectStore('s').put('stored', 1).onsuccess = () => end('gold'))))"""
# It works for 1.5 s by the stamps of events, which are real time. A fixed amount of work would
# outlast its time-out on a busy machine.
KEYS = """(async () => {
    const until = new Event('').timeStamp + 1500, salt = new Uint8Array(9);
    const key = await crypto.subtle.importKey('raw', salt, 'PBKDF2', false, ['deriveBits']);
    while (new Event('').timeStamp < until)
      await crypto.subtle.deriveBits(
        {name: 'PBKDF2', hash: 'SHA-256', salt, iterations: 1e4}, key, 8);
    return 'gold';
})()"""
NAMES = {
    "socket.io": "load('/socket.io/socket.io.js').then(() => say(library))",
    "signalr": "load('/lib/signalr/signalr.js').then(() => say(library))",
    "sockjs": "get('/sockjs/info').then(say)",
    "media": "Promise.all(['/a.png', '/a.mp3', '/a.woff2'].map((url) => get(url))).then(say)",
    "svg": "get('/plan.svg', {headers: {Accept: 'image/svg+xml'}}).then((t) => say(t.length))",
    "verb": "load('/js/vote.js?v=3').then(() => say(library))",
}
REQUESTS = {
    "days": "inTurn(25, (n) => get(`/echo/Host?day=${1700000000000 + n * 86400000}`))",
    "ranges": "inTurn(25, (n) => get('/echo/Range', {headers: {Range: `bytes=${n}-${n}`}}))",
    "together": "Promise.all(Array.from({length: 25}, () => get('/a'))).then(say)",
    "job": "inTurn(8, () => get('/b'))",
    "language": "get('/echo/Accept-Language', {headers: {'Accept-Language': 'de'}}).then(say)",
    "english": "get('/echo/Accept-Language', {headers: {'Accept-Language': 'en-US'}}).then(say)",
    "key-1": "get('/echo/X-Key', {headers: {'X-Key': 'one'}}).then(say)",
    "key-2": "setTimeout(() => get('/echo/X-Key', {headers: {'X-Key': 'two'}}).then(say), 500)",
    "blob": POST % "new Blob(['a'], {type: 'text/x-a'})",
    "bytes": POST % "new Uint8Array([255, 0])",
    "form": POST % "(() => { const f = new FormData(); f.set('a', 'b'); return f })()",
    "blocking": "const x = new XMLHttpRequest(); x.open('GET', '/d', false); x.send();"
    "say(x.responseText)",
    "given-up": "const x = new XMLHttpRequest(); x.open('GET', '/late'); x.timeout = 200;"
    "x.ontimeout = x.onload = (event) => say(event.type); x.send()",
    "status": "fetch('/missing').then((r) => say(r.statusText))",
    "events": "const s = new EventSource('/events'); s.onmessage = (e) => (s.close(), say(e.data))",
}
RACES = {
    "import": "race(import('/module.js').then((module) => module.word))",
    "late-import": "setTimeout(() => race(import('/module.js?2').then((m) => m.word)), 500)",
    "database": f"setTimeout(() => race({DATABASE}), 500)",
    "key": f"race({KEYS})",
    "worker": "race(new Promise((end) => (new Worker('/slow.js').onmessage = (e) => end(e.data))))",
    "frames": "setTimeout(() => race(new Promise(requestAnimationFrame).then(() => 'gold')), 500)",
    "lost": "race(new Promise(() => {}), 300)",
    "spin": "get('/c'); setTimeout(() => { const t = Date.now(); while (Date.now() < t + 50);"
    "say('gold') })",
}
INTERFACES = {
    "domain": "document.domain = document.domain; say('gold')",
    "service": "navigator.serviceWorker.register('/lib/sw.js').then((r) => say(r.scope))",
    "font": "document.fonts.add(new FontFace('A', 'url(/missing.woff2)'));"
    "document.fonts.load('9px B').then(() => say('gold'))",
    "picture": "Object.assign(new Image(), {src: '/plan.svg', onload: () => say('gold')})",
    "submit": "const f = main.appendChild(document.createElement('form'));"
    "f.onsubmit = (e) => (e.preventDefault(), say('gold')); f.requestSubmit()",
    "cookie": "if (!document.cookie) { document.cookie = 'a=1'; location.reload() }"
    "else say(document.cookie)",
    "stored": "if (!sessionStorage.a) { sessionStorage.a = localStorage.a = 'kept';"
    "location.reload() } else say(sessionStorage.a + localStorage.a)",
    "routed#/a": "if (!localStorage.a) { localStorage.a = 1; location.reload() }"
    "else say(location.hash)",
    "gate": "document.cookie = 'gate=open'; location.reload()",
}
NOT_SENT = ("/favicon.ico", "/robots.txt", "/lib/sw.js")
DATED = {"Content-Type": "text/plain", "Last-Modified": "Mon, 01 Jun 2026 00:00:00 GMT"}
FILES = {
    "/module.js": script("export const word = 'gold'"),
    "/slow.js": script("setTimeout(() => postMessage('gold'), 600)"),
    "/plan.svg": Reply(
        "<svg xmlns='http://www.w3.org/2000/svg'/>", headers={"Content-Type": "image/svg+xml"}
    ),
    "/events": Reply("data: gold\n\n", headers={"Content-Type": "text/event-stream"}),
    "/late": lambda _: time.sleep(4) or data(0),
    "/missing": Reply(status=404),
}


def routes(codes):
    def gate(headers):
        is_open = "gate=open" in (headers["Cookie"] or "")
        return app("", "<p>Behind the gate") if is_open else app(INTERFACES["gate"])

    def answer(target):
        path = target.partition("?")[0]
        folder, _, name = path[1:].partition("/")
        if path == "/page/gate":
            return gate
        if folder == "page":
            [code] = [code for key, code in codes.items() if key.partition("#")[0] == name]
            return app(HELPERS + code, f"<h1>{name}</h1>")
        if folder == "echo":
            return lambda headers: Reply(
                f"[{headers[name]}]", headers=DATED if name == "X-Key" else {}
            )
        return FILES.get(path) or (script("library = 'gold'") if ".js" in path else data(path))

    return Generated(answer)


@pytest.mark.parametrize(
    "codes", [NAMES, REQUESTS, RACES, INTERFACES], ids=["names", "requests", "races", "interfaces"]
)
def test_a_page_has_the_text_and_makes_the_requests_that_it_does_there(serve, read, codes):
    site, paths = serve(routes(codes)), [f"/page/{name}" for name in codes]
    texts = plain_texts(site.url + path for path in paths)
    expected = dict(zip(paths, map(str.split, texts), strict=True))
    requests, bodies = set(site.log), [body for _, body in site.posts]
    site.log.clear()
    site.posts.clear()

    pages = read(site, *paths)

    assert {path: page.text.split() for path, page in pages.items()} == expected
    stood_in = {"/plan.svg"} if codes is INTERFACES else set()
    assert set(site.log) - {*NOT_SENT} == requests - {*NOT_SENT} - stood_in
    assert Counter(len(body) for _, body in site.posts) == Counter(map(len, bodies))
    assert {path for path, page in pages.items() if page.detail} <= {"/page/service"}
    assert read.crawl.kept_out == []


def test_a_time_out_does_not_run_out_while_requests_wait_for_their_turns(serve, read):
    many = "Promise.all([...'abcdefgh'].map((n) => %s)).then(() => 'gold', () => 'too late')"
    codes = {
        "timer": f"race({many % 'load(`/1${n}.js`)'}, 1500)",
        "date": "const start = new Date();"
        f"{many % 'get(`/2${n}`)'}.then((word) => say(new Date() - start < 1500 && word))",
        "signal": many % "get(`/3${n}`, {signal: AbortSignal.timeout(1500)})" + ".then(say)",
        "request": many % "new Promise((onload, ontimeout) => { const x = new XMLHttpRequest();"
        "x.open('GET', `/4${n}`); Object.assign(x, {onload, ontimeout, timeout: 1500}).send() })"
        + ".then(say)",
    }
    pages = read(serve(routes(codes)), *(f"/page/{n}" for n in codes), politeness={"delay": 0.15})
    assert {page.text.split()[1] for page in pages.values()} == {"gold"}
    assert {page.detail for page in pages.values()} == {None}


def test_a_shell_that_sets_a_cookie_and_leaves_takes_it_along(serve, read):
    site = serve(routes({"hop": "document.cookie = 'gate=open'; location = '/page/gate'"}))
    assert read(site, "/page/hop")["/page/hop"].text == "Behind the gate"
    assert site.fetched == ["/page/hop", "/page/gate"]


def test_a_web_font_seems_to_load_and_closed_shadow_roots_are_read(serve, read):
    style = "<style>@font-face {font-family: A; src: url(/a.woff2)}</style>"
    pages = {
        "/font": app(
            "document.fonts.load('9px A').then((f) => say(`gold ${f.length}`))", "", style
        ),
        "/face": app("new FontFace('A', 'url(/a.woff2)').load().then(() => say('gold 2'))"),
        "/closed": app(
            "const root = box.attachShadow({mode: 'closed'});"
            "root.innerHTML = `<p>gold ${box.shadowRoot}`",
            "<div id=box></div>",
        ),
        "/declared": app("", "<div><template shadowrootmode=closed><p>gold 4</template></div>"),
        "/patient": app("setTimeout(() => (main.innerText = 'gold 5'), 12000)", "<p>Loading…"),
    }
    site = serve(pages)
    found = read(site, *pages)
    assert [found[path].text for path in pages] == [f"gold {n}" for n in (1, 2, "null", 4, 5)]
    assert set(site.fetched) == set(pages)


def test_what_a_page_cannot_have_is_noted_and_counted(serve, read):
    def open_stream(_):
        def events():
            yield b"data: gold\n\n"
            time.sleep(5)

        return Reply(chunks=events(), headers={"Content-Type": "text/event-stream"})

    counted = {
        "/socket": ("new WebSocket(`ws://${location.host}/live`)", "not opened: ws://"),
        "/stream": ("new EventSource('/events').onmessage = (e) => say(e.data)", "event stream"),
        "/poll": ("(function on() { fetch('/state').then(on) })()", "not answered: "),
        "/form": ("say('<form id=f method=post></form>'); f.submit()", "submitted a form"),
        "/stuck": ("say('Loading…')", "still says that it is loading"),
        "/again": ("localStorage.a += 1; location.reload()", "reloaded only 3 times"),
    }
    only_noted = {
        "/beacon": ("navigator.sendBeacon('/count')", "/count (a beacon)"),
        "/frame": ("say('<iframe src=/inner></iframe>')", "/inner (a frame)"),
        "/shared": ("new SharedWorker('/shared.js')", "shared worker"),
    }
    cases = counted | only_noted
    pages = {path: app(code, prose(path)) for path, (code, _) in cases.items()}
    site = serve(pages | {"/events": open_stream, "/state": data(0)})
    found = read(site, *cases)

    assert {
        p: found[p].detail for p, (_, note) in cases.items() if note not in str(found[p].detail)
    } == {}
    assert found["/stream"].text.endswith("gold")
    counts = {each.cause: each.count for each in read.crawl.kept_out}
    assert counts["incomplete"] == len(counted)
    assert site.posts == []


def test_a_tracker_is_loaded_only_for_a_page_that_needs_it(serve, run, crawls):
    tag = "<script src=http://www.googletagmanager.com/{}.js></script>"
    proxy = serve(
        {
            "http://shop.test/needs": app("say(tags.word)", prose(1), tag.format("a")),
            "http://shop.test/counts": app("say('gold')", prose(2), tag.format("b")),
            "http://www.googletagmanager.com/a.js": script("tags = {word: 'gold'}"),
        }
    )
    seeds = ["http://shop.test/needs", "http://shop.test/counts"]
    crawl, _ = run(*seeds, configure={"proxy": proxy.url}, render="always")

    assert (crawl.goals, crawl.kept_out) == (2, [])
    assert {page.url: page.detail for page in crawls.pages(crawl.id)} == {
        seeds[0]: None,
        seeds[1]: "left out: http://www.googletagmanager.com/b.js (a tracker)",
    }
    assert "http://www.googletagmanager.com/b.js" not in proxy.log


def test_an_app_that_is_served_with_404_is_read_where_it_has_a_page(serve, read):
    code = "say(location.pathname == '/guide' ? 'gold' : `Keine Seite ${location.pathname}`)"
    shell, plain = Reply(app(code), 404), Reply(app("", prose(1)), 404)
    site = serve({"/guide": shell, "/gone": shell, "/plain": plain})
    pages = read(site, *site.routes, render="auto")

    assert {path: (page.outcome, page.detail) for path, page in pages.items()} == {
        "/guide": ("ok", "its app is served with HTTP 404"),
        "/gone": ("http_error", "HTTP 404"),
        "/plain": ("http_error", "HTTP 404"),
    }
    assert pages["/guide"].text == "gold"
    assert sorted(site.fetched) == sorted(site.routes)
