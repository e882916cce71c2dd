"""What a page looks like to the classifier: its words, title, URL and structure."""

import re
from collections import Counter
from itertools import islice, pairwise

from crawler.document.document import Document
from crawler.document.dom import attribute, tag_of
from crawler.text.plain import clean, stem, terms
from crawler.text.words import is_unspaced, plain_words
from crawler.url import urls

MAX_CHARACTERS = 20_000
OPENING_WORDS = 30
MAX_ELEMENTS = 4000

Traits = dict[str, Counter[str]]
"""The count of each trait of a page, by its kind."""

_DIGITS = re.compile(r"\d+")
_DIGIT = re.compile(r"\d")
_LETTERS = re.compile(r"[^\W\d_]+")
_DECLARATIONS = "meta[property='og:type'],[itemtype]"


def traits_of(document: Document) -> Traits:
    content = document.content
    words = _words(content.text[:MAX_CHARACTERS])
    title = _words(document.title)
    return {
        "words": Counter(words),
        "opening": Counter(words[:OPENING_WORDS]),
        "title": Counter([*title, *map(" ".join, pairwise(["^", *title, "$"]))]),
        "headings": Counter(_words(" ".join(content.headings)[:MAX_CHARACTERS])),
        "url": address(document.url),
        "structure": _structure(document),
    }


def _words(text: str) -> list[str]:
    """Return the stems of a text's words."""
    # Numbers count by their shape. In scripts without spaces, pairs of characters count too.
    found = plain_words(_DIGIT.sub("0", text))
    pairs = [] if text.isascii() else [a + b for a, b in pairwise(found) if is_unspaced(a)]
    return [*map(stem, found), *pairs]


def address(url: str) -> Counter[str]:
    if not url:
        return Counter()
    path = _DIGITS.sub("0", urls.path(url))
    *folders, name = path.removesuffix("index.html").rstrip("/").split("/")
    found = [
        *terms(_DIGITS.sub("0", urls.words(url))),
        *(f"in {'/'.join(folders[: length + 1])}/" for length in range(1, len(folders))),
        f"depth {len(folders)}{'?' if '?' in url else ''}",
        f"shape {_LETTERS.sub('a', name)[:6]}",
        *(f"sign {sign}" for sign in "~?" if sign in url),
    ]
    return Counter(found)


def _structure(document: Document) -> Counter[str]:
    tree = document.tree()
    found = Counter(
        f"type {attribute(node, 'content') or attribute(node, 'itemtype')}"
        for node in tree.select(_DECLARATIONS)
    )
    for node in islice(tree.select("body,body *"), MAX_ELEMENTS):
        found[f"{tag_of(node.parent)}>{node.tag}"] += 1
        for name in attribute(node, "class").split():
            found[f"{node.tag}.{_DIGITS.sub('0', name)}"] += 1
        if name := attribute(node, "id"):
            found[f"{node.tag}#{_DIGITS.sub('0', name)}"] += 1
    return Counter({clean(trait)[:100]: count for trait, count in found.items()})
