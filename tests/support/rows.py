"""Rows read from markup, without a crawl."""

from crawler.document.parsers import parse
from crawler.document.rows.asked import Asked, SamplePage
from crawler.document.rows.reader import RowReader

URL = "http://shop.test/things/"
MENU = "<nav><ul><li><a href=/>Home</a><li><a href=/about>About us</a></ul></nav>"


def framed(body, title="The shop", head="", lang=""):
    return (
        f"<!doctype html><html lang='{lang}'><title>{title}</title>{head}{MENU}<main>{body}</main>"
        "<footer><p>Open since 1990</p></footer>"
    )


def rows_of(html, url=f"{URL}other", **asked):
    document = parse(url, "text/html; charset=utf-8", html.encode())
    return RowReader(Asked(**asked)).read(document)


def taught(sample, **values):
    """Gives a function from a page's main part to its rows."""
    samples = [SamplePage(f"{URL}sample", framed(sample), values)]
    return lambda body: rows_of(framed(body), samples=samples)
