"""Reading what a crawl has found. No transaction stays open for a slow reader."""

import heapq
import math
import zlib
from collections.abc import Collection, Iterator, Sequence
from typing import Any, NamedTuple

from sqlalchemy import ColumnElement, LargeBinary, RowMapping, Select, Table, func, select, true

from crawler.document.media import HTML_TYPES
from crawler.records import (
    Candidate,
    Crawl,
    Explanation,
    Goal,
    KeptContent,
    Outcome,
    Page,
    Point,
    page_note,
)
from crawler.records.finding import Finding
from crawler.store import tables
from crawler.store.crawl_rows import in_utc
from crawler.store.database import Database
from crawler.store.inheritance import at_home, at_page
from crawler.store.packing import FRONTIER_ENTRY, unpack_findings, unpack_frontier, unpack_ids
from crawler.store.rows import BodyRow

ROWS_PER_QUERY = 500
TEXTS_PER_QUERY = 20
SMALL_ROWS_PER_QUERY = 5000
MAX_POINTS = 500

_urls, _pages, _goals = tables.urls, tables.pages, tables.goals
_PAGE_OF_URL = (_pages.c.crawl_id == _urls.c.crawl_id) & (_pages.c.url_id == _urls.c.id)
_GOAL_OF_PAGE = at_page(_goals)
_contents = tables.contents
_IS_CURRENT = _pages.c.is_current == true()
# A crawl from before pages had scores has those of its goals.
_SCORE = func.coalesce(_pages.c.score, _goals.c.score).label("score")
_IS_GOAL = _goals.c.page_number.is_not(None).label("is_goal")


class PageSummary(NamedTuple):
    """The few fields of a page that totals need. It is far quicker to read than a `Page`."""

    number: int
    url: str
    final_url: str
    unreached: str | None
    outcome: Outcome
    detail: str | None
    title: str
    is_goal: bool
    score: float
    is_near_miss: bool


