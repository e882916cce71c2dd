"""The pages in a search index, each with its title and its text."""

import json
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from crawler.document.entries import Entry, plain_text
from crawler.features.indexes.pointers import Index

SHORTEST_STEM = 3

_PLACES = ("location", "url", "href", "permalink")
_TEXTS = ("text", "content", "body", "summary", "description")
_ENDING = re.compile("e[dnr]?|al?|at[ei]?|i(?:ng?|on?|ve?|ze?|c)?|ly")
"""An English word's ending, or as much of it as a steering word has kept."""
_BARE_KEY = re.compile(r'("(?:[^"\\]|\\.)*+")|(?<=[{,])([\w$]++)(?=:)')
_QUOTED_JSON = re.compile(r"(?s)JSON\.parse\('(.*)'\)")


def entries(index: Index, body: bytes, words: Sequence[str]) -> list[Entry]:
    """Return the entries of an index, or raise a ValueError for a file that is none.

    Sphinx keeps no text, only stems. An entry of its has those that may be one of `words`.
    """
    try:
        data = _json_in(body.decode("utf-8-sig", errors="replace"))
        if "docnames" in data:
            return _of_sphinx(data, index.ending, words)
        return list(_of_mdbook(data) if "doc_urls" in data else _of_records(data))
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        raise ValueError("it is damaged, or of an unknown format") from None


def _json_in(text: str) -> Any:
    """Return the value in a file of JSON or in a script."""
    # Many indexes are a script that does nothing but hand over one value.
    if quoted := _QUOTED_JSON.search(text, 0 if "JSON.parse('" in text[:200] else len(text)):
        text = re.sub(r"\\(['\\])", r"\1", quoted[1])
    start = min((at for at in map(text.find, "{[") if at >= 0), default=0)
    decoder = json.JSONDecoder(strict=False)
    try:
        return decoder.raw_decode(text, start)[0]
    except ValueError:  # before version 5, Sphinx wrote keys without quotes
        return decoder.raw_decode(_BARE_KEY.sub(lambda m: m[1] or f'"{m[2]}"', text[start:]))[0]


def _of_sphinx(data: dict[str, Any], ending: str, words: Sequence[str]) -> list[Entry]:
    stems = {stem: word for word in words for stem in _shorter_stems(word)}
    has_a_word = re.compile("|".join(map(re.escape, words)) or "(?!)", re.IGNORECASE).search
    terms = defaultdict(list)
    for term, pages in (*data["terms"].items(), *data.get("titleterms", {}).items()):
        if term in stems or has_a_word(term):
            for page in pages if isinstance(pages, list) else [pages]:
                terms[page].append(stems.get(term, term))
    return [
        Entry(_sphinx_page(name, ending), plain_text(title), " ".join(terms[page]))
        for page, (name, title) in enumerate(zip(data["docnames"], data["titles"], strict=True))
    ]


def _shorter_stems(word: str) -> Iterator[str]:
    """Yield what Sphinx may have made of a word: `lock` of `lockin`, and `polici` of `policy`."""
    for size in range(max(SHORTEST_STEM, len(word) - 3), len(word)):
        if _ENDING.fullmatch(word, size):
            yield word[:size]
    if word.endswith("y"):
        yield f"{word[:-1]}i"


def _sphinx_page(name: str, ending: str) -> str:
    written = f"./{name}{ending}"
    return written.removesuffix("index/") if written.endswith("/index/") else written


def _of_mdbook(data: dict[str, Any]) -> Iterator[Entry]:
    for number, section in data["index"]["documentStore"]["docs"].items():
        yield Entry(
            str(data["doc_urls"][int(number)]), plain_text(section["title"]), _text(section)
        )


def _of_records(data: Any) -> Iterator[Entry]:
    """Read the lists of MkDocs, Zensical, Just the Docs, Quarto and Documenter."""
    if isinstance(data, dict):
        data = data.get("docs", data.get("items", data.values()))
    for record in data:
        written = next((record[key] for key in _PLACES if key in record), None)
        if isinstance(written, str):
            yield Entry(written, plain_text(record.get("title") or ""), _text(record))


def _text(record: dict[str, Any]) -> str:
    return " ".join(plain_text(record[key]) for key in _TEXTS if isinstance(record.get(key), str))
