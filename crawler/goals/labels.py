"""The places where a page says what it is the page of, and how far each can be trusted."""

import re
from typing import NamedTuple

from crawler.document.document import Document
from crawler.document.dom import find
from crawler.text.words import FUNCTION_WORDS, plain_words
from crawler.url import urls

TITLES = frozenset({"dr", "prof", "professor", "mr", "mrs", "ms", "phd", "jr"})
FRAMING = TITLES | {
    *("home", "page", "homepage", "website", "web", "www", "welcome", "personal", "official"),
    *("profile", "about", "biography", "overview", "reference", "buy", "startseite", "accueil"),
    *("class", "interface", "function", "module", "package"),
}
"""The words that say what a page is, and so do not make it the page of something else."""
SIDE_PAGES = frozenset(
    {"resume", "cv", "vita", "vitae", "publications", "papers", "links", "contact", "photos"}
    | {"gallery", "reviews", "comments", "search", "tag", "tagged"}
)
"""The words that name a page beside a thing's own."""

_PARTS = re.compile(r"\s[-\u2013—/@]\s|\s::\s|:\s|[|·•»()\[\]]")
_QUALIFIED = re.compile(r"(?:\w+(?:\.|::))+(\w+)")
_ADDRESS = re.compile(r"\S{1,64}@[\w-]+\.\S+")
_LATER_PAGE = re.compile(r"(?i)\b(page|part|seite) ([2-9]|\d\d+)\b")


class Label(NamedTuple):
    """A text by which a page names itself, with how far that can be trusted."""

    text: str
    words: list[str]
    weight: float


def labels_of(document: Document) -> list[Label]:
    """Return the title and the first heading, whole and in parts.

    Of "Papers | Ada Byron" and "Acme | Ada Byron" only the second is her page. The heading and the
    URL tell which part names the page, and which the site.
    """
    content, title = document.content, document.title
    heading = (content.headings or content.text.split("\n", 1))[0][:200]
    slug = set(plain_words(urls.slug(document.url)))
    parts = [part.strip() for part in _PARTS.split(title) if plain_words(part)]
    own = list(map(_telling, parts))
    clues = [slug - FRAMING, _telling(heading)]
    votes = [sum(_agree(clue, words) for clue in clues) for words in own]
    weights = {title: 1.0}
    for place, part in enumerate(parts):
        rivals = [(votes[n], n < place) for n in range(len(parts)) if n != place and own[n]]
        is_behind = any(vote > votes[place] or (vote and earlier) for vote, earlier in rivals)
        weights[part] = weight = 0.3 if is_behind else 0.8 if any(own[:place]) else 1.0
        weights.setdefault(part.partition(", ")[0], weight * 0.8)  # "Ada Byron, Editor"
        if qualified := _QUALIFIED.fullmatch(part):  # "os.path.join"
            weights.setdefault(qualified[1], weight * 0.8)
    # A heading that the title does not repeat may be the site's, or that of a list's first entry.
    is_confirmed = not clues[1].isdisjoint(slug) or not any(own)
    weights.setdefault(heading, 0.9 if is_confirmed else _unconfirmed(document, heading))
    aside = SIDE_PAGES & slug.union(*(words for words in own if len(words) <= 4))
    labels = []
    for text, weight in weights.items():
        words = plain_words(_ADDRESS.sub("", text))
        is_aside = aside.difference(words) or _LATER_PAGE.search(title.replace(text, ""))
        labels.append(Label(text, words, weight * (0.4 if is_aside else 1)))
    return labels


def _telling(text: str) -> set[str]:
    return set(plain_words(text)) - FRAMING - FUNCTION_WORDS


def _agree(some: set[str], others: set[str]) -> bool:
    return bool(some and others) and (some <= others or others <= some)


def _unconfirmed(document: Document, heading: str) -> float:
    """Return the weight of a heading that neither the title nor the URL repeats."""
    # Many sites give all their pages one title. Then a page's only <h1> has to do.
    tops = document.tree().select("h1")
    is_only = sum(not find(top, "a[href]") for top in tops) == 1
    return 0.7 if is_only and any(top.text.split() == heading.split() for top in tops) else 0.4
