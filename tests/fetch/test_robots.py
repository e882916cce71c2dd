import pytest

from crawler.fetch.robots import MAX_CRAWL_DELAY, Rules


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
