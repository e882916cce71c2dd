import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler.document.directives import read_refresh, robots_tags
from crawler.url.tracking import untracked

HOME = "http://a.test/"


@pytest.mark.parametrize(
    ("header", "tags"),
    [
        ("noindex,nofollow", (True, True)),
        ("max-image-preview: none", (False, False)),
        ("unavailable_after: Fri, 25 Jun 2100 15:00:00 GMT, noindex", (True, False)),
        ("otherbot: noindex, forager: nofollow", (False, True)),
    ],
)
def test_x_robots_tag(header, tags):
    assert robots_tags([], [header], "Forager/1.0") == tags


@pytest.mark.parametrize(
    ("value", "refresh"),
    [
        ("0;url=a", (0, HOME + "a")),
        (' 5.5 , URL = "a" b', (5, HOME + "a")),
        ("0 urn", (0, HOME + "urn")),
        ("3", None),
        ("soon; url=a", None),
        ("0; url=javascript:go()", None),
    ],
)
def test_refresh(value, refresh):
    assert read_refresh(value, HOME) == refresh


@given(st.text("01.;, url='\"/:\0x", max_size=12))
def test_any_refresh_names_a_url_or_nothing(value):
    refresh = read_refresh(value, HOME)
    assert refresh is None or (refresh.seconds >= 0 and refresh.url.startswith("http://"))


KEPT = ["id=1", "sid=12", "session=keynote", "q=utm_a%26b", "xutm_a=1", "sid=0123456789abcdef01"]
DROPPED = ["utm_source=a", "FBCLID=1", "PHPSESSID=a", "gclid"]


@given(st.lists(st.sampled_from(KEPT + DROPPED), min_size=1))
def test_only_tracking_is_taken_from_a_query(pairs):
    kept = "&".join(pair for pair in pairs if pair in KEPT)
    assert untracked(f"{HOME}?{'&'.join(pairs)}") == f"{HOME}?{kept}".removesuffix("?")
