"""The public Python surface. A line may be added, or gain an optional argument, but never go."""

import inspect
from pathlib import Path

import pytest

import crawler
import crawler.search

DOCS = Path(__file__).parents[1] / "docs"
LIMITS = "nodes=None, goals=None"
REFINE = "crawl_id, goal=None, *, right=(), wrong=(), pages=None, goals=None, seconds=None"

CRAWLER = {
    "crawl": "spec, settings=None, *, save=None",
    "Crawls": "settings=None",
    **dict.fromkeys(
        ["Crawl", "CrawlSpec", "FetchedPage", "Goal", "Run", "Settings", "__version__"]
    ),
    **dict.fromkeys(["ForagerError", "InputError"]),
}
CRAWLS = {
    "start": "spec, *, save=None",
    "resume": "crawl_id, *, pages=None, goals=None, seconds=None, "
    "pages_per_site=None, goals_per_site=None, patience=None, save=None",
    "refresh": "crawl_id, *, pages=None, seconds=None, latest=False, save=None",
    "submit_refresh": "crawl_id, *, pages=None, seconds=None, latest=False",
    "refine": f"{REFINE}, save=None",
    "submit_refine": REFINE,
    "search": "crawl_id, words, *, after=0, newest_first=False",
    "submit": "spec, *, idempotency_key=None",
    "extend": "crawl_id, budget",
    "list": "*, limit=None, offset=0, abridge=False",
    "get": "crawl_id, *, abridge=False",
    "goals": "crawl_id, *, after=0, newest_first=False",
    "pages": "crawl_id, *, after=0, outcome=None, near_misses=False, folder=None",
    "page": "crawl_id, page_number",
    "export_markdown": "crawl_id, path, *, all_pages=False",
    "export": "crawl_id, format='jsonl', *, all_pages=False",
    **dict.fromkeys(["changes", "targets", "sites", "frontier"], "crawl_id, *, after=0"),
    **dict.fromkeys(["pause", "cancel", "requeue", "delete"], "crawl_id"),
    **dict.fromkeys(["curve", "explain", "deliveries", "spending"], "crawl_id"),
}
SEARCH = {
    "breadth_first": f"problem, *, {LIMITS}",
    "best_first": f"problem, guide, *, {LIMITS}, random_seed=0",
    "backtracking": f"problem, guide=None, *, {LIMITS}, random_seed=0",
    "hill_climbing": f"problem, guide, *, walk=10, {LIMITS}, random_seed=0",
    "a_star_epsilon": f"problem, guide=None, *, epsilon, {LIMITS}, random_seed=0",
    "MinDistance": "*, disabling=True",
    "Sum": "*, disabling=True",
    "Progress": "",
    "Siblings": "*, clustering=True, depth=4",
    "Induction": "*, learner='tree'",
    "Blend": "learned, distance, *, weight=0.5",
    "Disabling": "guide, *, c1=1.0, c2=3.0",
    "Diverse": "guide",
    **dict.fromkeys(["Found", "Guide", "Problem", "Search"]),
}


def parameters(function):
    given = inspect.signature(function).parameters.values()
    bare = [each.replace(annotation=each.empty) for each in given if each.name != "self"]
    return str(inspect.Signature(bare))[1:-1]


@pytest.mark.parametrize(
    ("owner", "promised", "page"),
    [
        (crawler, CRAWLER, "python.md"),
        (crawler.Crawls, CRAWLS, "python.md"),
        (crawler.search, SEARCH, "search.md"),
    ],
    ids=["crawler", "Crawls", "search"],
)
def test_what_is_public_is_what_is_promised_and_documented(owner, promised, page):
    names = getattr(owner, "__all__", None) or [name for name in dir(owner) if name[0] != "_"]
    assert sorted(names) == sorted(promised)
    manual = (DOCS / page).read_text()
    for name, expected in promised.items():
        member = getattr(owner, name)
        assert expected is None or parameters(member) == expected, name
        assert any(f"{name}{end}" in manual for end in "`("), name


def test_what_a_function_is_shown_is_what_is_promised():
    fields = ["url", "title", "text", "markdown", "html", "metadata", "fields"]
    assert list(crawler.FetchedPage.model_fields) == fields
