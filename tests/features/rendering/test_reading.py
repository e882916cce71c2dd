"""What the browser waits for, what it does to a page, and what it makes of it."""

from crawler.features.rendering.browser.traffic import MAX_REPEATS
from tests.support.scripted import app, data, prose, script
from tests.support.site import Generated, Reply

TALL = "<div style='height:3000px'></div>"


def test_content_that_comes_late_is_waited_for(serve, read):
    worker = "fetch('/fast').then((r) => r.json()).then((word) => postMessage(word))"
    pages = {
        "/timer": app("setTimeout(() => setTimeout(say, 2000, 'gold'), 3000)"),
        "/clock": app(
            "const t = Date.now(), i = setInterval(() => Date.now() - t > 2500 &&"
            "(clearInterval(i), say('gold')), 100)"
        ),
        "/slow": app("fetch('/slowly').then((r) => r.json()).then(say)"),
        "/deadline": app(
            "const stop = new AbortController();"
            "setTimeout(() => fetch('/fast', stop).then((r) => r.json()).then(say), 1000);"
            "setTimeout(() => stop.abort(), 4000)"
        ),
        "/post": app("fetch('/fast', {method: 'POST', body: 'é'}).then((r) => r.json()).then(say)"),
        "/worker": app("new Worker('/worker.js').onmessage = (event) => say(event.data)"),
        "/database": app("indexedDB.open('a').onsuccess = () => say('gold')"),
        "/module": app("import('/old/main.js')"),
        "/polling": app("setInterval(() => fetch(`/fast?${Date.now()}`), 100); say('gold')"),
        "/restless": app(
            "say('gold'); (function on() { document.title = Math.random();"
            "requestAnimationFrame(on) })(); setTimeout(() => main.remove(), 20000)"
        ),
    }
    others = {
        "/worker.js": script(worker),
        "/old/main.js": Reply(status=302, headers={"Location": "/new/main.js"}),
        "/new/main.js": script("import {word} from './word.js'; main.append(word)"),
        "/new/word.js": script("export const word = 'gold'"),
    }
    slow = serve({"/": data("gold", **{"Access-Control-Allow-Origin": "*"})}, latency=0.7)
    others["/slowly"] = Reply(status=307, headers={"Location": f"{slow.url}/"})
    known = {
        path: html + f"<title>{path}</title><a href={path}.>.</a>" for path, html in pages.items()
    }
    site = serve(Generated(lambda t: data("gold") if "/fast" in t else (known | others).get(t)))

    read_pages = read(site, *pages)

    assert {
        path: "gold" in (page.text or "") for path, page in read_pages.items()
    } == dict.fromkeys(pages, True)
    assert [path for path, page in read_pages.items() if page.detail] == ["/polling"]
    assert [body for _, body in site.posts] == ["é".encode()]
    assert MAX_REPEATS <= sum("/fast?" in target for target in site.log) < 2 * MAX_REPEATS


def test_a_consent_dialog_does_not_take_the_place_of_the_story(serve, read):
    story = "The river rose in the night, and the lower town was under water by the morning."
    code = f"""
        main.innerHTML = '<h1>Floods</h1><p>{story}';
        setTimeout(() => {{
          main.setAttribute('aria-hidden', true);
          document.body.insertAdjacentHTML('beforeend', '<div role=dialog><h1>Your privacy</h1>' +
            '<p>We and our partners store cookies on your device, and measure adverts.'.repeat(40));
        }}, 100)"""
    assert read(serve({"/": app(code)}), "/")["/"].text == f"Floods\n{story}"


def test_open_shadow_roots_are_read_in_place(serve, read):
    code = """
        customElements.define('x-card', class extends HTMLElement {
          connectedCallback() {
            this.attachShadow({mode: 'open'}).innerHTML = '<style>b {}</style>' +
              '<h1><slot name=title>No title</slot></h1><x-price></x-price><slot></slot>';
          }
        });
        customElements.define('x-price', class extends HTMLElement {
          connectedCallback() {
            this.attachShadow({mode: 'open'}).innerHTML = '<p class=price>9 €</p>';
          }
        });
        JSON.stringify = Array.prototype.map = Element.prototype.append = null;
    """
    body = "<x-card><p>Boils water.</p><span slot=title>Kettle</span><i slot=no>Unseen</i></x-card>"
    site = serve({"/": app(code, body)})
    page = read(site, "/", extract={"price": "x-card .price"})["/"]
    assert page.markdown.split("\n\n") == ["# Kettle", "9 €", "Boils water."]
    assert page.fields == {"price": "9 €"}


