"""Pages are read as a browser reads them."""

import gzip
import ssl
import zlib

import brotli
import pytest
import trustme

from crawler import ForagerError, InputError, Settings
from crawler.http.codings import zstd
from tests.support.site import Reply, page, redirect


def titles(goals):
    return sorted(goal.title for goal in goals)


def test_encodings(serve, run):
    def html(codec, word, header="", meta=""):
        body = f"{meta}<title>{word}</title>gold {codec} {header} {len(meta)}".encode(codec)
        return word, Reply(body, headers={"Content-Type": f"text/html{header}"})

    cases = [
        html("utf-16", "café", "; charset=koi8-r"),
        html("utf-8-sig", "café", meta="<meta charset=latin1>"),
        html("koi8-r", "золото", "; charset=KOI8-R", "<meta charset=latin1>"),
        html("shift_jis", "金の延べ棒", meta="<meta charset=shift_jis>"),
        html("cp1252", "“café”", "; charset=iso-8859-1"),
        html("utf-8", "café", "; charset=iso-8859-1"),
        html("cp1252", "le café est servi", "; charset=utf-8", "<meta charset=utf-8>"),
        html("koi8-r", "золото", "; charset=utf-8", "<meta charset=koi8-r>"),
        html("utf-8", "café", "; charset=nonsense"),
        html("ascii", "plain", "; charset=utf-16"),
        html("utf-8", "金"),
        html("cp1251", "всё то золото, что блестит"),
    ]
    routes = {f"/{number}": reply for number, (_, reply) in enumerate(cases)}
    _, goals = run(serve({"/": page(*routes) + "<meta"} | routes).url)
    assert titles(goals) == sorted(word for word, _ in cases)


def test_content_codings(serve, run, pages_of):
    def raw_deflate(data):
        return zlib.compress(data, wbits=-15)

    codings = [
        ("gzip", gzip.compress),
        ("X-Gzip", gzip.compress),
        ("gzip", lambda data: gzip.compress(data[:9]) + gzip.compress(data[9:]) + b"\0\0"),
        ("deflate", zlib.compress),
        ("deflate", raw_deflate),
        ("br", brotli.compress),
        ("zstd", zstd.compress),
        ("zstd", lambda data: zstd.compress(data[:9]) + zstd.compress(data[9:])),
        ("gzip, br", lambda data: brotli.compress(gzip.compress(data))),
    ]
    routes = {"/plain": Reply("gold", headers={"Content-Encoding": "UTF-8"})}
    for number, (name, pack) in enumerate(codings):
        body = pack(f"{'sand ' * 50_000} gold {number}".encode())
        routes[f"/whole{number}"] = Reply(body, headers={"Content-Encoding": name})
        routes[f"/cut{number}"] = Reply(body[:-12], headers={"Content-Encoding": name})
    body = gzip.compress(b"gold without a trailer")[:-8]
    routes["/bare"] = Reply(body, headers={"Content-Encoding": "gzip"})
    site = serve({"/": page(*routes)} | routes)
    crawl, goals = run(site.url)
    assert len(goals) == len(codings) + 2
    cut = [each for path, each in pages_of(crawl).items() if "cut" in path]
    assert {(each.outcome, each.detail[-9:]) for each in cut} == {("unreadable", "cut short")}
    assert site.headers["/"]["Accept-Encoding"] == "gzip, deflate, br, zstd"


def test_links_in_xhtml_frames_image_maps_and_under_a_base(serve, run):
    xhtml = '<html><head><title/><script src="s"/></head><body><a href="from-xhtml"/>'
    old = '<a href="/find?q=é">'.encode("cp1252")
    routes = {
        "/": '<frameset><frame src="x"><frame src="map"><frame src="old"></frameset>',
        "/x": Reply(
            f"{xhtml}<![CDATA[<gold>]]>", headers={"Content-Type": "application/xhtml+xml"}
        ),
        "/map": '<base href="/in/"><map><area href=" a\n/../b "></map><iframe src="\\c"></iframe>',
        "/old": Reply(old, headers={"Content-Type": "text/html; charset=latin1"}),
    }
    site = serve(routes)
    assert len(run(site.url)[1]) == 1
    assert set(site.fetched) == {*routes, "/from-xhtml", "/in/b", "/c", "/find?q=%E9"}


