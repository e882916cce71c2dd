"""The answer for each row of a list of targets, worked out from the crawl's stored pages."""

from collections.abc import Iterator

from crawler.records import TargetResult
from crawler.spec import SkippedRow
from crawler.spec.skipped import in_list_order
from crawler.store.results import Results


def target_results(results: Results) -> Iterator[TargetResult]:
    """Yield the rows of `targets.csv`. It needs the crawl's whole spec."""
    goal = results.crawl.spec.goal
    found = {row["target"]: row for row in results.target_pages()}
    nearest = _nearest_pages(results) if goal.targets else {}
    rows = in_list_order(enumerate(goal.targets or []), goal.skipped_targets)
    for number, row in enumerate(rows, 1):
        page = None
        if isinstance(row, SkippedRow):
            name, detail = row.value, row.reason
            description = ", ".join(filter(None, row.columns.values()))
        else:
            position, target = row
            name, description, page = target.name, target.description, found.get(position)
            detail = "" if page else nearest.get(position, "")
        yield TargetResult(
            number=number,
            name=name,
            description=description,
            found=page is not None,
            url=page["url"] if page else None,
            score=page["score"] if page else None,
            detail=detail or None,
        )


def _nearest_pages(results: Results) -> dict[int | None, str]:
    """Say for each target which page has all but fitted it."""
    misses = [
        (findings["targets"], url)
        for url, findings in results.near_misses()
        if "targets" in findings
    ]
    misses.sort(key=lambda miss: miss[0].score or 0.0)
    return {each.target: f"the nearest page is {url}: {each.reason}" for each, url in misses}
