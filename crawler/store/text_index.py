"""Full-text search of goals: FTS5 in SQLite, and a GIN index of tsvectors in Postgres.

Both are given words that are already cut and normalised, so that both find the same goals.
"""

from collections.abc import Iterator, Mapping
from itertools import pairwise

from sqlalchemy import ColumnElement, Integer, TextClause, column, func, select, text

from crawler.page.words import is_unspaced, roots, words
from crawler.store import tables
from crawler.store.database import Database
from crawler.store.inheritance import at_home, at_page, hold_off_deletions

MAX_TERM = 60
MAX_BYTES = 800_000
"""Of one page's distinct terms. Postgres takes no tsvector of more than 1 MB."""

_pages, _goals, _terms = tables.pages.c, tables.goals.c, tables.search_terms.c


def terms_of(written: str) -> list[str]:
    """Each word's English stem, once. In a script without spaces, pairs of characters count too."""
    found = words(written)
    pairs = [a + b for a, b in pairwise(found) if is_unspaced(a) and is_unspaced(b)]
    stems = (min(roots(word[:MAX_TERM], "en")) for word in dict.fromkeys(found))
    return list(dict.fromkeys(filter(None, [*stems, *pairs])))


class TextIndex:
    """The index of one crawl's goals. It is filled when they are first searched."""

    def __init__(self, database: Database, crawl_id: str) -> None:
        self._database = database
        self._id = crawl_id

    def missing(self) -> dict[int, tuple[str, str]]:
        """The URL and the title of each goal that it lacks, by page number."""
        query = (
            select(_goals.page_number, _goals.url, _goals.title)
            .join(tables.pages, at_page(tables.goals))
            .outerjoin(tables.search_terms, at_home(tables.search_terms))
            .where(_goals.crawl_id == self._id, _terms.id.is_(None))
        )
        with self._database.reading() as connection:
            return {number: (url, title) for number, url, title in connection.execute(query)}

    def add(self, texts: Mapping[int, str]) -> None:
        """Under each page's home, so that a refresh or a refinement has them too."""
        terms = {number: " ".join(_fitting(terms_of(each))) for number, each in texts.items()}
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
        """A condition on `pages`. No term has a quote in it."""
        matches: ColumnElement[bool] | TextClause
        if self._database.is_sqlite:
            query = " ".join(f'"{term}"' for term in terms)
            found = text(f"SELECT rowid FROM {tables.FTS} WHERE {tables.FTS} MATCH :query")
            matches = _terms.id.in_(found.bindparams(query=query).columns(column("rowid", Integer)))
        else:
            query = " & ".join(f"'{term}'" for term in terms)
            matches = text(f"{tables.TSVECTOR} @@ CAST(:query AS tsquery)").bindparams(query=query)
        return select(_terms.id).where(at_home(tables.search_terms), matches).exists()


def _fitting(terms: list[str]) -> Iterator[str]:
    size = 0
    for term in terms:
        if (size := size + len(term.encode()) + 5) > MAX_BYTES:
            return
        yield term
