"""The evidence that a crawl has gathered, in words: which kinds of link pay and which do not."""

import math
import random
from collections import defaultdict
from collections.abc import Callable, Iterable

import numpy as np

from crawler.document.entries import INDEX_PLACES
from crawler.ranking.features import KINDS
from crawler.ranking.web import Web
from crawler.records import Explanation, Signal
from crawler.search.arrays import Floats, Numbers, take
from crawler.text.plain import spelling, stem
from crawler.text.words import FUNCTION_WORDS, plain
from crawler.url import urls

MAX_PAGES = 2000
MAX_SIGNALS = 6
MAX_EXAMPLES = 30
MIN_PAGES = 4
MIN_G = 6.6  # for any one feature, chance alone exceeds it once in a hundred times

# Of two features that tell as much, the earlier kind is shown.
_SHOWN = {
    "directory": KINDS["directory"],
    "anchor": KINDS["anchor"],
    "url": KINDS["url"],
    "context": KINDS["context"],
    "source": KINDS["dom"]._replace(field="source"),
    "dom": KINDS["dom"],
}
_OF_WORDS = ("anchor", "url", "context")
_COMMON_WORDS = """all also any been but can each had has have here his her html htm if into its may
    more no not only other our php should so some such than their them then there these they was we
    were what when which who will would you your"""
_EMPTY_WORDS = frozenset(map(stem, [*FUNCTION_WORDS, *_COMMON_WORDS.split()]))

Group = int
"""A set of the sample's pages, with a bit for each."""


def explain(web: Web, *, learns: bool) -> Explanation:
    """Compare the share of goals and hubs behind each link feature with that behind the rest."""
    fetched = web.graph.children.expanded()
    followed = fetched[take(web.depths, fetched) != 0]
    if not len(followed):
        return Explanation()
    sample = followed[random.Random(0).sample(range(len(followed)), min(len(followed), MAX_PAGES))]
    found = followed[web.counters.goals(followed, 0) > 0]
    goals = _group(np.isin(sample, found))
    hubs = _group(np.isin(sample, web.sources.firsts(found, default=-1))) & ~goals
    nodes = sample.tolist()
    groups = _by_feature(web, nodes)

    def signal(feature: str) -> Signal:
        group = groups[feature]
        examples = [node for bit, node in enumerate(nodes) if group >> bit & 1][:MAX_EXAMPLES]
        return Signal(
            links=_words(feature, web, examples),
            pages=group.bit_count(),
            goals=(group & goals).bit_count(),
            hubs=(group & hubs).bit_count(),
        )

    return Explanation(
        summary=_summary(goals.bit_count(), len(sample), len(followed), learns=learns),
        pages=len(sample),
        goals=goals.bit_count(),
        pays=list(map(signal, _most_telling(groups, goals | hubs, len(sample), +1))),
        does_not_pay=list(map(signal, _most_telling(groups, goals | hubs, len(sample), -1))),
    )


def _group(is_member: Numbers) -> Group:
    return sum(1 << bit for bit in np.flatnonzero(is_member).tolist())


def _by_feature(web: Web, sample: list[int]) -> dict[str, Group]:
    """Return the pages that have each feature, unless they are few or it tells a reader nothing."""
    by_text = _by_text(web, sample)
    groups: dict[str, Group] = {}
    for name, kind in _SHOWN.items():
        having = _regrouped(_regrouped(by_text[kind.field], kind.tokens), kind.describe)
        for value in sorted(value for value in having if having[value].bit_count() >= MIN_PAGES):
            if name not in _OF_WORDS or _is_telling(value):
                groups[f"{name}:{value}"] = having[value]
    return groups


def _by_text(web: Web, sample: list[int]) -> dict[str, dict[str, Group]]:
    """Return for each field the pages that have each text in it, so that a text is read once."""
    groups: defaultdict[str, dict[str, Group]] = defaultdict(lambda: defaultdict(int))
    for position, node in enumerate(sample):
        bit = 1 << position
        groups["url"][web.urls[node]] = bit
        for seen in web.sightings[node]:
            groups["source"][web.urls[seen.source]] |= bit
            groups["anchor"][seen.anchor] |= bit
            groups["context"][seen.context] |= bit
            groups["dom_path"][seen.dom_path] |= bit
    return groups


def _regrouped(groups: dict[str, Group], parts: Callable[[str], list[str]]) -> dict[str, Group]:
    """Return the pages that have each part of any of these texts."""
    by_part: defaultdict[str, Group] = defaultdict(int)
    for text, group in groups.items():
        for part in parts(text):
            by_part[part] |= group
    return by_part


def _is_telling(term: str) -> bool:
    """Say whether a term tells a reader anything, which "a" and "12" do not."""
    is_short = term.isascii() and len(term) < (4 if term.isdecimal() else 2)
    return not is_short and plain(term) not in _EMPTY_WORDS


def _most_telling(groups: dict[str, Group], paid: Group, pages: int, sign: int) -> list[str]:
    """Return the features that go most with paying, or for a negative `sign` with not paying."""
    features, members = list(groups), _packed(groups.values())
    left = (1 << pages) - 1
    is_candidate = sign * _g(members, paid, left) > 0
    chosen: list[str] = []
    while is_candidate.any() and len(chosen) < MAX_SIGNALS:
        strengths = np.where(is_candidate, sign * _g(members, paid, left), 0)
        if strengths.max() < MIN_G:
            break
        chosen.append(features[strengths.argmax()])
        left &= ~groups[chosen[-1]]  # so that no feature repeats one before it
    return chosen


def _packed(groups: Iterable[Group]) -> Numbers:
    """Return a row of 64-bit words for each group."""
    words = math.ceil(MAX_PAGES / 64)
    packed = b"".join(group.to_bytes(8 * words) for group in groups)
    return np.frombuffer(packed, np.uint64).reshape(-1, words)


def _g(groups: Numbers, paid: Group, among: Group) -> Floats:
    """Return the G-test statistic of each group against the rest, negative if it paid less."""
    total, hits = among.bit_count(), (paid & among).bit_count()
    n, k = (
        np.bitwise_count(groups & mask).sum(axis=1, dtype=int)
        for mask in _packed([among, paid & among])
    )
    apart = _log_likelihood(k, n) + _log_likelihood(hits - k, total - n)
    return np.asarray(np.copysign(2 * (apart - _log_likelihood(hits, total)), k * total - hits * n))


def _log_likelihood(hits: Numbers | int, pages: Numbers | int) -> Floats:
    counts = np.array([hits, pages - hits])
    return np.asarray((counts * np.log(np.maximum(counts, 1) / np.maximum(pages, 1))).sum(axis=0))


def _words(feature: str, web: Web, examples: list[int]) -> str:
    """Return a feature in words, spelled as it is in these links."""
    kind, _, value = feature.partition(":")
    sightings = [seen for node in examples for seen in web.sightings[node]]

    def word(texts: Iterable[str]) -> str:
        return f"“{spelling(value, ' '.join(texts))}”"

    match kind:
        case "directory":
            return f"Links into {value}/"
        case "url":
            return (
                f"Links with {word(urls.words(web.urls[node]) for node in examples)} in their URL"
            )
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
