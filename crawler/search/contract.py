"""Contract mode: what remains to be spent decides how far to look ahead."""

from crawler.search.counters import MAX_DEPTH, Counters, Nodes


def lookahead(counters: Counters, expanded: Nodes, remaining: float) -> int:
    """The largest depth whose estimated subtree fits in `remaining` nodes (section 5.1.2).

    The estimate is the mean size of the subtrees that are supported at that depth. Depth 0, the
    node alone, always fits: with one node left to spend, what lies below it is worth nothing.
    """
    for depth in range(1, MAX_DEPTH + 1):
        sizes = counters.size(expanded, depth)[counters.supported(expanded, depth)]
        if len(sizes) == 0 or sizes.mean() > remaining:
            return depth - 1
    return MAX_DEPTH
