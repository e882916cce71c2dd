import pytest
from hypothesis import given
from hypothesis import strategies as st

from benchmarks.harvest.replay import Pages, Replay
from crawler import CrawlSpec
from crawler.url import families, urls
from tests.support.mirror import mirror_of
from tests.support.site import distinct, page


@pytest.fixture
def replay(tmp_path):
    def to_the_end(routes, pages):
        spec = CrawlSpec(seeds=["http://a.test/"], goal={"text": "gold"}, budget={"pages": pages})
        crawl = Replay(spec, Pages(mirror_of(routes, tmp_path)))
        crawl.run(spec.budget)
        return crawl.state.progress

    return to_the_end


def test_a_long_listing_that_shows_new_items_is_no_trap(replay):
    """Its pages differ only in numbers, and only every tenth has a goal."""
    lists = {f"/list/{n}": page(f"/list/{n + 1}", f"/item/{n}") for n in range(60)}
    items = {f"/item/{n}": "gold" if n % 10 == 0 else "sand" for n in range(60)}
    progress = replay(distinct({"/": page("/list/0")} | lists | items), 200)
    assert (progress.goals, progress.trapped) == (6, 0)


def test_a_chain_is_followed_to_its_end_while_there_is_no_goal_elsewhere(replay):
    chain = {f"/2020/1/{n}": page(f"/2020/1/{n + 1}") for n in range(50)}
    assert replay({"/": page("/2020/1/0"), "/2020/1/50": "gold"} | chain, 100).goals == 1


def test_a_trap_is_held_although_its_first_page_has_led_to_a_goal(replay):
    days = {f"/2020/1/{n}": page(f"/2020/1/{n + 1}") for n in range(1, 200)}
    routes = {"/": page("/2020/1/0"), "/2020/1/0": page("/a", "/2020/1/1"), "/a": "gold"}
    progress = replay(days | routes, 150)
    assert (progress.goals, progress.trapped, progress.pages < 30) == (1, 1, True)


def test_a_tree_of_numbered_pages_is_put_last_but_not_held_back(replay):
    tree = {f"/n/{n}": page(f"/n/{2 * n}", f"/n/{2 * n + 1}") for n in range(1, 64)}
    routes = {"/": page("/n/1", "/a"), "/a": "gold", "/n/127": "more gold"}
    assert replay(distinct(tree | routes), 200).goals == 2


@pytest.mark.parametrize(
    ("path", "is_dated"),
    [
        ("/events/2031/7", True),
        ("/?d=2031-07-01", True),
        ("/?month=7&year=2031", True),
        ("/item/2031", False),
        ("/item/12031/7", False),
        ("/v/2031/77", False),
    ],
)
def test_dates(path, is_dated):
    assert families.is_dated(f"http://a.test{path}") is is_dated


@given(st.text("ab1-/?=.%", max_size=12), st.integers(0, 10**12))
def test_a_number_or_a_query_at_the_end_makes_no_new_family(path, number):
    url = urls.resolve(f"/x{path}".partition("?")[0].rstrip("/"), "http://a.test/")
    assert {families.template(f"{url}{end}{number}") for end in ("/", "?n=")} == {
        families.template(url)
    }
