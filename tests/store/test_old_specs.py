"""A stored spec opens, whatever a later version makes of its selectors."""

import pytest

from crawler import CrawlSpec, InputError
from crawler.store.catalog import Catalog
from crawler.store.database import Database


@pytest.mark.parametrize("field", ["goal", "extract"])
def test_a_selector_that_is_now_refused_opens_and_stops_a_resume(settings, crawls, spec, field):
    valid = CrawlSpec(**spec("http://127.0.0.1:9/"))
    old = {
        "goal": valid.goal.model_copy(update={"selector": "div:has(p,)"}),
        "extract": {"name": "div:has(p,)"},
    }
    database = Database(settings)
    crawl_id = Catalog(database).create(valid.model_copy(update={field: old[field]})).id
    database.close()
    assert getattr(crawls.get(crawl_id).spec, field) == old[field]
    assert [each.id for each in crawls.list()] == [crawl_id]
    with pytest.raises(InputError, match="not a valid CSS selector"):
        crawls.resume(crawl_id)