def test_international_and_impossible_host_names(serve, run):
    home = "http://xn--bcher-kva.test/"
    links = ["http://BÜCHER.test/é", "http://a..b.test/", "http://xn--bcher-kva.test:80/é"]
    proxy = serve({home: page(*links), f"{home}%C3%A9": "gold"})
    crawl, goals = run("http://bücher.test", configure={"proxy": proxy.url}, scope={"mode": "web"})
    assert ([goal.url for goal in goals], crawl.pages, crawl.errors) == ([f"{home}%C3%A9"], 3, 1)


def test_a_prompt_refresh_is_a_redirect_and_a_late_one_is_a_link(serve, run, pages_of):
    def refresh(content):
        return f'<meta http-equiv="Refresh" content="{content}">gold {content}'

    routes = {
        "/moved": refresh("0; URL='/new'"),
        "/header": Reply("gold", headers={"Refresh": "1;url=/newer"}),
        "/late": refresh("30, url=/later"),
        "/reloads": refresh("0"),
        "/noscript": f"<noscript>{refresh('0;url=/plea')}</noscript>gold",
        "/loop": refresh("0;url=/pool"),
    }
    targets = {"/new": "gold 1", "/newer": "gold 2", "/later": "gold 3", "/pool": refresh("0;loop")}
    site = serve({"/": page(*routes)} | routes | targets)
    crawl, goals = run(site.url)
    found = {goal.url.removeprefix(site.url) for goal in goals}
    assert found == {"/new", "/newer", "/late", "/later", "/reloads", "/noscript"}
    assert pages_of(crawl)["/loop"].outcome == "bad_redirect"
    assert crawl.pages == 1 + len(routes) + len(["/later", "/plea"])


def test_cookies_go_back_as_they_came_and_only_where_they_belong(serve, run):
    cookies = ["token=a/b=c; Path=/", "inner=1; Path=/in", "gone=1; Max-Age=0"]
    site = serve({"/": Reply(page("/a", "/in/b"), headers={"Set-Cookie": cookies})})
    run(site.url)
    sent = {path: sorted(site.headers[path]["Cookie"].split("; ")) for path in ("/a", "/in/b")}
    assert sent == {"/a": ["token=a/b=c"], "/in/b": ["inner=1", "token=a/b=c"]}


def test_a_private_authority_is_trusted_only_if_it_is_named(serve, run, tmp_path):
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(ca_file := tmp_path / "ca.pem")
    site = serve({"/": redirect("/a"), "/a": "gold"}, tls=context)
    with pytest.raises(ForagerError, match=r"certificate of .* failed: unable to get local issuer"):
        run(site.url)
    assert len(run(site.url, configure={"ca_file": ca_file})[1]) == 1
    with pytest.raises(ForagerError, match="mismatch"):
        run(site.url.replace("127.0.0.1", "localhost"), configure={"ca_file": ca_file})


@pytest.mark.parametrize(("text", "cause"), [("hello", "holds no certificate"), (None, "No such")])
def test_a_wrong_ca_file_is_named(monkeypatch, tmp_path, text, cause):
    if text:
        (tmp_path / "ca").write_text(text)
    monkeypatch.setenv("FORAGER_CA_FILE", str(tmp_path / "ca"))
    with pytest.raises(InputError, match=f"FORAGER_CA_FILE: .*{cause}"):
        Settings.from_environment()


def test_sitemaps_as_text_and_as_feeds(serve, run):
    site = serve({"/": "sand"} | {f"/{number}": f"gold {number}" for number in range(3)})
    site.routes |= {
        "/robots.txt": "Sitemap: /urls.txt\nSitemap: /rss\nSitemap: /atom",
        "/urls.txt": Reply(f"{site.url}/0\n", headers={"Content-Type": "text/plain"}),
        "/rss": "<rss><channel><item><link>/1</link></item></channel></rss>",
        "/atom": '<feed><entry><link href="/2"/></entry></feed>',
    }
    assert len(run(site.url, sitemaps=True)[1]) == 3


