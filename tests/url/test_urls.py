import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler.url import urls


@pytest.mark.parametrize(
    ("typed", "url"),
    [
        ("docs.test", "https://docs.test/"),
        (" docs.test/a b?q=1#top ", "https://docs.test/a%20b?q=1"),
        ("//docs.test/a", "https://docs.test/a"),
        ("docs.test:443", "https://docs.test/"),
        ("docs.test:80/a", "http://docs.test/a"),
        ("docs.test:8080/a", "http://docs.test:8080/a"),
        ("docs.test?next=http://b.test", "https://docs.test/?next=http://b.test"),
        ("localhost:8000", "http://localhost:8000/"),
        ("127.0.0.1/a", "http://127.0.0.1/a"),
        ("[::1]:8000", "http://[::1]:8000/"),
        ("bücher.test", "https://xn--bcher-kva.test/"),
        ("HTTP://Docs.Test/a/../b", "http://docs.test/b"),
    ],
)
def test_what_a_typed_seed_means(typed, url):
    assert urls.from_typed(typed) == url


@pytest.mark.parametrize(
    "typed",
    ["", "two words", "/tmp/a.html", "./a.html", "a..b.test", "mailto:a", "http://u:p@a.test/"],
)
def test_what_is_no_seed(typed):
    with pytest.raises(ValueError, match=r"URL|host name"):
        urls.from_typed(typed)


@pytest.mark.parametrize(
    ("reference", "url"),
    [
        ("../c#x", "http://a.test/c"),
        ("?q=a%26b", "http://a.test/b/page?q=a%26b"),
        ("//me:pw@b.test/@x", "http://b.test/@x"),
        ("javascript:go()", None),
        ("http://[", None),
    ],
)
def test_resolve(reference, url):
    assert urls.resolve(reference, "http://a.test/b/page") == url


@given(st.text() | st.text("/.:@?#%[] \\ahtps1"))
def test_a_resolved_url_is_canonical(reference):
    url = urls.resolve(reference, "http://a/b/")
    if url is not None:
        assert urls.resolve(url, "https://other.test/") == url
        assert url.startswith(urls.origin(url) + urls.path(url))
        assert urls.origin(url).endswith("//" + urls.host(url))
        assert url.isascii()
        assert " " not in url
