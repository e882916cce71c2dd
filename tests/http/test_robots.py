import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler.http.rules import MAX_CRAWL_DELAY, Rules


@pytest.mark.parametrize(
    ("body", "allowed"),
    [
        (b"", True),
        (b"User-agent: *\nDisallow: /a", False),
        (b"\xef\xbb\xbfUser-agent: *\r\nDisallow: /a", False),
        (b"\xef\xbbUser-agent: *\rDisallow: /a", False),
        (b"User-agent: forager/9.9\nDisallow: /", False),
        (b"User-agent: Other\nDisallow: /", True),
        (b"User-agent: *\nDisallow: /\n\nUser-agent: Forager\nAllow: /", True),
        (b"User-agent: *\nDisallow: /\nAllow: /a/*.html$", True),
        (b"User-agent: For\nDisallow: /", True),
        (b"User-agent: Forager-News\nDisallow: /", True),
        (b"User-agent: Forager the crawler\nDisallow: /", False),
        (b"User-agent: *\nDisallow: /\nUser-agent: forager\nDisallow:", True),
        (b"User-agent: Forager\nCrawl-delay: 1\nNoise: x\nUser-agent: b\nDisallow: /", False),
        (b"User-agent: Forager\nDisallow: /x\nUser-agent: FORAGER\nDisallow: /a", False),
        (b"User-agent: *\nDisallow: /x\xc2\x85Disallow: /\x0cDisallow: /", True),
        (b"Disallow: /\nUser-agent: *", True),
        (b"useragent *\ndissallow /a # sloppy", False),
    ],
)
def test_rules(body, allowed):
    assert Rules(body, "Forager/0.1").allows("http://a.test/a/b.html") is allowed


@pytest.mark.parametrize(
    ("value", "delay"),
    [("1.5", 1.5), ("99999", MAX_CRAWL_DELAY), ("-1", 0), ("nan", 0), ("soon", 0)],
)
def test_crawl_delay(value, delay):
    assert Rules(f"User-agent: *\nCrawl-delay: {value}".encode(), "Forager").crawl_delay == delay


def test_another_crawlers_delay_is_not_ours():
    assert (
        Rules(b"User-agent: b\nCrawl-delay: 9\nUser-agent: *\nAllow: /", "Forager").crawl_delay == 0
    )


def test_to_allow_an_index_page_is_not_to_allow_its_folder():
    rules = Rules(b"User-agent: *\nDisallow: /\nAllow: /a/index.html", "Forager")
    assert [rules.allows(f"http://a.test/a/{name}") for name in ("", "index.html")] == [False, True]


def test_a_name_within_a_browsers_user_agent_counts():
    body = b"User-agent: mozilla\nAllow: /\n\nUser-agent: ourbot\nDisallow: /"
    assert not Rules(body, "Mozilla/5.0 (compatible; OurBot/2.1)").allows("http://a.test/")


PIECES = [b"User-agent:", b"allow", b"disallow:", b"crawl-delay:", b"sitemap ", b"*", b"$", b"/"]
PIECES += [b"\n", b"\r", b" ", b"#", b"%", b"\xff", b"\0", b"1e9", b"forager"]


@given(st.lists(st.sampled_from(PIECES)).map(b"".join))
def test_no_noise_undoes_a_rule_or_breaks_the_cap(noise):
    rules = Rules(noise + b"\nUser-agent: Forager\nDisallow: /" + b"a" * 500, "Forager")
    assert not rules.allows("http://a.test/" + "a" * 500)
    assert 0 <= rules.crawl_delay <= MAX_CRAWL_DELAY