class Results:
    """A reader of one crawl's stored rows."""

    def __init__(self, database: Database, crawl: Crawl) -> None:
        self.crawl = crawl
        self._database = database

    def goals(
        self,
        after: int = 0,
        *,
        newest_first: bool = False,
        where: ColumnElement[bool] | None = None,
    ) -> Iterator[Goal]:
        if self.crawl.awaits_verdicts:
            return
        spec = self.crawl.spec
        parts = ("metadata", "fields", "records", *spec.content)
        query = select(_goals, *(_contents.c[name] for name in parts))
        query = (
            query.add_columns(_pages.c.detail, _pages.c.awaits_body)
            .select_from(
                _goals.outerjoin(_pages, _GOAL_OF_PAGE).outerjoin(_contents, at_home(_contents))
            )
            .where(_goals.c.crawl_id == self.crawl.id)
        )
        if where is not None:
            query = query.where(where)
        size = TEXTS_PER_QUERY if spec.content or spec.asked.tells_pages else ROWS_PER_QUERY
        for rows in self._batches(query, _goals.c.page_number, after, size, backwards=newest_first):
            for row in rows:
                has_content = row["metadata"] is not None
                fields = dict(row) if has_content else {c.key: row[c] for c in _goals.c}
                note = page_note(row["detail"], awaits_body=row["awaits_body"])
                yield Goal.model_validate(fields | {"note": note})

    def goals_at(self, numbers: Sequence[int]) -> Iterator[Goal]:
        """Yield the goals of these pages."""
        for start in range(0, len(numbers), ROWS_PER_QUERY):
            some = numbers[start : start + ROWS_PER_QUERY]
            yield from self.goals(where=_goals.c.page_number.in_(some))

    def has_notes(self) -> bool:
        """Say whether any goal has a note."""
        is_noted = _pages.c.detail.is_not(None) | _pages.c.awaits_body
        query = select(_pages.c.number).join(_goals, _GOAL_OF_PAGE).where(is_noted)
        return bool(self._all(query.where(_pages.c.crawl_id == self.crawl.id).limit(1)))

    def changes(self, after: int = 0) -> Iterator[Goal]:
        """Yield the goals that a refresh has found new, changed or gone, in the order found."""
        query = select(tables.gone).where(tables.gone.c.crawl_id == self.crawl.id)
        batches = self._batches(query, tables.gone.c.page_number, after)
        gone = (Goal.model_validate(dict(row)) for rows in batches for row in rows)
        standing = self.goals(after, where=_goals.c.change.is_not(None))
        return heapq.merge(standing, gone, key=lambda goal: goal.page_number)

    def reported(self, after: int = 0) -> Iterator[Goal]:
        """Yield what the crawl reports as it runs: its goals, or the changes of a refresh."""
        return self.changes(after) if self.crawl.refresh else self.goals(after)

    def target_pages(self) -> Sequence[RowMapping]:
        """Give the `target`, `url` and `score` of each goal that is a target's page."""
        query = select(_pages.c.target, _goals.c.url, _goals.c.score).join(_goals, _GOAL_OF_PAGE)
        return self._all(query.where(_pages.c.crawl_id == self.crawl.id))

    def near_misses(self) -> Iterator[tuple[str, dict[str, Finding]]]:
        """Yield the URL and the findings of each page whose score fell a little short."""
        query = select(_pages.c.number, _urls.c.url, _pages.c.findings).join(_urls, _PAGE_OF_URL)
        query = query.where(
            _pages.c.crawl_id == self.crawl.id, _pages.c.miss == "near", _IS_CURRENT
        )
        for rows in self._batches(query, _pages.c.number):
            yield from ((row["url"], unpack_findings(row["findings"])) for row in rows)

    def pages(
        self,
        after: int = 0,
        outcome: str | None = None,
        *,
        only_goals: bool = False,
        only_current: bool = False,
        only_misses: bool = False,
        number: int | None = None,
    ) -> Iterator[Page]:
        """Yield the pages, inherited or not. A refresh may have two for a URL, one current."""
        left_out = (*tables.PACKED_COLUMNS, *tables.BIT_COLUMNS, "score", "findings")
        columns = [column for column in _pages.c if column.key not in left_out]
        query = select(*columns, _pages.c.redirects, _IS_GOAL, _SCORE)
        query = query.join(_goals, _GOAL_OF_PAGE, isouter=not only_goals)
        query = query.where(_pages.c.crawl_id == self.crawl.id)
        if only_current:
            query = query.where(_IS_CURRENT)
        if only_misses:
            query = query.where(_pages.c.miss.is_not(None))
        if number is not None:
            query = query.where(_pages.c.number == number)
        if outcome is not None:
            query = query.where(_pages.c.outcome == outcome)
        for rows in self._batches(query, _pages.c.number, after):
            hops = [[row["url_id"], *unpack_ids(row["redirects"])] for row in rows]
            urls = self._urls({node for nodes in hops for node in (nodes[0], nodes[-1])})
            for row, nodes in zip(rows, hops, strict=True):
                yield Page.model_validate(
                    {
                        **row,
                        "page_number": row["number"],
                        "detail": page_note(row["detail"], awaits_body=row["awaits_body"]),
                        "url": urls[nodes[0]],
                        "final_url": urls[nodes[-1]],
                        "fetched_at": in_utc(row["fetched_at"]),
                    }
                )

    def page_summaries(self, after: int = 0) -> Iterator[PageSummary]:
        columns = [_pages.c[name] for name in ("unreached", "outcome", "detail", "title", "miss")]
        query = (
            select(_pages.c.number, _urls.c.url, _pages.c.redirects, *columns, _IS_GOAL, _SCORE)
            .select_from(_pages.join(_urls, _PAGE_OF_URL).outerjoin(_goals, _GOAL_OF_PAGE))
            .where(_pages.c.crawl_id == self.crawl.id)
        )
        for rows in self._batches(query, _pages.c.number, after, SMALL_ROWS_PER_QUERY):
            lasts = [unpack_ids(row["redirects"][-4:]) for row in rows]
            finals = self._urls({node for last in lasts for node in last})
            for row, last in zip(rows, lasts, strict=True):
                yield PageSummary(
                    row["number"],
                    row["url"],
                    finals[last[0]] if last else row["url"],
                    row["unreached"],
                    Outcome(row["outcome"]),
                    row["detail"],
                    row["title"],
                    row["is_goal"],
                    row["score"] or 0.0,
                    row["miss"] is not None,
                )

    def waiting_urls(self) -> Iterator[str] | None:
        """Return the URLs in the planner's last snapshot, or None if it has made none."""
        snapshots = tables.snapshots.c
        rows = self._all(select(snapshots.frontier).where(snapshots.crawl_id == self.crawl.id))
        if not rows:
            return None
        ids = [entry[0] for entry in FRONTIER_ENTRY.iter_unpack(rows[0]["frontier"])]
        size = SMALL_ROWS_PER_QUERY
        parts = (self._urls(ids[start : start + size]) for start in range(0, len(ids), size))
        return (url for part in parts for url in part.values())

    def content(self, page_number: int) -> KeptContent | None:
        """Return the content that was stored of a goal as it was found."""
        rows = self._of_page(_contents, page_number)
        return KeptContent.model_validate(dict(rows[0])) if rows else None

    def findings(self, page_number: int) -> dict[str, Finding]:
        this = (_pages.c.crawl_id == self.crawl.id) & (_pages.c.number == page_number)
        rows = self._all(select(_pages.c.findings).where(this))
        return unpack_findings(rows[0]["findings"] if rows else None)

    def kept_pages(self) -> set[int]:
        """Return the numbers of the pages that have a body."""
        query = select(_pages.c.number).join(tables.bodies, at_home(tables.bodies))
        return {row["number"] for row in self._all(query.where(_pages.c.crawl_id == self.crawl.id))}

    def kept_html(self, first: int, last: int) -> list[tuple[int, str]]:
        """Return the number and URL of each web page that has a body, within some numbers."""
        query = (
            select(_pages.c.number, _urls.c.url)
            .select_from(
                _pages.join(tables.bodies, at_home(tables.bodies)).join(_urls, _PAGE_OF_URL)
            )
            .where(_pages.c.crawl_id == self.crawl.id, _pages.c.number.between(first, last))
            .where(_IS_CURRENT, _pages.c.media_type.in_(HTML_TYPES))
        )
        return [(row["number"], row["url"]) for row in self._all(query.order_by(_pages.c.number))]

    def body(self, page_number: int) -> BodyRow | None:
        """Return a page's kept body, decompressed. It may be many megabytes."""
        for row in self._of_page(tables.bodies, page_number):
            body = zlib.decompress(row["body"])
            return BodyRow(page_number, row["content_type"], body, row["headers"])
        return None

    def nodes(self) -> Iterator[RowMapping]:
        """Yield each known URL with its id and, if it was fetched as a page, what came of that."""
        query = (
            select(_urls.c.id, _urls.c.url, _pages.c.number.label("page_number"))
            .add_columns(_pages.c.outcome, _pages.c.title, _IS_GOAL)
            .select_from(
                _urls.outerjoin(_pages, _PAGE_OF_URL & _IS_CURRENT).outerjoin(_goals, _GOAL_OF_PAGE)
            )
            .where(_urls.c.crawl_id == self.crawl.id)
        )
        for rows in self._batches(query, _urls.c.id):
            yield from rows

    def links(self) -> Iterator[tuple[list[int], list[int]]]:
        """Yield for each current page the ids of its URL and redirects, and those of its links."""
        query = select(_pages.c.number, _pages.c.url_id, _pages.c.redirects, _pages.c.links).where(
            (_pages.c.crawl_id == self.crawl.id) & (_pages.c.number <= self.crawl.last_page_number),
            _IS_CURRENT,
        )
        for rows in self._batches(query, _pages.c.number):
            for row in rows:
                yield [row["url_id"], *unpack_ids(row["redirects"])], unpack_ids(row["links"])

    def frontier(self, after: int = 0) -> Iterator[Candidate]:
        """Yield the URLs that wait, the best first, as of the planner's last snapshot."""
        # A snapshot in SQL needs no planner and no Redis, and serves a crawl that has stopped.
        size, snapshots = FRONTIER_ENTRY.size, tables.snapshots.c
        # The snapshot is smaller than 2 GB, and Postgres takes no larger position.
        while after * size < 2**31 - 1:
            part = func.substr(
                snapshots.frontier, after * size + 1, ROWS_PER_QUERY * size, type_=LargeBinary
            )
            rows = self._all(select(part.label("part")).where(snapshots.crawl_id == self.crawl.id))
            entries = unpack_frontier(rows[0]["part"] or b"") if rows else []
            urls = self._urls({node for entry in entries for node in entry[:2]})
            for rank, (node, parent, depth, priority) in enumerate(entries, after + 1):
                yield Candidate(
                    rank=rank,
                    url=urls[node],
                    priority=priority,
                    depth=depth,
                    parent=urls.get(parent),
                )
            if len(entries) < ROWS_PER_QUERY:
                return
            after += ROWS_PER_QUERY

    def explanation(self) -> Explanation:
        snapshots = tables.snapshots.c
        rows = self._all(select(snapshots.explanation).where(snapshots.crawl_id == self.crawl.id))
        return Explanation.model_validate(rows[0]["explanation"] if rows else {})

    def curve(self) -> list[Point]:
        """Return the two ends and a point for each goal, thinned evenly where they are many."""
        crawl = self.crawl
        number = _goals.c.page_number - crawl.inherited_pages
        counted = (
            select(number.label("pages"), func.row_number().over(order_by=number).label("goals"))
            .where((_goals.c.crawl_id == crawl.id) & (number < crawl.pages))
            .subquery()
        )
        step = max(1, math.ceil(crawl.goals / MAX_POINTS))
        shown = (counted.c.goals % step == 0) & (counted.c.pages > 0)
        rows = self._all(select(counted).where(shown).order_by("pages"))
        now = [Point(pages=crawl.pages, goals=crawl.goals)] if crawl.pages else []
        return [Point(pages=0, goals=0), *(Point(**row) for row in rows), *now]

    def _of_page(self, table: Table, page_number: int) -> Sequence[RowMapping]:
        this = (_pages.c.crawl_id == self.crawl.id) & (_pages.c.number == page_number)
        return self._all(select(table).select_from(_pages.join(table, at_home(table))).where(this))

    def _urls(self, ids: Collection[int]) -> dict[int, str]:
        these = (_urls.c.crawl_id == self.crawl.id) & _urls.c.id.in_(ids)
        return {row["id"]: row["url"] for row in self._all(select(_urls).where(these))}

    def _batches(
        self,
        query: Select[*tuple[Any, ...]],
        key: ColumnElement[int],
        after: int = 0,
        size: int = ROWS_PER_QUERY,
        *,
        backwards: bool = False,
    ) -> Iterator[Sequence[RowMapping]]:
        """Yield the rows in batches, in the order of `key`, past `after` unless that is 0."""
        query = query.order_by(key.desc() if backwards else key).limit(size)
        while True:
            past = key < after if backwards else key > after
            rows = self._all(query.where(past) if after else query)
            yield rows
            if len(rows) < size:
                return
            after = rows[-1][key]

    def _all(self, query: Select[*tuple[Any, ...]]) -> Sequence[RowMapping]:
        with self._database.reading() as connection:
            return connection.execute(query).mappings().all()
