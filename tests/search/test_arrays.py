import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from crawler.search.arrays import Lists, NodeSet

NODES = st.lists(st.integers(0, 9) | st.integers(1020, 1030) | st.integers(0, 5000))


@given(NODES, NODES, NODES)
def test_a_node_set_behaves_as_a_set(added, removed, others):
    nodes, plain, others = NodeSet(added), set(added) - set(removed), set(others)
    nodes.difference_update(removed)
    assert (list(nodes - others), len(nodes - others)) == (
        sorted(plain - others),
        len(plain - others),
    )
    assert (list(nodes), len(nodes)) == (sorted(plain), len(plain))
    assert others & nodes == nodes & others == {n for n in others if n in nodes} == plain & others
    assert nodes.among(others).tolist() == sorted(plain & others)


@given(st.lists(st.sets(st.integers(0, 4)), max_size=40))
def test_lists_that_share_an_array_keep_their_own_items(appends):
    lists, plain = Lists(), [[] for _ in range(6)]
    for _ in plain:
        lists.add_list()
    for item, keys in enumerate(appends):
        lists.append_to(keys, item)
        for key in keys:
            plain[key].append(item)
    keys = np.arange(6)
    items, lengths = lists.joined(keys)
    assert [lists[key] for key in keys] == plain
    assert [part.tolist() for part in np.split(items, lengths.cumsum()[:-1])] == plain
    assert lists.firsts(keys, -1).tolist() == [next(iter(each), -1) for each in plain]
