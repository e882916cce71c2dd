import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler.page.parsers import main_text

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
    ],
)
def test_what_surrounds_the_content_is_left_out(html):
    assert main_text("text/html", html.encode()) == TEXT


def test_blocks_are_lines_and_code_keeps_its_shape():
    html = f"<main><pre>if a:\n    <b>b</b></pre><table><tr><td>1<td>2</table><ul>{LINKS}</ul>"
    assert main_text("text/html", html.encode()) == "if a:\n    b\n1 2\nHome\nShop\nAbout"


def test_other_media():
    assert main_text("text/plain; charset=latin-1", b"<p>caf\xe9\n") == "<p>café\n"
    assert main_text("application/pdf", b"%PDF") is None


TAGS = ["main", "nav", "pre", "ul class=menu", "a href=/", "table", "td", "article", "frameset"]
PIECES = [f"<{slash}{tag}>" for tag in TAGS for slash in ("", "/")] + ["word "]


@given(st.lists(st.sampled_from(PIECES), max_size=30))
def test_any_nesting_gives_only_words_of_the_page(pieces):
    assert set(main_text("text/html", "".join(pieces).encode()).split()) <= {"word"}
