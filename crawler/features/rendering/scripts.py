"""What a page's HTML shows of its scripts, and what running them has added."""

import re
from collections import Counter
from typing import NamedTuple

from crawler.document import fingerprint
from crawler.document.document import Document
from crawler.document.dom import find, find_all, text_length
from crawler.document.extract.blocks import HEADINGS
from crawler.document.extract.furniture import main_part

MAX_SHELL_TEXT = 200
"""The length of text below which a main part may be a headline above nothing."""
MAX_BARE_TEXT = 50
MAX_TEXT_WITH_MENUS = 5000
MAX_TEXT_AT_A_GLANCE = 600

_SCRIPT = re.compile(r"(?i)<script\b([^<>]*+)>((?:[^<]++|<(?!/script))*+)")
_TYPE = re.compile(r"""(?i)\stype\s*=\s*["']?([^"'\s>]*)""")
_RUNS = re.compile(r"(?i)|module|.*(java|ecma)script.*")
_SOURCE = re.compile(r"""(?i)\ssrc\s*=\s*["']?[./]*([^"'\s>?]+)""")
_WRITES = re.compile(
    r"\bfetch\(|XMLHttpRequest|\.(?:ajax|getJSON|innerHTML|innerText|textContent|insertAdjacent)"
    r"|\.(?:html|append|replaceChildren|attachShadow|mount|render)\(|document\.write|\bimport\b"
    r"|createTextNode|createElement\(\s*(?![\"'](?:script|link|img))"
)
_EMPTY = re.compile(
    r"(?i)<(div|main|section|article|ul|ol|tbody|table|p|[a-z]\w*+-[\w-]++)\b([^<>]*+)>"
    r"\s*+(?:(?:loading|please wait)[^<>]{0,40}+|\.\.\.|…)?</\1>"
)
_NAME = re.compile(
    r"""(?ix) \s id \s*=\s* ["']? ([^"'\s>]+) | \s (data-[\w-]+ | ng-view | ui-view)
    | \s class \s*= [^=]*? (spinner | skeleton | load(?:ing|er) | placeholder)"""
)
_PLEA = re.compile(r"(?i)<noscript\b[^<>]*+>(?:[^<]|<(?!/noscript)){0,300}?javascript")
_DIGITS = re.compile(r"\d+")


class Scripts(NamedTuple):
    """How a page uses scripts, as far as that shows without running them."""

    template: int
    """A hash that is the same for pages with the same scripts and the same empty elements."""
    may_write: bool
    """Whether it has an element that waits to be filled, or a script of its own that writes."""


def scripts_of(document: Document) -> Scripts | None:
    """Return how a page uses scripts, or None if it has none."""
    if (found := _scripts(document.html or "")) is None:
        return None
    sources, writes = found
    empty = _empty_elements(document.html or "")
    traits = _DIGITS.sub("0", "\n".join([*sources, *writes, *empty])).split("\n")
    template = fingerprint.of_bytes("\n".join(sorted(set(traits))).encode(errors="replace"))
    return Scripts(template, bool(writes or empty))


def is_shell(document: Document, *, thorough: bool = True) -> bool:
    """Say whether a page has next to nothing of its own, and scripts that could bring it.

    Unless it is `thorough`, it knows only the plainest, and costs most pages nothing.
    """
    markup, most = document.html or "", MAX_TEXT_WITH_MENUS if thorough else MAX_TEXT_AT_A_GLANCE
    if len(document.text) > most or (found := _scripts(markup)) is None:
        return False
    has_few_words = len(document.text) < MAX_BARE_TEXT if thorough else not document.text
    if has_few_words and not document.links and "<input" not in markup:
        return True
    is_announced = bool(found[1] or _PLEA.search(markup))
    if not (is_announced or _empty_elements(markup)):
        return False
    if (main := main_part(document.tree())) is None:
        return True
    if (length := text_length(main)) >= MAX_SHELL_TEXT:
        return False
    prose = length - sum(map(text_length, find_all(main, ",".join(HEADINGS))))
    is_bare = prose < MAX_BARE_TEXT and not find(main, "img,iframe,video,input")
    if is_bare and (not length or (is_announced and prose <= 0)):
        return True
    return (is_bare or thorough) and bool(_empty_elements(main.html))


def added_text(plain: Document, rendered: Document) -> dict[int, int]:
    """Return the hash and the length of the new words in each new line of the main part.

    A line that a script has only reworded, such as code that gains a "Copy", has few.
    """
    before, after = (dict.fromkeys(each.content.text.split("\n")) for each in (plain, rendered))
    reworded = Counter(word for line in before if line not in after for word in line.split())
    added = {}
    for line in (line for line in after if line not in before):
        new = []
        for word in line.split():
            reworded[word] -= 1
            if reworded[word] < 0:
                new.append(word)
        if words := " ".join(new):
            added[fingerprint.of_bytes(words.encode(errors="replace"))] = len(words)
    return added


def _scripts(markup: str) -> tuple[list[str], list[str]] | None:
    """Return the files that a page loads, and the ways in which its own code writes."""
    # A block of JSON is no script.
    sources, writes, has_any = [], [], False
    for attributes, code in _SCRIPT.findall(markup):
        if _RUNS.fullmatch("".join(_TYPE.findall(attributes)[:1])):
            has_any = True
            sources += _SOURCE.findall(attributes)
            writes += _WRITES.findall(code)
    return (sources, writes) if has_any else None


def _empty_elements(markup: str) -> list[str]:
    """Return the names of the empty elements that a script could find and fill."""
    names = []
    for tag, attributes in _EMPTY.findall(markup):
        if "-" in tag or tag == "main":
            names.append(tag)
        elif named := _NAME.search(attributes[:1000]):
            names.append(named[named.lastindex or 0])
    return names
