"""The spec of a refinement: the earlier one, with other fields in its goal and more marks."""

from collections.abc import Iterable, Mapping
from typing import Any

from crawler.errors import Fault, InputError, quoted
from crawler.features.refine.fields import FieldChanges, changed_fields
from crawler.records import Outcome
from crawler.spec import CrawlSpec, GoalSpec
from crawler.store.crawl_rows import stored_spec
from crawler.store.results import PageSummary, Results

Urls = Iterable[str] | str


def refined(
    results: Results,
    goal: Mapping[str, Any],
    right: Urls,
    wrong: Urls,
    limits: Mapping[str, Any],
    changes: FieldChanges,
) -> CrawlSpec:
    """Return the earlier crawl's spec with these changes.

    None takes a field out of the goal. Without limits the budget stays, and is not used.
    """
    spec = results.crawl.spec
    stored = stored_spec(spec) | {"refresh_every": None, "warm_start": None}
    stored |= changed_fields(stored, spec, changes)
    fields = spec.goal.model_dump(exclude_defaults=True)
    if "topic" in goal and goal["topic"] is None:
        fields = {n: each for n, each in fields.items() if n not in ("topic_threshold", "listings")}
    if "targets" in goal:
        fields.pop("skipped_targets", None)
    sides = goal.get("examples")
    if isinstance(sides, Mapping):
        goal = {**goal, "examples": {**fields.get("examples", {}), **sides}}
    fields = {
        name: each
        for name, each in (fields | dict(goal)).items()
        if each is not None or name not in GoalSpec.model_fields
    }
    if new := _new_marks(results, right=right, wrong=wrong):
        before = CrawlSpec.parse(stored | {"goal": fields}).goal.marks
        marks = (before.by_url if before else {}) | new
        fields["marks"] = {
            side: [url for url, mark in marks.items() if mark == (side == "right")]
            for side in ("right", "wrong")
        }
    budget = spec.budget.anew(limits) if limits else spec.budget
    new_spec = CrawlSpec.parse(stored | {"goal": fields}).model_copy(update={"budget": budget})
    if new_spec.asked != spec.asked and spec.keep_bodies == "none" and not limits:
        raise InputError(
            f"crawl {results.crawl.id} has kept no bodies, so other fields need a budget of pages"
        )
    return new_spec


def _new_marks(results: Results, **sides: Urls) -> dict[str, bool]:
    """Say for the final URL of each marked page whether it is right."""
    typed = [
        (side, url)
        for side, urls in sides.items()
        for url in ([urls] if isinstance(urls, str) else urls)
    ]
    pages: dict[str, PageSummary] = {}
    for page in results.page_summaries() if typed else ():
        pages |= {page.url: page, page.final_url: page}
    marks: dict[str, bool] = {}
    for side, url in typed:
        try:
            final_url = _marked_page(url, pages, results.crawl.spec).final_url
            if marks.setdefault(final_url, side == "right") != (side == "right"):
                raise ValueError(f"{quoted(url)} is marked both right and wrong")
        except ValueError as error:
            raise InputError.in_fields(Fault(side, str(error))) from None
    return marks


def _marked_page(typed: str, pages: Mapping[str, PageSummary], spec: CrawlSpec) -> PageSummary:
    url = spec.url_of(typed)
    page = pages.get(url) or pages.get(url.replace("https:", "http:", 1))
    if page is None:
        raise ValueError(f"the crawl has not fetched {quoted(typed)}")
    if page.outcome not in (Outcome.OK, Outcome.JUDGE_FAILED):
        raise ValueError(f"{quoted(typed)} cannot be a goal: {page.detail}")
    return page
