import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler.document.parsers import parse
from tests.support.content import handed, main_text

STORY = "<h1>Tides</h1><p>The <b>moon</b>\n pulls the sea, twice a day.</p>"
TEXT = "Tides\nThe moon pulls the sea, twice a day."
LINKS = "<li><a href=/a>Home</a><li><a href=/b>Shop</a><li><a href=/c>About</a>"


@pytest.mark.parametrize(
    "html",
    [
        f"<div>Welcome</div><main>{STORY}<nav>Next</nav></main><p>Imprint",
        f"<p>Welcome</p><div role=main>{STORY}<script>x</script></div>",
        f"<p>Welcome</p><article><header>{STORY}</header><footer>Share</footer></article>",
        f"<header>Shop</header><nav>Home</nav>{STORY}<aside>Ad</aside><footer>2026</footer>",
        f"<div class=has-sidebar><div id=left_sidebar>Archive</div>{STORY}</div>",
        f"<ul>{LINKS * 20}</ul>{STORY}",
        f"{STORY}<footer>{'More words than the story has. ' * 9}</footer>",
        f"{STORY}<div class='wide site-footer'>{'More words than the story has. ' * 9}</div>",
        f"<div id=header>Shop</div><select><option>Archive</select>{STORY}",
        f"<nav>{STORY}",
        f"<main></main>{STORY}",
        f"<main>{STORY}</main><div class=sidebar>{'More words than the story has. ' * 9}</div>",
        f"<main><header>Shop</header><div role=main>{STORY}</div></main>",
        f"{STORY}<div id=comments>{'More words than the story has. ' * 9}</div>",
        f"<main><ol class=breadcrumb>{LINKS}</ol>{STORY}</main><noscript>No scripts</noscript>",
    ],
)
def test_what_surrounds_the_content_is_left_out(html):
    assert main_text("text/html", html.encode()) == TEXT


def test_blocks_are_lines_and_code_keeps_its_shape():
    html = f"<main><pre>if a:\n    <b>b</b></pre><table><tr><td>1<td>2</table><ul>{LINKS}</ul>"
    assert main_text("text/html", html.encode()) == "if a:\n    b\n1 2\nHome\nShop\nAbout"


def test_a_list_of_links_in_a_table_of_data_is_no_menu():
    html = f"{STORY * 3}<table><tr><th>Pages<td><ul>{LINKS}</ul></table>"
    assert handed(html).text.endswith("Pages\nHome\nShop\nAbout")


def test_cells_that_span_millions_of_others_give_only_their_text():
    table = "<table>" + "<tr><td rowspan=9999 colspan=99>a" * 2000
    assert handed(PUBLISHED + LONG + table).text.split("\n") == PARAGRAPHS + ["a"] * 2000


def test_other_media():
    assert main_text("text/plain; charset=latin-1", b"<p>caf\xe9\n") == "<p>café\n"
    assert main_text("application/pdf", b"%PDF") is None
    assert main_text("image/png", b"\x89PNG") is None


PUBLISHED = '<meta property="og:type" content="article">'
PARAGRAPHS = [
    f"On day {day} the river rose again, and the people of the valley carried their goods uphill."
    for day in range(8)
]
LONG = "".join(f"<p>{each}</p>" for each in PARAGRAPHS)
TEASER = "<h2>Read next</h2><p><a href=/next>Another story</a> that you may like.</p>"


@pytest.mark.parametrize("head", ["", PUBLISHED])
@pytest.mark.parametrize(
    "html",
    [
        f"<article>{TEASER}</article><aside>{LONG}</aside>",
        f"<article>{TEASER}</article><div>{LONG}</div>",
        f"<main>{TEASER}</main><div>{LONG}</div>",
        f"<article>{TEASER}</article><aside class=sidebar>{LONG}</aside>",
        f"<article>{TEASER * 14}</article><div>{LONG}</div>",
        f"<main> </main>{LONG}",
        f"<main><p>Loading</main><div role=complementary>{LONG}</div>",
        f"<div id=app></div><noscript>{LONG}</noscript>",
        f"<div aria-hidden=true><h1>Floods</h1>{LONG}</div><dialog>Cookies?</dialog>",
        f"<body class=node-forum><p>Who saw the flood?<div id=comments>{LONG}</div>",
    ],
)
def test_most_of_the_prose_is_never_lost(head, html):
    read_by_a_verdict = parse("http://a.test/", "text/html", (head + html).encode()).content.text
    for text in (read_by_a_verdict, handed(head + html).text):
        assert set(PARAGRAPHS) <= set(text.split("\n"))


def test_an_article_loses_its_boxes_and_keeps_its_headline_code_tables_and_lists():
    html = (
        "<meta property=article:published_time content=2026-05-01>"
        "<main><div class=top>Weather and traffic</div><h1>Floods</h1>"
        f"<div class=entry-content>{LONG}<div class=newsletter><p>Sign up for our daily letter."
        "</div><div><pre>level = 3</pre></div><table><tr><th>Day<th>Level<tr><td>1<td>3 m</table>"
        "<ul><li><a href=/map>A map</a></ul></div>"
        f"<div class=related>{TEASER}</div><div><p>All the news of the valley.</div></main>"
    )
    rest = ["level = 3", "Day Level", "1 3 m", "A map"]
    assert handed(html).text.split("\n") == ["Floods", *PARAGRAPHS, *rest]


def test_a_part_of_an_article_is_no_box_for_the_words_in_its_name():
    parts = "<h2 id=social-housing>Homes</h2><p class=authority>The council has built ten more."
    assert "Homes\nThe council" in handed(f"{PUBLISHED}<article>{LONG}{parts}{LONG}").text


def test_a_manual_keeps_its_notes_and_its_sections_whatever_they_are_called():
    html = (
        '<meta name=generator content="Docutils"><link type="application/rss+xml" href=/feed>'
        f"<h1>Syntax<a class=headerlink href=#syntax>¶</a></h1>{LONG}"
        "<section id=comments><h2>Comments</h2><pre><span class=comments># so</span></pre>"
        "</section><section id=cookies><p>See <a href=/jar>the jar</a></section>"
        "<aside class=footnote>1</aside>"
    )
    rest = ["Comments", "# so", "See the jar", "1"]
    assert handed(html).text.split("\n") == ["Syntax", *PARAGRAPHS, *rest]


@pytest.mark.parametrize("code", ["a<br>  b", "<div>a</div><div>  b</div>", "<div>a</div>\n  b"])
def test_the_lines_of_code_however_they_are_marked(code):
    assert handed(f"<pre>{code}</pre>").text == "a\n  b"


TAGS = ["main", "nav", "pre", "ul class=menu", "a href=/", "table", "td", "article", "frameset"]
PIECES = [f"<{slash}{tag}>" for tag in TAGS for slash in ("", "/")] + ["word "]


@given(st.lists(st.sampled_from(PIECES), max_size=30))
def test_any_nesting_gives_only_words_of_the_page(pieces):
    for head in ("", PUBLISHED):
        assert set(handed(head + "".join(pieces)).text.split()) <= {"word"}
