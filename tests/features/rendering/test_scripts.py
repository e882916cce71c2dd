import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler.document.limits import DEFAULT_LIMITS
from crawler.document.parsers import parse
from crawler.features.rendering.scripts import added_text, is_shell, scripts_of
from crawler.url import urls
from crawler.url.tracking import untracked

CODE = "<script src=/app.js></script>"
MENU = "<nav><a href=/a>Our products</a> <a href=/b>About us</a></nav><footer>Ours</footer>"
PROSE = "<p>" + "A sentence of the page's own. " * 10


def document(html, url="http://a.test/", *, routes=False):
    return parse(url, "text/html", html.encode(), DEFAULT_LIMITS._replace(routes=routes))


@pytest.mark.parametrize(
    ("html", "expected"),
    [
        (f"<div id=root></div>{CODE}", True),
        (f"<p>Un instant{CODE}", True),
        (f"{MENU}<app-root>Loading...</app-root>{CODE}", True),
        (f"{MENU}<main><h1>Jobs</h1><ul data-list></ul></main>{CODE}", True),
        (f"{MENU}<div id=app><div class='big spinner'></div></div>{CODE}", True),
        (f"{MENU}<noscript><b>Enable JavaScript.</b></noscript>{CODE}", True),
        (f"{MENU}<h1>Jobs</h1><script>document.write(jobs)</script>", True),
        (f"{MENU}<div id=root></div>", False),
        ("<div id=root></div><script type=application/ld+json>{}</script>", False),
        (f"{MENU}<h1>Thanks</h1><div class=clear></div>{CODE}", False),
        (f"{MENU}<h1>Thanks</h1><footer><div id=modal></div></footer>{CODE}", False),
        (f"{MENU}{PROSE}<div id=comments></div>{CODE}", False),
    ],
)
def test_a_shell_has_scripts_and_next_to_nothing_of_its_own(html, expected):
    assert is_shell(document(html)) is expected


def test_at_a_glance_only_the_plainest_shells_count():
    stub = document(f"<main><p>{'Few words. ' * 9}</p><div id=more></div></main>{CODE}")
    assert (is_shell(stub), is_shell(stub, thorough=False)) == (True, False)
    assert is_shell(document(f"{MENU}<div id=root></div>{CODE}"), thorough=False)


def test_a_template_is_told_by_its_scripts_and_its_empty_elements():
    def of(html):
        return scripts_of(document(html))

    assert of(PROSE) is None
    assert of(f"{PROSE}{CODE}<script>page = 1</script>") == of("<script src='../app.js?v=2'>")
    assert of(f"<div id=a1></div>{CODE}") == of(f"<div id=a22> </div>{CODE}") != of(CODE)
    assert of(CODE).template != of(f"{CODE}<script src=more.js></script>").template


def test_added_text_is_the_new_words_of_the_main_part():
    plain = document(f"<main><h1>Tea</h1><pre>brew now</pre>{PROSE}</main>")
    shown = (
        f"<main><h1>Tea</h1><pre><b>brew</b> now Copy</pre>{PROSE}<p>Only 9 €<p>Tea</main>{MENU}"
    )
    assert sorted(added_text(plain, document(shown)).values()) == [len("Copy"), len("Only 9 €")]


@pytest.mark.parametrize(
    ("written", "expected"),
    [
        ("#/guide", "/docs/#/guide"),
        ("#!/guide#part", "/docs/#!/guide"),
        ("#!guide", "/docs/#!guide"),
        ("other?utm_source=a#/a b?id=1&gclid=2", "/docs/other#/a%20b?id=1"),
        ("next", "/docs/next"),
        *((mark, "/docs/") for mark in ("#/", "#!/", "#!", "#part", "#part/one", "#a#/b")),
    ],
)
def test_a_hash_route_is_a_page_only_where_pages_are_rendered(written, expected):
    html = f'<a href="{written}">On</a>'
    [link] = document(html, "http://a.test/docs/#/deep/page", routes=True).links
    assert link.url == f"http://a.test{expected}"
    assert all("#" not in link.url for link in document(html).links)


@given(st.text("#/!?a&= .%", max_size=12).filter(lambda text: "//" not in text))
def test_a_url_with_a_route_is_canonical(written):
    if url := urls.resolve(written, "http://a.test/b#/c", routes=True):
        assert urls.resolve(url, url, routes=True) == urls.from_typed(url, routes=True) == url
        assert urls.without_route(url) == urls.resolve(written, "http://a.test/b")
        assert untracked(url) == url


@pytest.mark.parametrize("piece", ["<script ", "<script>", "<div id=", "<noscript>", "<a-b>  "])
def test_unfinished_markup_is_no_shell(piece):
    assert not is_shell(document(f"{PROSE}<a href=/a>a</a><!--{piece * 20_000}-->{CODE}"))
