"""The indexes that a page points to, or that the generator it shows always writes."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import Literal, NamedTuple

from turbohtml import Element

from crawler.document import media
from crawler.document.document import Document
from crawler.document.dom import attribute
from crawler.url import urls

MAX_PER_PAGE = 4

_FEED_TYPES = frozenset(f"application/{end}" for end in ("rss+xml", "atom+xml", "feed+json"))
_OF_COMMENTS = re.compile(
    r"(?i)comment(?!ary|aries)|comentari|kommentar|reacties|комментари|コメント|评论"
)
_NAMED_BY_MDBOOK = re.compile(r"""path_to_searchindex_js\s*=\s*["']([^"'\s]+)""")
_MKDOCS_MARKS = ("mkdocs", "js/base.js", "js/theme.js")
_GENERATORS = (
    ("_static/documentation_options.js", "searchindex.js", ("",)),  # Sphinx
    ("_static/doctools.js", "searchindex.js", ("",)),
    ("search/main.js", "search/search_index.json", _MKDOCS_MARKS),
    ("assets/javascripts/bundle.", "search/search_index.json", ("mkdocs",)),  # its Material theme
    ("assets/javascripts/bundle.", "search.json", ("zensical",)),
    ("elasticlunr.min.js", "searchindex.js", ("book.js",)),  # mdBook, where it names no index
    ("assets/js/just-the-docs.js", "assets/js/search-data.json", ("",)),
    ("site_libs/quarto-search/quarto-search.js", "search.json", ("",)),
    ("search_index.js", "search_index.js", ("",)),  # Documenter.jl
)
"""A script, the index that goes with it, and where others use that script too, further marks."""


class Index(NamedTuple):
    """A file that tells of a site's pages."""

    kind: Literal["search", "feed"]
    url: str
    root: str
    """What the names in it are relative to."""
    ending: str = ""
    """What makes one of Sphinx's document names a URL."""


def indexes_of(document: Document) -> tuple[Index, ...]:
    """Return the indexes that a page's <link> and <script> elements point to."""
    links, code = document.link_elements, document.script_elements
    base = document.base or document.url
    generator = " ".join(said for name, said in document.metas if name == "generator").lower()
    search_page, pointed = None, []
    for link in links:
        relations = attribute(link, "rel").lower().split()
        if "alternate" not in relations and "search" not in relations:
            continue
        kind, written = media.media_type(attribute(link, "type")), attribute(link, "href")
        if "search" in relations:
            search_page = search_page if kind.endswith("+xml") else written
        elif kind in _FEED_TYPES and not _OF_COMMENTS.search(attribute(link, "title") + written):
            pointed.append(_feed(written, base))
    scripts = tuple(filter(None, (node.attr("src") for node in code)))
    folder = urls.without_route(base).partition("?")[0].rpartition("/")[0] + "/"
    own = _of_mdbook(code, scripts, base) or _by_generator(scripts, generator, search_page, folder)
    return tuple(filter(None, [own, *pointed]))[:MAX_PER_PAGE]


def _of_mdbook(code: Sequence[Element], scripts: Sequence[str], base: str) -> Index | None:
    """Find an index with a hash in its name. The page loads it, or names it in a script."""
    if "elasticlunr" not in " ".join(scripts):
        return None
    named = (name for node in code for name in _NAMED_BY_MDBOOK.findall(node.text))
    for written in [*named, *scripts]:
        folder, slash, name = written.rpartition("/")
        if name.startswith("searchindex"):
            return _below(folder + slash, name, base)
    return None


@lru_cache(maxsize=16)  # a folder's pages mostly load the same scripts
def _by_generator(
    scripts: tuple[str, ...], generator: str, search_page: str | None, base: str
) -> Index | None:
    """Return the index of the generator whose scripts a page loads."""
    # A generator's scripts lie at a known place below the root of its site.
    shown = " ".join([generator, *scripts])
    for script, index, marks in _GENERATORS:
        if script in shown and any(mark in shown for mark in marks):
            roots = (each.partition(script) for each in scripts)
            root = next((r for r, has_it, _ in roots if has_it and r[-1:] in ("", "/")), None)
            if root is not None and script.startswith("_static/"):
                return _sphinx(root, search_page, base)
            if root is not None:
                return _below(root, index, base)
    return None


def _sphinx(root: str, search_page: str | None, base: str) -> Index | None:
    """Return the index of a site that Sphinx has built."""
    # The link to the search page shows whether pages are files or folders.
    has_folders = search_page is not None and search_page.endswith("search/")
    if search_page and search_page.endswith(("search/", "search.html")):
        root = search_page.rpartition("search")[0]  # the scripts may be on another host
    index = _below(root, "searchindex.js", base)
    return index and index._replace(ending="/" if has_folders else ".html")


def _below(root: str, name: str, base: str) -> Index | None:
    url = urls.resolve(root + name, base)
    return Index("search", url, url.removesuffix(name)) if url else None


def _feed(written: str, base: str) -> Index | None:
    url = urls.resolve(written, base) if written else None
    return Index("feed", url, url) if url else None
