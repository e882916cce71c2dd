import pytest

from crawler import InputError
from tests.support.marks import embedded_only
from tests.support.site import distinct, page


def sections(numbers):
    """Ten sections that look alike, of which one has the goals."""
    pages = {f"/{name}/{n}": "gold" * (name == "h") for name in "abcdefghij" for n in numbers}
    return {"/": page(*pages), **distinct(pages)}


@pytest.mark.parametrize("strategy", ["auto", "tree"])
def test_what_one_crawl_learned_finds_new_pages_for_the_next(serve, run, strategy):
    site = serve(sections(range(6)))
    earlier, _ = run(site.url)
    site.routes = sections(range(10, 16))
    fields = {"strategy": strategy, "budget": {"pages": 7}, "concurrency": 1}
    assert run(site.url, warm_start=earlier.id, **fields)[0].goals == 6
    assert run(site.url, **fields)[0].goals < 6


def test_an_unknown_crawl_is_refused_and_nothing_is_stored(crawls, spec):
    for wrong in ("nope", "\0"):
        with pytest.raises(InputError, match="warm_start: there is no crawl"):
            crawls.start(spec("a.test", strategy="auto", warm_start=wrong))
    assert crawls.list() == []


@embedded_only
def test_a_strategy_without_a_model_is_refused(crawls, spec):
    with pytest.raises(InputError, match="warm_start: only the strategies auto, tree and blend"):
        crawls.start(spec("a.test", warm_start="abc"))


@embedded_only
@pytest.mark.parametrize("deleted", [True, False])
def test_an_earlier_crawl_with_nothing_to_teach_gives_a_cold_start(serve, crawls, spec, deleted):
    site = serve(sections([0]))
    earlier = crawls.submit(spec(site.url))
    later = crawls.start(spec(site.url, strategy="auto", warm_start=earlier.id))
    if deleted:
        crawls.delete(earlier.id)
    assert [goal.url for goal in later] == [f"{site.url}/h/0"]
