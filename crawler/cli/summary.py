"""A crawl's standing in words: what it found, why it ended, and how to go on."""

import math

from crawler.planner.budget import Spent
from crawler.records import Crawl, Forecast, Outcome, State, StopReason

_ENDINGS = {
    StopReason.PAGE_BUDGET: "the page budget is spent",
    StopReason.GOAL_BUDGET: "the goal budget is met",
    StopReason.TIME_BUDGET: "the time budget is spent",
    StopReason.FRONTIER_EMPTY: "there are no more links to follow",
    StopReason.ALL_TARGETS_FOUND: "all targets are found",
}


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def harvest_rate(crawl: Crawl) -> str:
    return f"{crawl.goals / max(crawl.pages, 1):.0%}"


def summarise(crawl: Crawl) -> list[str]:
    ending = f": {_ENDINGS[crawl.stop_reason]}" if crawl.stop_reason else ""
    verb = crawl.state if crawl.state in (State.FINISHED, State.FAILED) else f"is {crawl.state}"
    lines = [
        f"Crawl {crawl.id} {verb}{ending}.",
        f"{count(crawl.goals, 'goal')} in {count(crawl.pages, 'page')} "
        f"(harvest rate {harvest_rate(crawl)}), {count(crawl.requests, 'request')}, "
        f"{crawl.seconds:.1f} s.",
    ]
    if targets := crawl.spec.goal.targets:
        missing = len(targets) - crawl.goals
        lines.append(f"Targets: {crawl.goals:,} found, {missing:,} missing.")
    if crawl.errors:
        causes = [f"{n:,} {outcome}" for outcome, n in crawl.outcomes.items() if outcome.is_error]
        example = "" if crawl.failure else f" The first: {crawl.first_error}"
        lines.append(f"{count(crawl.errors, 'error')}: {', '.join(causes)}.{example}")
    if not crawl.goals:
        lines += _what_it_saw(crawl)
    lines += _what_was_left_out(crawl)
    if crawl.forecast and crawl.goals and crawl.state is not State.CANCELLED:
        lines.append(_forecast(crawl.forecast))
    if (command := _continuation(crawl)) is not None:
        lines.append(f"To continue: {command}")
    if crawl.goals:
        format = "targets.csv" if targets else "csv"
        lines.append(f"To export:   forager export {crawl.id} --format {format}")
        if (crawl.spec.goal.topic or crawl.spec.goal.all) and crawl.spec.keep_bodies != "none":
            lines.append(f"As Markdown: forager export {crawl.id} --output corpus/")
    return lines


def _forecast(said: Forecast) -> str:
    spread = "" if said.high is None else f" Likely {said.low:,} to {said.high:,}."
    more = count(said.goals, "more goal")
    return f"Forecast: about {more} in the next {said.pages:,} pages.{spread}"


def _what_was_left_out(crawl: Crawl) -> list[str]:
    lines = [f"Gave up on {host}: {cause}." for host, cause in crawl.hosts_down.items()][:3]
    if len(crawl.hosts_down) > len(lines):
        lines.append(f"For more such hosts: forager show {crawl.id} --json")
    if copies := crawl.outcomes.get(Outcome.DUPLICATE):
        lines.append(f"Duplicates of earlier pages: {copies:,}.")
    return lines + [each.message for each in crawl.kept_out]


def _what_it_saw(crawl: Crawl) -> list[str]:
    read, links = crawl.pages - crawl.errors, crawl.links
    if not read:
        return []
    lines = [f"No page met the goal ({read:,} read)."]
    if not links.seen:
        lines.append("There are no links in the HTML. Forager does not run JavaScript.")
    for part, what in (
        (links.robots_forbidden, "forbidden by robots.txt."),
        (links.nofollow, "on pages marked nofollow."),
        (links.out_of_scope, "out of scope."),
        (links.unwanted_media, "to files that cannot be goals. See --file-type."),
    ):
        share = f"{part:,} of {count(links.seen, 'link')}"
        if part:
            lines.append(f"{f'All links ({part:,})' if part == links.seen else share} are {what}")
    return lines


def _continuation(crawl: Crawl) -> str | None:
    """The command that goes on, with each limit that has been reached doubled."""
    spent_out = crawl.state is State.FINISHED and not crawl.frontier
    is_complete = crawl.stop_reason is StopReason.ALL_TARGETS_FOUND
    if spent_out or is_complete or crawl.state in (State.RUNNING, State.CANCELLED):
        return None
    command = f"forager resume {crawl.id}"
    if crawl.state is not State.FAILED:
        for name in Spent._fields:
            limit, spent = getattr(crawl.spec.budget, name), getattr(crawl, name)
            if limit and spent >= limit:
                command += f" --{name} {math.ceil(2 * spent)}"
    return command
