"""Crawls as tables. Cells are plain text: a name or a URL is never read as markup."""

from collections.abc import Iterable, Sequence

from crawler.cli.summary import summarise
from crawler.cli.terminal import printable, shown
from crawler.errors import count
from crawler.records import (
    Check,
    Crawl,
    Explanation,
    Outcome,
    Signal,
    SiteResult,
    Spending,
    TargetResult,
)
from crawler.spec import GoalSpec

MAX_ROWS = 200


def print_table(rows: Iterable[Sequence[object]]) -> None:
    """Print aligned columns that are never wrapped or cut, so that an id can be copied."""
    cells = [[printable(str(cell)) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def print_list(crawls: list[Crawl]) -> None:
    if not crawls:
        print("No crawls yet. Start one with `forager crawl`, or try `forager demo`.")
        return
    rows = [
        (c.id, c.state, c.pages, c.goals, _created(c), c.name or c.spec.seeds[0]) for c in crawls
    ]
    print_table([("ID", "STATE", "PAGES", "GOALS", "CREATED", "NAME OR SEED"), *rows])


def print_details(
    crawl: Crawl,
    explanation: Explanation,
    spending: list[Spending],
    targets: list[TargetResult],
    sites: list[SiteResult],
) -> None:
    spec = crawl.spec
    more_seeds = f" and {len(spec.seeds) - 3:,} more" if len(spec.seeds) > 3 else ""
    rows = {
        "name": crawl.name,
        "created": _created(crawl),
        "seeds": " ".join(spec.seeds[:3]) + more_seeds,
        "goal": _goal(spec.goal),
        "classifier": crawl.classifier,
        "warnings": crawl.classifier and "; ".join(crawl.classifier.warnings),
        "hint": spec.hint,
        "sample": "; ".join(f"{each.url} ({_fields(dict(each.values))})" for each in spec.samples),
        "record": spec.record,
        "each": spec.each,
        "extract": _fields(dict(spec.extract)),
        "content": ", ".join(spec.content),
        "budget": "none"
        if crawl.judges_only
        else _fields(spec.budget.model_dump(exclude_defaults=True)),
        "scope": _fields({"mode": spec.scope.mode} | spec.scope.model_dump(exclude_defaults=True)),
        "politeness": _fields(spec.politeness.model_dump()),
        "strategy": spec.strategy,
        "user agent": spec.user_agent,
        "warm start": spec.warm_start,
        "based on": crawl.based_on,
        "refresh every": spec.refresh_every and f"{spec.refresh_every:g} s",
        "frontier": f"{crawl.frontier:,}",
        "failure": crawl.failure,
    }
    print_table((label, value) for label, value in rows.items() if value)
    _print_spending(spending)
    print("", explanation.summary, sep="\n")
    _print_signals("These pay:", explanation.pays)
    _print_signals("These do not:", explanation.does_not_pay)
    _print_targets(targets)
    _print_sites(sites)
    print("", *summarise(crawl, sites), sep="\n")


def print_check(check: Check) -> None:
    verdict = f"a goal, with a score of {check.score:.2f}" if check.is_goal else "not a goal"
    print(f"{check.url} is {verdict}.")
    print_table(
        ("", field, "holds" if holds else "fails", check.reasons[field])
        for field, holds in check.holds.items()
    )
    print_table(("", f"{name}:", shown(value)) for name, value in check.fields.items())
    if check.records:
        rows = [[shown(value) for value in each.values()] for each in check.records]
        _print_first(list(check.records[0]), rows)
    if check.learned:
        print("\nLearned from the sample:")
        print_table(("", f"{name}:", how) for name, how in check.learned.items())
    if check.note:
        print(printable(f"Note: {check.note}."))
    if check.classifier:
        print(check.classifier)
        print_table([f"Warning: {warning}"] for warning in check.classifier.warnings)


def _print_spending(spending: list[Spending]) -> None:
    def others(row: Spending) -> str:
        return ", ".join(
            f"{n:,} {name}" for name, n in row.outcomes.items() if name is not Outcome.OK
        )

    rows = [
        (s.folder or "(other sites)", s.pages, s.goals, s.near_misses, others(s)) for s in spending
    ]
    _print_first(("FOLDER", "PAGES", "GOALS", "NEAR MISSES", "OTHER OUTCOMES"), rows)


def _print_targets(targets: list[TargetResult]) -> None:
    rows = [
        (
            each.name,
            "missing" if each.score is None else f"{each.score:.2f}",
            each.url or each.detail or "",
        )
        for each in targets
    ]
    _print_first(("TARGET", "SCORE", "URL OR REASON"), rows)


def _print_sites(sites: list[SiteResult]) -> None:
    rows = [(s.seed or s.site, s.status, s.pages, s.url or s.detail) for s in sites]
    _print_first(("SITE", "STATUS", "PAGES", "GOAL OR REASON"), rows)


def _print_first(header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    if rows:
        print()
        print_table([header, *rows[:MAX_ROWS]])
    if len(rows) > MAX_ROWS:
        print(f"... and {len(rows) - MAX_ROWS:,} more.")


def _goal(goal: GoalSpec) -> str:
    fields = goal.model_dump(exclude_defaults=True, exclude={"examples", "targets", "marks"})
    examples = goal.examples
    if examples:
        fields["examples"] = (
            f"{len(examples.positive)} positive and {len(examples.negative)} negative"
        )
    marks = goal.marks
    if marks:
        fields["marks"] = f"{len(marks.right)} right and {len(marks.wrong)} wrong"
    if goal.targets:
        fields["targets"] = f"{len(goal.targets):,}"
    return _fields(fields)


def _print_signals(title: str, signals: list[Signal]) -> None:
    if signals:
        print(title)
        print_table(("", signal.links, _outcomes(signal)) for signal in signals)


def _outcomes(signal: Signal) -> str:
    direct = f"{count(signal.goals, 'goal')} in {count(signal.pages, 'page')}"
    return f"{direct}, and {signal.hubs:,} more linked to one" if signal.hubs else direct


def _created(crawl: Crawl) -> str:
    return f"{crawl.created_at.astimezone():%Y-%m-%d %H:%M}"


def _fields(fields: dict[str, object]) -> str:
    return ", ".join(
        f"{name} {' '.join(value) if isinstance(value, list) else value}"
        for name, value in fields.items()
    )
