"""The evidence that a crawl has gathered, in words: which kinds of link pay and which do not."""

import math
import random
from collections import defaultdict
from collections.abc import Iterable
from itertools import compress

from crawler.page import urls
from crawler.page.indexes.pointers import INDEX_PLACES
from crawler.page.text import spelling, stem
from crawler.page.words import FUNCTION_WORDS, plain
from crawler.ranking.features import describe
from crawler.ranking.web import Resource, Web
from crawler.records import Explanation, Signal

MAX_PAGES = 2000
MAX_SIGNALS = 6
MAX_EXAMPLES = 30
MIN_PAGES = 4
MIN_G = 6.6  # for any one feature, chance alone exceeds it once in a hundred times

# Of two features that tell as much, the earlier kind is shown.
_KINDS = ("directory", "anchor", "url", "context", "source", "dom")
_OF_WORDS = ("anchor", "url", "context")
_COMMON_WORDS = """all also any been but can each had has have here his her html htm if into its may
    more no not only other our php should so some such than their them then there these they was we
    were what when which who will would you your"""
_EMPTY_WORDS = frozenset(map(stem, [*FUNCTION_WORDS, *_COMMON_WORDS.split()]))

Pages = int
"""A set of the sample's pages, a bit for each."""


def explain(web: Web, *, learns: bool) -> Explanation:
    """Compare the share of goals and hubs behind each link feature with that behind the rest."""
    followed = [node for node in web.graph.children if web[node].depth != 0]
    if not followed:
        return Explanation()
    sample = random.Random(0).sample(followed, min(len(followed), MAX_PAGES))
    found = set(compress(followed, web.counters.utility(followed, 0)))
    discoverers = {page for node in found for page in web[node].sources[:1]} - found
    goals, hubs = (
        sum(1 << bit for bit, node in enumerate(sample) if node in these)
        for these in (found, discoverers)
    )
    groups = _by_feature(web, sample)

    def examples(pages: Pages) -> list[Resource]:
        return [web[node] for bit, node in enumerate(sample) if pages >> bit & 1][:MAX_EXAMPLES]

    def signals(sign: int) -> list[Signal]:
        return [
            Signal(
                links=_words(feature, examples(groups[feature])),
                pages=groups[feature].bit_count(),
                goals=(groups[feature] & goals).bit_count(),
                hubs=(groups[feature] & hubs).bit_count(),
            )
            for feature in _most_telling(groups, goals | hubs, (1 << len(sample)) - 1, sign)
        ]

    return Explanation(
        summary=_summary(goals.bit_count(), len(sample), len(followed), learns=learns),
        pages=len(sample),
        goals=goals.bit_count(),
        pays=signals(+1),
        does_not_pay=signals(-1),
    )


def _by_feature(web: Web, sample: list[int]) -> dict[str, Pages]:
    groups: dict[str, Pages] = {}
    for kind in _KINDS:
        bits: defaultdict[str, set[int]] = defaultdict(set)
        for bit, node in enumerate(sample):
            for value in describe(web[node], [kind])[kind]:
                bits[value].add(bit)
        for value in sorted(value for value in bits if len(bits[value]) >= MIN_PAGES):
            if kind not in _OF_WORDS or _is_telling(value):
                groups[f"{kind}:{value}"] = sum(1 << bit for bit in bits[value])
    return groups


def _is_telling(term: str) -> bool:
    """A word such as "a" or "12" may go with goals by chance, and tells a reader nothing."""
    is_short = term.isascii() and len(term) < (4 if term.isdecimal() else 2)
    return not is_short and plain(term) not in _EMPTY_WORDS


def _most_telling(groups: dict[str, Pages], goals: Pages, left: Pages, sign: int) -> list[str]:
    """Each is judged on the pages that those before it leave, so none repeats another."""
    candidates = [f for f, pages in groups.items() if sign * _g(pages, goals, left) > 0]
    chosen: list[str] = []
    while candidates and len(chosen) < MAX_SIGNALS:
        strength = {f: sign * _g(groups[f], goals, left) for f in candidates}
        best = max(strength, key=strength.__getitem__)
        if strength[best] < MIN_G:
            break
        chosen.append(best)
        left &= ~groups[best]
    return chosen


def _g(group: Pages, goals: Pages, among: Pages) -> float:
    """The G-test statistic of a group against the rest, negative if it has fewer goals."""
    n, total = (group & among).bit_count(), among.bit_count()
    k, hits = (group & goals & among).bit_count(), (goals & among).bit_count()
    fit = (
        _log_likelihood(k, n) + _log_likelihood(hits - k, total - n) - _log_likelihood(hits, total)
    )
    return math.copysign(2 * fit, k * total - hits * n)


def _log_likelihood(goals: int, pages: int) -> float:
    return sum(count * math.log(count / pages) for count in (goals, pages - goals) if count)


def _words(feature: str, links: list[Resource]) -> str:
    kind, _, value = feature.partition(":")
    sightings = [seen for link in links for seen in link.sightings]

    def word(texts: Iterable[str]) -> str:
        return f"“{spelling(value, ' '.join(texts))}”"

    match kind:
        case "directory":
            return f"Links into {value}/"
        case "url":
            return f"Links with {word(urls.words(link.url) for link in links)} in their URL"
        case "anchor":
            return f"Links with {word(seen.anchor for seen in sightings)} in their text"
        case "context":
            return f"Links near the word {word(seen.context for seen in sightings)}"
        case "source":
            return f"Links on {value.partition('://')[2]}"
        case _ if value in INDEX_PLACES.values():
            return f"Links in {value}"
        case _:
            return f"Links in the element “{value}”"


def _summary(goals: int, sampled: int, followed: int, *, learns: bool) -> str:
    among = "links followed" if sampled == followed else f"links drawn from {followed:,} followed"
    found = f"{goals:,} of {sampled:,} {among} led straight to a goal ({goals / sampled:.0%})."
    return found if learns else f"{found} This strategy does not learn from that."