def test_every_way_in_which_html_names_a_page(serve, run):
    followed = """<link rel="next" href="/1"><link rel="Prev" href="/2"><link rel=up href="/3">
        <link rel="alternate" hreflang="de" href="/4"><meta name="citation_pdf_url" content="/5">
        <link rel="alternate" type="application/pdf" href="/6"><embed src="/7"><object data="/8">
        </object><select><option value="de">A<option value="/9">B</select><q cite="/10">A</q>
        <blockquote cite="/11">A</blockquote><img longdesc="/12"><svg><a xlink:href="/13"/></svg>
        <iframe srcdoc="<a href='/14'>A</a>"></iframe>
        <form action="/15"><button>On</button></form>"""
    passed_over = """<link rel="stylesheet" href="/no"><link rel="icon" href="/no"><img src="/no">
        <link rel="alternate" type="application/json" href="/no"><link rel="preload" href="/no">
        <link rel="alternate stylesheet" href="/no"><script src="/no"></script>
        <form action="/no" method="post"><button>A</button></form>
        <form action="/no"><input name="q"><button>A</button></form>"""
    header = '</no>; rel=preload; title="a, <b>", </0>; rel="next"'
    site = serve({"/": Reply(followed + passed_over, headers={"Link": header})})
    run(site.url)
    assert set(site.fetched) == {"/", *(f"/{number}" for number in range(16))}


def test_a_listing_whose_next_page_is_only_in_its_head(serve, run):
    routes = {
        f"/list{n}": f'<link rel="next" href="/list{n + 1}">' + page(*(f"/{n}{c}" for c in "abc"))
        for n in range(3)
    }
    site = serve(routes | {f"/{n}{c}": f"gold {n}{c}" for n in range(3) for c in "abc"})
    assert len(run(f"{site.url}/list0", strategy="auto")[1]) == 9


def test_pictures_and_sounds_in_a_page_are_fetched_only_as_goals(serve, run):
    files = {
        "/a.png": Reply(b"a", headers={"Content-Type": "image/png"}),
        "/b.mp3": Reply(b"b", headers={"Content-Type": "audio/mpeg"}),
    }
    html = '<img src="a.png"><img src="c.gif"><audio><source src="b.mp3"></audio>'
    site = serve({"/": html} | files)
    assert len(run(site.url, goal={"content_types": ["png", "mp3"]})[1]) == 2
    assert sorted(site.fetched) == ["/", *files]


@pytest.mark.parametrize(
    ("pattern", "text", "matches"),
    [
        ("Jose\u0301", "Jos\xe9", True),
        ("Jos\xe9", "Jose\u0301", True),
        ("Jos[e\u0301x]$", "Jos\xe9", True),
        ("Jose", "Jose\u0301", False),
        ("\ud55c", "\u1112\u1161\u11ab", True),
        ("Donaudampfer", "Donau&shy;damp&#8203;fer", True),
        ("10\xa0km", "10 km", True),
        ("e-mail", "e\u2011mail", True),
        ("office", "o\ufb03ce", True),
        (r"\x{AD}", "Donau&shy;dampfer", True),
        ("(?i)\\b\xe9mile\\b", "by \xc9mile.", True),
        ("\\bJos\xe9\\b", "Jos\xe9 says", True),
        ("\\bJos\xe9\\b", "Jos\xe9phine", False),
    ],
)
def test_a_regex_matches_what_a_reader_sees(serve, run, pattern, text, matches):
    site = serve({"/": f"<title>{text}</title>{text}"})
    assert run(site.url, goal={"text": pattern, "title": pattern})[0].goals == matches


def test_a_regex_matches_a_url_as_a_browser_shows_it(serve, run):
    site = serve({"/": page("/café", "/thé"), "/caf%C3%A9": "a"})
    _, goals = run(site.url, goal={"url": "cafe\u0301"}, scope={"exclude": "thé"})
    assert ([goal.url for goal in goals], len(site.fetched)) == ([f"{site.url}/caf%C3%A9"], 2)
