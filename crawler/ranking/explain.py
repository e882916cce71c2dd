"""The evidence that a crawl has gathered, in words: which kinds of link pay and which do not."""

import math
import random
from collections import defaultdict
from collections.abc import Iterable

from crawler.page.text import spelling
from crawler.ranking.features import describe, url_text
from crawler.ranking.web import Web
from crawler.records import Explanation, Signal

MAX_PAGES = 2000
MAX_SIGNALS = 6
MIN_PAGES = 4
MIN_Z = 2.5
MAX_OVERLAP = 0.6

# Of two features that pick the same pages, the earlier kind is shown.
_KINDS = ("directory", "anchor", "url", "context", "source", "dom")


def explain(web: Web, *, learns: bool) -> Explanation:
    """Compare each link feature's share of goals with that of all the other links followed."""
    followed = [node for node in web.graph.children if web[node].sightings]
    if not followed:
        return Explanation()
    sample = random.Random(0).sample(followed, min(len(followed), MAX_PAGES))
    verdicts = web.counters.utility(sample, 0)
    goals = {node for node, is_goal in zip(sample, verdicts, strict=True) if is_goal}
    pages_with = defaultdict(set)
    for node in sample:
        for feature in describe(web[node]):
            pages_with[feature].add(node)
    z = {
        feature: _z(len(pages & goals), len(pages), len(goals), len(sample))
        for feature, pages in pages_with.items()
        if len(pages) >= MIN_PAGES and feature.partition(":")[0] in _KINDS
    }
    ranked = sorted(z, key=lambda f: (-abs(z[f]), _KINDS.index(f.partition(":")[0]), f))

    def signals(sign: int) -> list[Signal]:
        telling = ((f, pages_with[f]) for f in ranked if sign * z[f] >= MIN_Z)
        return [
            Signal(links=_words(f, min(pages), web), pages=len(pages), goals=len(pages & goals))
            for f, pages in _distinct(telling)
        ]

    return Explanation(
        summary=_summary(len(goals), len(sample), len(followed), learns=learns),
        pages=len(sample),
        goals=len(goals),
        pays=signals(+1),
        does_not_pay=signals(-1),
    )


def _z(goals: int, pages: int, all_goals: int, all_pages: int) -> float:
    """The two-proportion z statistic of a group of pages against the rest."""
    rate = all_goals / all_pages
    variance = pages * rate * (1 - rate) * (1 - pages / all_pages)
    return (goals - pages * rate) / math.sqrt(variance) if variance else 0.0


def _distinct(groups: Iterable[tuple[str, set[int]]]) -> list[tuple[str, set[int]]]:
    """The first few groups that are not much the same pages as an earlier one."""
    kept: list[tuple[str, set[int]]] = []
    for feature, pages in groups:
        if all(len(pages & other) < MAX_OVERLAP * len(pages | other) for _, other in kept):
            kept.append((feature, pages))
            if len(kept) == MAX_SIGNALS:
                break
    return kept


def _words(feature: str, example: int, web: Web) -> str:
    kind, _, value = feature.partition(":")
    link = web[example]
    match kind:
        case "directory":
            return f"Links into {value}/"
        case "url":
            return f"Links with “{spelling(value, url_text(link.url))}” in their URL"
        case "anchor":
            text = " ".join(seen.anchor for seen in link.sightings)
            return f"Links with “{spelling(value, text)}” in their text"
        case "context":
            text = " ".join(seen.context for seen in link.sightings)
            return f"Links near the word “{spelling(value, text)}”"
        case "source":
            return f"Links on {web[int(value)].url}"
        case _:
            return f"Links in the element “{value}”"


def _summary(goals: int, sampled: int, followed: int, *, learns: bool) -> str:
    among = "links followed" if sampled == followed else f"links drawn from {followed:,} followed"
    found = f"{goals:,} of {sampled:,} {among} led straight to a goal ({goals / sampled:.0%})."
    return found if learns else f"{found} This strategy does not learn from that."
