"""What the parsers of PDF and Word share: each writes its file as simple HTML, read here."""

import re
from typing import NamedTuple

from crawler.document.document import MAX_TITLE, Document
from crawler.document.dom import Tree, body_of, parse_html
from crawler.document.extract.content import Content, content_of
from crawler.document.known_links import KnownLinks
from crawler.document.limits import Omission, PageLimits
from crawler.document.parsers.links import LinkFinder
from crawler.text.plain import clean, collapse

MAX_FIRST_LINE = 200

_HAS_WORD = re.compile(r"[^\W\d_]{2}")
# What programs put there when the author has not.
_NO_TITLE = re.compile(
    r"(?i)[\W\d]*|untitled\W*\w*|(powerpoint )?presentation\d*|(slide|document|title) ?\d*"
    r"|microsoft (word|powerpoint) - .*|.*\.(docx?|pptx?|pdf|dvi|tex|indd|qxd|odt|key)"
)


class Info(NamedTuple):
    """What a file says about itself. The names are those of the meta tags that say the same."""

    title: str
    author: str
    description: str
    keywords: str
    date: str
    modified: str
    language: str


def document(
    url: str,
    media_type: str,
    markup: str,
    info: Info,
    limits: PageLimits,
    *,
    omissions: list[Omission],
    if_empty: str,
) -> Document:
    """Return the document of a converted file. `if_empty` is what to say if it has no text."""
    # As simple HTML, a file takes the same path as a page to its text, Markdown, links and fields.
    tree = parse_html(markup)
    finder = LinkFinder(url, None, "utf-8", limits)
    finder.search(tree.select("a[href]"), KnownLinks())
    content = content_of(body_of(tree))
    metas = info._asdict() | {"last-modified": info.modified}
    return Document(
        url,
        media_type,
        _title(clean(info.title), tree, content),
        collapse(content.text),
        links=tuple(finder.links.values()),
        omissions=(*omissions, *finder.omissions()),
        unread=None if content.text else if_empty,
        metas=tuple((name, clean(value)) for name, value in metas.items() if value),
        whole=content,
        converted=markup,
    )


def _title(declared: str, tree: Tree, content: Content) -> str:
    if not _NO_TITLE.fullmatch(declared[:MAX_TITLE]):
        return declared[:MAX_TITLE]
    headlines = tree.select("h1:not(section~section *)")  # a PDF has a section for each page
    candidates = [*(node.text for node in headlines), *content.text.split("\n", 20)[:20]]
    return clean(next(filter(_HAS_WORD.search, candidates), ""))[:MAX_FIRST_LINE]
