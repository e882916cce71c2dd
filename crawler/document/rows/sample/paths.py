"""How alike two paths of elements are."""

import math
from functools import lru_cache

from crawler.document.extract.blocks import HEADINGS
from crawler.document.rows.page import Path
from crawler.text.plain import terms

FORMATTING = frozenset(
    "a abbr b bdi big cite code em font i ins mark nobr q small span strong sub sup tt u".split()  # noqa: SIM905
)
"""The tags that, without a class, say only how a text looks."""

_WEIGHTS = (0.8, 0.5)
"""What a difference costs in the last step, and in the one above it."""
_WEIGHT_ABOVE = 0.3


@lru_cache(maxsize=20_000)
def likeness(one: Path, other: Path) -> float:
    """Return 1 for equal paths, and less for each step that differs, most so near their ends."""
    shared = 0
    while shared < min(len(one), len(other)) and one[shared] == other[shared]:
        shared += 1
    ours, theirs = one[shared:][::-1], other[shared:][::-1]
    # An edit distance, from the ends upwards.
    costs = [0.0]
    for step in theirs:
        costs.append(costs[-1] + _cost_of_extra(step))
    for level, step in enumerate(ours):
        weight = _WEIGHTS[level] if level < len(_WEIGHTS) else _WEIGHT_ABOVE
        extra = _cost_of_extra(step)
        row = [costs[0] + extra]
        for at, their_step in enumerate(theirs):
            changed = costs[at] + weight * (1 - step_likeness(step, their_step))
            row.append(min(changed, costs[at + 1] + extra, row[at] + _cost_of_extra(their_step)))
        costs = row
    return math.exp(-costs[-1])


@lru_cache(maxsize=20_000)
def step_likeness(one: str, other: str) -> float:
    if one == other:
        return 1.0
    (tag, *names), (other_tag, *other_names) = one.split(), other.split()
    shared = len(set(names).intersection(other_names))
    fewer, more = sorted((len(names), len(other_names)))
    # A further class mostly marks a state, such as `sale`, so it costs less than another class.
    overlap = (3 * shared / fewer + shared / more) / 4 if shared else 0.0
    overlap = max(overlap, 0.6 * _share_of_words(" ".join(names), " ".join(other_names)))
    if tag == other_tag:
        return 0.1 + 0.9 * overlap if fewer else 0.55
    are_akin = {tag, other_tag} <= set(HEADINGS) or {one, other} <= FORMATTING
    return max(0.7 * overlap, 0.3 if are_akin else 0.0)


def _share_of_words(one: str, other: str) -> float:
    """Return a half for `sale-price` and `regularPrice`."""
    ours, theirs = (set(terms(each)) for each in (one, other))
    return len(ours & theirs) / max(len(ours), len(theirs), 1)


def end_alike(one: Path, other: Path) -> bool:
    """Say whether two paths end in like elements, but for a link or the like within one."""
    return (
        step_likeness(one[-1], other[-1]) > 0.3
        or (one[-1] in FORMATTING and step_likeness(one[-2], other[-1]) > 0.5)
        or (other[-1] in FORMATTING and step_likeness(one[-1], other[-2]) > 0.5)
    )


def _cost_of_extra(step: str) -> float:
    return 0.1 if step in FORMATTING else 0.3 if " " in step else 0.2
