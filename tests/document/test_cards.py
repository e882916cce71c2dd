import pytest

from crawler.document.cards import card_matches
from crawler.document.known_links import KnownLinks
from crawler.document.parsers import parse
from crawler.document.steering import (
    AFTER_WORD_BIT,
    BARE_CARD_BIT,
    CARD_SHIFT,
    HEADLINE_BIT,
    Steering,
)

FILLER = "Nothing much happened that day. " * 20
POST = """<h2><a href="/{0}">Post {0}</a></h2><p>{1}</p>
<p><a href="/{0}">Read more</a> <a rel="tag" class="tag" href="/tag{0}">Tag {0}</a></p>"""


def with_bit(html, bit, known=None):
    document = parse("http://a.test/", "text/html", html.encode(), known=known)
    matches = card_matches(document, Steering(["gold"]))
    return {url.removeprefix("http://a.test/") for url, bits in matches.items() if bits >> bit & 1}


@pytest.mark.parametrize("frame", ["{}", "<article>{}</article>"])
@pytest.mark.parametrize("golden", range(3))
def test_a_word_deep_in_a_post_counts_for_that_posts_links_alone(frame, golden):
    html = "".join(
        frame.format(POST.format(n, FILLER + "Gold! " * (n == golden) + "The end."))
        for n in range(3)
    )
    assert with_bit(html, HEADLINE_BIT) == {str(golden)}
    assert with_bit(html, BARE_CARD_BIT) == {"0", "1", "2"} - {str(golden)}
    assert {name for name in with_bit(html, AFTER_WORD_BIT) if "tag" in name} == {f"tag{golden}"}


def test_a_post_that_is_fetched_still_ends_the_card_before_it():
    known = KnownLinks()
    known.remember("http://a.test/1", [])
    html = POST.format(0, FILLER) + POST.format(1, "Gold " + FILLER) + POST.format(2, FILLER)
    assert "0" not in with_bit(html, CARD_SHIFT, known)


def test_a_listing_without_the_word_has_bare_cards_and_a_menu_none():
    html = (
        '<li><a href="/a">A</a><li><a href="/b">B</a>'
        + POST.format(0, FILLER)
        + POST.format(1, FILLER)
    )
    assert with_bit(html, BARE_CARD_BIT) == {"0", "1"}
