"""Where a crawl's pages have gone, what still waits, and which links pay."""

from crawler.records.base import Record
from crawler.records.pages import Outcome


class Spending(Record):
    """What a crawl has spent on one folder, less the deeper folders that have rows of their own."""

    folder: str
    """The folder's URL, which ends in a slash. Empty for all the sites that have no row."""
    pages: int
    goals: int
    near_misses: int
    outcomes: dict[Outcome, int]


class Candidate(Record):
    """A URL that waits in the frontier."""

    rank: int
    """The URL's place in the frontier, from 1 for the best."""
    url: str
    priority: float
    """The strategy's score. It means something only beside the others of the same crawl."""
    depth: int
    parent: str | None


class Point(Record):
    """How many goals had been found after so many pages."""

    pages: int
    goals: int


class Signal(Record):
    """A kind of link, how many such links were followed, and how many led straight to a goal."""

    links: str
    pages: int
    goals: int
    hubs: int = 0
    """How many of the links led to a page that was no goal, but was the first to link to one."""


class Explanation(Record):
    """What a crawl has learned about which links pay."""

    summary: str = "No link has been followed yet."
    pages: int = 0
    """How many followed links the counts are taken from."""
    goals: int = 0
    pays: list[Signal] = []
    does_not_pay: list[Signal] = []
