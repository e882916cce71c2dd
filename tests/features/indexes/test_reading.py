import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler.document.parsers import parse
from crawler.features.indexes.pointers import Index, indexes_of
from crawler.features.indexes.search_indexes import entries

SPHINX = Index("search", "http://a.test/searchindex.js", "http://a.test/", ".html")


def scripts(*sources):
    return "".join(f'<script src="{source}"></script>' for source in sources)


@pytest.mark.parametrize(
    ("head", "expected"),
    [
        (scripts("../_static/doctools.js?v=1"), ["/docs/searchindex.js"]),
        (
            '<link rel="search" href="../search.html">' + scripts("//cdn.test/_static/doctools.js"),
            ["/docs/searchindex.js"],
        ),
        (
            '<meta name="generator" content="mkdocs-1.6.1, mkdocs-material-9.5">'
            + scripts("../assets/javascripts/bundle.83f73b43.min.js"),
            ["/docs/search/search_index.json"],
        ),
        (scripts("../elasticlunr.min.js", "../book.js"), ["/docs/searchindex.js"]),
        (
            '<script>window.path_to_searchindex_js = "../searchindex-0a1b2c3d.js";</script>'
            + scripts("../elasticlunr-4e5f6a7b.min.js", "../book-8c9d0e1f.js"),
            ["/docs/searchindex-0a1b2c3d.js"],
        ),
        (
            scripts("../elasticlunr-4e5f6a7b.min.js", "../searchindex-0a1b2c3d.js"),
            ["/docs/searchindex-0a1b2c3d.js"],
        ),
        (
            '<meta name="generator" content="zensical-0.1.6">'
            + scripts("../assets/javascripts/bundle.0a1b2c3d.min.js"),
            ["/docs/search.json"],
        ),
        ('<link rel="Alternate feed" type="application/rss+xml; charset=utf-8" href=/a>', ["/a"]),
        ('<link rel="alternate" type="application/feed+json" href=/commentary>', ["/commentary"]),
        (scripts("/assets/js/just-the-docs.js"), ["/assets/js/search-data.json"]),
        (scripts("../site_libs/quarto-search/quarto-search.js"), ["/docs/search.json"]),
        (scripts("../search_index.js"), ["/docs/search_index.js"]),
        ('<link rel="alternate" type="application/atom+xml" href="/atom">', ["/atom"]),
        ('<link rel="alternate" type="application/rss+xml" href="/comments/feed">', []),
        (
            scripts("../elasticlunr.min.js", "assets/javascripts/bundle.js", "my_search_index.js"),
            [],
        ),
        ('<link rel="search" href="search.html">', []),
    ],
)
def test_an_index_is_known_only_from_a_link_or_a_generators_marks(head, expected):
    document = parse("http://a.test/docs/guide/page.html", "text/html", head.encode())
    assert [index.url.removeprefix("http://a.test") for index in indexes_of(document)] == expected


MDBOOK = {
    "doc_urls": ["a.html#top"],
    "index": {"documentStore": {"docs": {"0": {"title": "A's", "body": "gold"}}}},
}


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (
            'Search.setIndex({docnames:["a"],titles:["<em>A</em>"],terms:{gold:0,"x,y:":[0]}})',
            ("./a.html", "A", "gold"),
        ),
        (
            'Search.setIndex({"docnames":["a"],"titles":["A"],"terms":{"lock":[0],"sand":0}})',
            ("./a.html", "A", "lockin"),
        ),
        (f"Object.assign(window.search, {json.dumps(MDBOOK)});", ("a.html#top", "A's", "gold")),
        (
            "window.search = JSON.parse('" + json.dumps(MDBOOK).replace("'", "\\'") + "');",
            ("a.html#top", "A's", "gold"),
        ),
        ('{"0": {"url": "/a", "title": "A", "content": "gold"}}', ("/a", "A", "gold")),
        ('[{"href": "a.html", "title": null, "text": "gold"}]', ("a.html", "", "gold")),
        ('var index = {"docs": [{"location": "a/", "text": "gold"}]}', ("a/", "", "gold")),
        ('{"items": [{"location": "a/", "title": "A", "text": "<p>gold"}]}', ("a/", "A", "gold")),
    ],
)
def test_each_format_gives_a_pages_address_title_and_text(body, expected):
    assert entries(SPHINX, body.encode("latin-1"), ["gold", "lockin"]) == [(*expected, None)]


@pytest.mark.parametrize(
    ("word", "stem", "is_a_match"),
    [("policy", "polici", True), ("cache", "cach", True), ("goldfi", "gold", False)],
)
def test_a_stem_of_sphinx_counts_only_for_the_words_that_it_can_come_from(word, stem, is_a_match):
    body = json.dumps({"docnames": ["a"], "titles": ["A"], "terms": {stem: 0}}).encode()
    assert entries(SPHINX, body, [word])[0].text == word * is_a_match


KEYS = "docnames titles terms doc_urls index docs items url title text".split()  # noqa: SIM905
VALUES = st.recursive(
    st.none() | st.integers(-2, 2) | st.text(max_size=4),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(KEYS), inner),
    max_leaves=12,
)


@given(VALUES.map(lambda value: json.dumps(value).encode()) | st.binary().map(b"<rss>".__add__))
def test_any_file_gives_texts_or_is_refused(body):
    try:
        found = entries(SPHINX, body, ["gold"])
    except ValueError:
        found = []
    assert all(isinstance(part, str) for entry in found for part in entry[:3])
