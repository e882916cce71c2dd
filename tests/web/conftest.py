import pytest

from crawler.url import urls


@pytest.fixture
def settings(embedded):
    """What the web does is the same on every store, so these tests use the embedded ones alone."""
    return embedded


@pytest.fixture
def pages_of(crawls):
    """A crawl's pages by the targets that were requested."""
    return lambda crawl: {
        page.url.removeprefix(urls.origin(page.url)): page for page in crawls.pages(crawl.id)
    }
