"""Each public Python name is in the docs."""

from pathlib import Path

import pytest

import crawler
import crawler.search

DOCS = Path(__file__).parents[1] / "docs"


@pytest.mark.parametrize(
    ("owner", "page"),
    [(crawler, "python.md"), (crawler.Crawls, "python.md"), (crawler.search, "search.md")],
    ids=["crawler", "Crawls", "search"],
)
def test_what_is_public_exists_and_is_documented(owner, page):
    names = getattr(owner, "__all__", None) or [name for name in dir(owner) if name[0] != "_"]
    manual = (DOCS / page).read_text()
    for name in names:
        assert hasattr(owner, name), name
        assert any(f"{name}{end}" in manual for end in "`("), name
