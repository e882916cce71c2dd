"""From a sample's page and values to its template."""

import threading

from cachetools import LRUCache, cached

from crawler.document.dom import parse_html
from crawler.document.rows.asked import SamplePage
from crawler.document.rows.page import Page
from crawler.document.rows.sample import choosing
from crawler.document.rows.sample.lists import as_list
from crawler.document.rows.sample.locating import Locator
from crawler.document.rows.sample.scope import Scope
from crawler.document.rows.sample.single import OnePerPage
from crawler.document.rows.sample.tables import Tables
from crawler.document.rows.sample.template import Template
from crawler.errors import quoted
from crawler.url import urls


class NotOnSampleError(ValueError):
    """Some values are not on the sample."""

    def __init__(self, reasons: dict[str, str]) -> None:
        super().__init__("; ".join(reasons.values()))
        self.reasons = reasons
        """The reason for each such value, by its name."""


def _key(sample: SamplePage, *, may_list: bool = True) -> object:
    return sample.url, sample.html, tuple(sample.values.items()), may_list


@cached(LRUCache(16), key=_key, lock=threading.Lock())
def template_of(sample: SamplePage, *, may_list: bool = True) -> Template:
    """Learn where a page has its values, or raise a NotOnSampleError.

    A crawl stores the page and not the template, so that a later release can learn it anew.
    """
    tree = parse_html(sample.html)
    named = tree.select_one("base[href]")
    base = urls.absolute(named.attr("href") or "", sample.url) if named else None
    page = Page(tree, sample.url, base or sample.url)
    locator = Locator(page)
    options = {name: locator.places(value) for name, value in sample.values.items()}
    if missing := [name for name, places in options.items() if not places]:
        raise NotOnSampleError({name: _why_not(locator, sample.values[name]) for name in missing})
    scope = Scope(page, Tables(page))
    listed = as_list(scope, options) if may_list else None
    return listed or OnePerPage(scope, choosing.plainest(scope, options))


def _why_not(locator: Locator, value: str) -> str:
    nearest = locator.nearest(value)
    hint = f"the nearest text is {quoted(nearest)}" if nearest else "it shows no text at all"
    return f"{quoted(value)} is not on the sample: {hint}"
