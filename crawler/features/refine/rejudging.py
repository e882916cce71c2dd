"""A refinement's inherited pages, with the verdicts of its own goal. No I/O."""

from collections import Counter
from collections.abc import Iterator

from crawler.document.document import Document
from crawler.engine.plan import graph, rows
from crawler.engine.plan.duplicates import Duplicates, Identity
from crawler.engine.visit import Visit
from crawler.features.refine.rematching import Rematching
from crawler.goals.judge import Judge
from crawler.goals.recall import Recall
from crawler.goals.verdict import Verdict
from crawler.records import Crawl, KeptContent, Outcome, Progress, Quality, RefineCounts
from crawler.records.finding import REFUSALS
from crawler.records.shortfall import Shortfall
from crawler.scope.sites import SitePage, Sites
from crawler.store.rows import Batch, History, PageRecord, PageRow

_JUDGED = (Outcome.OK, Outcome.JUDGE_FAILED)
_Candidate = tuple[PageRecord, PageRow, Visit]


class Rejudging:
    """The collector of new verdicts. It takes the pages in their order, and then is finished."""

    def __init__(self, crawl: Crawl, history: History, judge: Judge, earlier: Judge) -> None:
        self.batch = Batch()
        """The pages that have changed, all the goals, and the new contents that are not stored."""
        self._crawl_id, self._has_other_fields = crawl.id, history.has_other_fields
        self._spec = spec = crawl.spec
        self._records = list(history.pages)
        self._web, _ = graph.web_of_urls(spec, history, judge)
        for page in self._records:
            graph.add_page(self._web, page)
        self._goals = {goal.page_number: goal for goal in history.goals}
        self._recall = Recall(judge, earlier.goal, has_other_fields=history.has_other_fields)
        is_same = all(getattr(judge.goal, f) == getattr(earlier.goal, f) for f in ("text", "title"))
        self._bits = Rematching(earlier.steering, judge.steering, has_same_patterns=is_same)
        self._sites = Sites(spec)
        self._duplicates = Duplicates(self._sites.name_of if spec.budget.is_per_site else None)
        self._marks = spec.goal.marks.by_url if spec.goal.marks else {}
        self._candidates: list[_Candidate] = []
        self._found: set[int] = set()
        self._counts: Counter[str | None] = Counter()
        self._shortfall = Shortfall()

    def pages(self) -> Iterator[tuple[PageRecord, str | None]]:
        """Give each page with its final URL, or with None if no goal could accept it."""
        for page in self._records:
            yield page, graph.final_url(self._web, page.row) if _may_be_goal(page.row) else None

    def needs_content(self, page: PageRecord) -> bool:
        """Say whether a page's stored content has fields that are no longer those asked for."""
        return self._has_other_fields and page.is_goal

    def add(self, page: PageRecord, visit: Visit | None, stored: KeptContent | None = None) -> None:
        """Take in the next page, with the visit that its kept body has come to.

        Without a visit, a page that `needs_content` comes with what is `stored` of it.
        """
        row = self._bits.row(page.row, page.sightings)
        final_url = graph.final_url(self._web, row)
        self._sites.add(
            SitePage(self._web[row.url_id].url, final_url, None, row.outcome), pages=0, goals=0
        )
        if not _may_be_goal(row):
            self._store(page, row)
            return
        is_certain = True
        if visit is None or visit.outcome not in _JUDGED:
            visit, is_certain = self._recalled(row)
        row = self._with_content(row, visit, stored, is_stale=self.needs_content(page))
        if visit.is_goal:
            # Without its body, its links and its records, since all the goals wait in memory.
            content = visit.content and KeptContent()
            bare = visit.replace(body=None, links={}, descriptions={}, content=content)
            self._candidates.append((page, row, bare))
            return
        row = self._with_verdict(row, visit)
        if not is_certain:
            # Or a refresh would be told 304, and a further refinement would take it for a no.
            row = row._replace(etag=None, last_modified=None, findings=visit.findings)
            self._counts["not_judged"] += 1
        self._store(page, row)

    def _with_content(
        self, row: PageRow, visit: Visit, stored: KeptContent | None, *, is_stale: bool
    ) -> PageRow:
        """Give a page content of this crawl's own, unless it can share the earlier crawl's."""
        if not (is_stale or (visit.content and row.number not in self._goals)):
            return row
        if visit.content:
            self.batch.contents[row.number] = visit.content
        elif stored:
            blank = {"fields": dict.fromkeys(self._spec.asked.names), "records": None}
            self.batch.contents[row.number] = stored.model_copy(update=blank)
        awaits_body = row.awaits_body or visit.content is None
        return row._replace(
            content_crawl=self._crawl_id, content_page=row.number, awaits_body=awaits_body
        )

    def finish(self) -> None:
        """Choose among the goals, once all pages are in. A marked page comes before any other."""

        def rank(candidate: _Candidate) -> tuple[bool, float]:
            visit = candidate[2]
            is_marked = self._marks.get(visit.url, False)
            return not is_marked, 0.0 if visit.target is None else -(visit.score or 0.0)

        for page, row, visit in sorted(self._candidates, key=rank):
            self._store(page, self._with_verdict(row, self._counted_once(row, visit)))
        self.batch.goals.sort(key=lambda goal: goal.page_number)

    def _store(self, page: PageRecord, row: PageRow) -> None:
        if row != page.row:
            self.batch.pages.append(row)

    def progress(self, classifier: Quality | None) -> Progress:
        counts, goals = self._counts, len(self.batch.goals)
        return Progress(
            goals=goals,
            goals_without_body=counts["without_body"],
            near_misses=counts["near"],
            listings=counts["listing"],
            shortfall=self._shortfall,
            classifier=classifier,
            refinement=RefineCounts(
                is_judged=True,
                goals=goals,
                gained=counts["gained"],
                lost=len(self._goals) + counts["gained"] - goals,
                not_judged=counts["not_judged"],
            ),
        )

    def _recalled(self, row: PageRow) -> tuple[Visit, bool]:
        url, goal = graph.final_url(self._web, row), self._goals.get(row.number)
        score = goal.score if goal else row.score or 0.0
        before = Verdict(bool(goal), score, row.target, row.relevance, row.miss, row.findings or {})
        document = Document(url, row.media_type or "", row.title)
        verdict, is_certain = self._recall.verdict(document, before)
        kept = {
            name: getattr(row, name) for name in ("words", "outcome", "detail", "fields_digest")
        }
        return Visit(url=url, sketch=list(row.sketch), **kept, **verdict._asdict()), is_certain

    def _with_verdict(self, row: PageRow, visit: Visit) -> PageRow:
        if Outcome.JUDGE_FAILED in (row.outcome, visit.outcome):
            row = row._replace(outcome=visit.outcome, detail=visit.detail)
        if visit.outcome is Outcome.DUPLICATE:
            row = row._replace(outcome=visit.outcome, detail=visit.detail)
        row = row._replace(**rows.verdict_columns(visit), words=visit.words)
        before = self._goals.get(row.number)
        is_unread = visit.is_goal and visit.content is None and (row.awaits_body or not before)
        row = row._replace(awaits_body=is_unread, fields_digest=visit.fields_digest)
        if is_unread:
            row = row._replace(etag=None, last_modified=None)  # a 304 would bring no body
        self._counts[visit.miss] += 1
        self._counts["without_body"] += is_unread
        if not visit.is_goal:
            self._shortfall = self._shortfall.with_page(visit.url, visit.findings)
            return row
        goal = rows.goal_record(row, self._web, visit, self._spec)
        if before:
            goal = before.model_copy(update={"score": goal.score, "target": goal.target})
        self._counts["gained"] += before is None
        self.batch.goals.append(goal)
        return row

    def _counted_once(self, row: PageRow, visit: Visit) -> Visit:
        """Refuse a duplicate, a target's second page, and one too many of a site."""
        site, asked = self._sites.of(self._web[row.url_id].url), (visit.fields_digest, visit.target)
        page = Identity(visit.url, row.title, True, row.digest, row.canonical, visit.sketch, asked)
        if visit.url not in self._marks and (original := self._duplicates.explain(page)):
            return visit.as_duplicate(original)
        if visit.target in self._found or site.goals == self._spec.budget.goals_per_site:
            return visit.as_surplus(of_target=visit.target in self._found)
        self._duplicates.add(page)
        if visit.target is not None:
            self._found.add(visit.target)
        site.goals += 1
        return visit


def _may_be_goal(row: PageRow) -> bool:
    return row.outcome in _JUDGED and REFUSALS.isdisjoint(row.findings or ())