def test_scrolling_and_load_more_are_bounded(serve, read):
    more = "let n = 0; const more = () => say(`<b>item-${n++}</b>${TALL}`); more();"
    more = f'const TALL = "{TALL}"; {more}'
    site = serve(
        {
            "/endless": app(
                more + "onscroll = () => innerHeight + scrollY + 5 > document.body.scrollHeight"
                "&& setTimeout(more, 300)"
            ),
            "/pane": app(
                more + "main.style = 'height:300px;overflow:auto'; main.onscroll = () =>"
                "n < 3 && main.scrollTop + 305 > main.scrollHeight && more()"
            ),
            "/midway": app(
                "new IntersectionObserver(([seen]) => seen.isIntersecting &&"
                "(lazy.innerHTML = '<b>item-0</b>')).observe(lazy)",
                f"{TALL}<div id=lazy></div>{TALL}",
            ),
            "/button": app(
                "let n = 0; go.onclick = () => n < 2 && say(`<b>item-${n++}</b>`)",
                "<button>Show more</button><a id=go href=#>Mehr laden…</a>",
            ),
        }
    )
    pages = read(site, *site.routes, configure={"max_scrolls": 5}, extract={"items": ["b"]})
    assert {path: len(page.fields["items"]) for path, page in pages.items()} == {
        "/endless": 6,
        "/pane": 3,
        "/midway": 1,
        "/button": 2,
    }
    assert {path for path, page in pages.items() if page.detail} == {"/endless"}
    assert [each.option for each in read.crawl.kept_out] == ["FORAGER_MAX_SCROLLS"]


def test_no_form_is_submitted_and_nothing_else_is_clicked(serve, read):
    body = (
        "<form action=/get><button>Load more</button><input type=submit value='Show more'></form>"
        "<form id=late method=post action=/post></form><form id=early action=/search></form>"
        "<button>Accept all</button><button>Read more</button><button disabled>Load more</button>"
        "<button hidden>Load more</button><a href=/next>Load more</a><iframe src=/frame></iframe>"
    )
    code = "onclick = () => fetch('/clicked'); early.submit(); setTimeout(() => late.submit(), 99)"
    site = serve({"/": app(code, body)})
    assert read(site, "/")["/"].outcome == "ok"
    assert site.fetched == ["/"]


def test_a_page_that_replaces_its_content_keeps_the_first_and_all_links(serve, run):
    rows = "const show = (n) => (rows.innerHTML = `<a href=/row/${n}>Row</a> text of row ${n}`);"
    site = serve(
        {
            "/list": app(
                rows + "show(0); onscroll = () => scrollY && show(1)", f"<p id=rows></p>{TALL}"
            ),
            "/teaser": app(
                "go.onclick = () => { history.pushState(0, '', '/whole'); main.innerText = 'E' }",
                "<p>The teaser</p><button id=go>See more</button>",
            ),
        }
    )
    fields = {"render": "always", "goal": {"all": True}, "content": ["text"]}
    _, goals = run(f"{site.url}/list", f"{site.url}/teaser", **fields)
    texts = {goal.url.removeprefix(site.url): goal.text for goal in goals}
    assert "text of row 0" in texts["/list"]
    assert "The teaser" in texts["/teaser"]
    assert set(site.fetched) == {"/list", "/teaser", "/row/0", "/row/1", "/whole"}


def test_a_script_that_leaves_is_a_redirect_or_a_link(serve, run, crawls):
    routed = app(
        "say(location.hash == '#/deep' ? 'gold' : '<a href=#part>a</a> <a href=#/b>b</a>')"
    )
    site = serve(
        {
            "/empty": "<script>location.replace('/moved#/deep')</script>",
            "/moved": Reply(status=301, headers={"Location": "/app/"}),
            "/app/": routed,
            "/full": app("setTimeout(() => (location = '/app/'), 3000)", f"gold {prose(1)}"),
            "/again": app("say('more gold'); setTimeout(() => location.reload(), 10)"),
        }
    )
    crawl, goals = run(
        *(site.url + path for path in ("/empty", "/full", "/again")), render="always"
    )
    assert {goal.url.removeprefix(site.url) for goal in goals} == {"/app/#/deep", "/full", "/again"}
    assert {page.url.removeprefix(site.url) for page in crawls.pages(crawl.id)} == {
        *("/empty", "/full", "/again", "/app/", "/app/#/b")
    }
    assert site.log.count("/again") == 1


def test_an_old_encoding_and_a_wrong_label_are_read_as_without_a_browser(serve, run, tmp_path):
    html = "<meta charset=windows-1251><p>золото <a href='/q?я'>я</a><script>0</script>"
    site = serve({"/old": Reply(html.encode("cp1251")), "/wrong": html.replace("я", "z")})
    fields = {"render": "always", "goal": {"text": "золото"}}
    crawl, _ = run(f"{site.url}/old", f"{site.url}/wrong", **fields)
    assert crawl.goals == 2
    assert sorted(site.fetched) == ["/old", "/q?%FF", "/q?z", "/wrong"]
