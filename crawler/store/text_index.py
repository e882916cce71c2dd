"""Full-text search of goals: FTS5 in SQLite, and a GIN index of arrays in Postgres.

Both are given words that are already cut and normalised, so that both find the same goals. The two
databases would cut them differently, and neither parts Chinese.
"""

from collections.abc import Iterator, Mapping
from itertools import chain

import regex
from sqlalchemy import ColumnElement, Integer, TextClause, column, func, select, text

from crawler.store import tables
from crawler.store.database import Database
from crawler.store.inheritance import at_home, at_page, hold_off_deletions
from crawler.text.words import is_unspaced, roots, unspaced_runs, words

MAX_TERM = 60
# With pairs alone, 東京都 would be found on a page that has only 東京 and 京都.
LONGEST_GRAM = 3

# Postgres's index is on this expression. A tsvector could hold no more than 1 MB of a page.
_IN_POSTGRES = """string_to_array(terms COLLATE "C", ' ')"""
_HANGUL = regex.compile(r"\p{Hangul}")
_GLYPH_VARIANT = regex.compile(r"\p{Variation_Selector}")

_pages, _goals, _terms = tables.pages.c, tables.goals.c, tables.search_terms.c


def terms_of_query(query: str) -> list[str]:
    """Return the terms that a page must have. Words with a space between them may lie apart."""
    query = _GLYPH_VARIANT.sub("", query)
    terms = [_stem(word) for word in words(query) if not is_unspaced(word)]
    for run in unspaced_runs(query):
        for characters in map(words, run.split()):
            terms += _grams(characters, min(len(characters), LONGEST_GRAM))
    return list(dict.fromkeys(filter(None, terms)))


def _terms_of_page(written: str) -> list[str]:
    """Return each word's stem, and in scripts without spaces each run of a few characters."""
    written = _GLYPH_VARIANT.sub("", written)
    stems = map(_stem, dict.fromkeys(words(written)))
    grams = chain.from_iterable(map(_grams_of_run, unspaced_runs(written)))
    return list(dict.fromkeys(filter(None, chain(stems, grams))))


def _grams_of_run(run: str) -> Iterator[str]:
    """Yield the short runs of characters in a text of a script without spaces.

    They cross spaces, because a line may be wrapped in the middle of a word. A space in Korean does
    end a word, though writers differ on whether a compound has one.
    """
    characters = words(run)
    for part in map(words, run.split()) if _HANGUL.search(run) else [characters]:
        yield from _grams(part, 2)
    yield from _grams(characters, LONGEST_GRAM)


def _grams(characters: list[str], size: int) -> Iterator[str]:
    for start in range(len(characters) - size + 1):
        yield "".join(characters[start : start + size])[:MAX_TERM]


def _stem(word: str) -> str:
    word = word[:MAX_TERM]
    return word if is_unspaced(word) else min(roots(word, "en"))


class GoalSearch:
    """The full-text search of one crawl's goals.

    They are indexed when they are first searched, so a crawl that never is pays nothing.
    """

    def __init__(self, database: Database, crawl_id: str) -> None:
        self._database = database
        self._id = crawl_id

    def missing(self) -> dict[int, tuple[str, str]]:
        """Return the URL and the title of each goal that is not indexed, by page number."""
        query = (
            select(_goals.page_number, _goals.url, _goals.title)
            .join(tables.pages, at_page(tables.goals))
            .outerjoin(tables.search_terms, at_home(tables.search_terms))
            .where(_goals.crawl_id == self._id, _terms.id.is_(None))
        )
        with self._database.reading() as connection:
            return {number: (url, title) for number, url, title in connection.execute(query)}

    def add(self, texts: Mapping[int, str]) -> None:
        """Index these texts under each page's home, so that a later crawl has them too."""
        terms = {number: " ".join(_terms_of_page(each)) for number, each in texts.items()}
        homes = select(
            _pages.number,
            func.coalesce(_pages.home_crawl, _pages.crawl_id),
            func.coalesce(_pages.home_page, _pages.number),
        ).where(_pages.crawl_id == self._id, _pages.number.in_(texts))
        with self._database.writing() as connection:
            hold_off_deletions(connection)  # or these rows could outlive their pages
            rows = [
                {"crawl_id": home, "page_number": page, "terms": terms[number]}
                for number, home, page in connection.execute(homes)
            ]
            if rows:
                connection.execute(
                    self._database.insert(tables.search_terms).on_conflict_do_nothing(), rows
                )

    def has_all(self, terms: list[str]) -> ColumnElement[bool]:
        """Return the condition on `pages` that a page has all the terms. None may have a quote."""
        matches: ColumnElement[bool] | TextClause
        if self._database.is_sqlite:
            query = " ".join(f'"{term}"' for term in terms)
            found = text(f"SELECT rowid FROM {tables.FTS} WHERE {tables.FTS} MATCH :query")
            matches = _terms.id.in_(found.bindparams(query=query).columns(column("rowid", Integer)))
        else:
            has_terms = text(f"{_IN_POSTGRES} @> string_to_array(:query, ' ')")
            matches = has_terms.bindparams(query=" ".join(terms))
        return select(_terms.id).where(at_home(tables.search_terms), matches).exists()
