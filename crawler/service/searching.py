"""Searching a crawl's goals for words."""

from collections.abc import Iterator
from itertools import islice

from crawler.errors import Fault, InputError
from crawler.records import Goal
from crawler.service.contents import Contents
from crawler.store.database import Database
from crawler.store.results import Results
from crawler.store.text_index import GoalSearch, terms_of_query

MAX_QUERY = 500
PAGES_PER_WRITE = 20


def search(
    database: Database,
    results: Results,
    contents: Contents,
    words: str,
    after: int,
    *,
    newest_first: bool,
) -> Iterator[Goal]:
    """Return the goals that have all the words.

    The goals that are not indexed yet are read first. An interruption keeps what was done.
    """
    if len(words) > MAX_QUERY:
        raise InputError.in_fields(Fault("q", f"a search can have {MAX_QUERY} characters at most"))
    terms = terms_of_query(words)
    if not terms:
        raise InputError.in_fields(Fault("q", "a search must have a word in it"))
    index = GoalSearch(database, results.crawl.id)
    texts = (
        (number, f"{title}\n{contents.read(results, number, url, ['text']).text or ''}")
        for number, (url, title) in index.missing().items()
    )
    while some := dict(islice(texts, PAGES_PER_WRITE)):
        index.add(some)
    return results.goals(after, newest_first=newest_first, where=index.has_all(terms))
