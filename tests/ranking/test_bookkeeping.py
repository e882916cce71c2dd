import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from crawler.ranking import link_cache
from crawler.ranking.evidence import distinct
from crawler.ranking.membership import Membership
from crawler.ranking.numbering import ABSENT, Numbering, Texts
from crawler.ranking.priorities import HELD, Priorities
from crawler.ranking.web import Web


def test_the_queue_hears_of_changes_at_the_top_and_of_large_ones():
    nodes, priorities = list(range(6)), Priorities()
    priorities.grow(6)
    priorities.set(nodes, np.array([0.9, 0.8, 0.5, 0.2, 0.1, 0.1]))
    assert len(dict(priorities.to_push(nodes))) == 6
    priorities.set(nodes, np.array([0.9, 0.7, 0.75, 0.21, 0.2, HELD]))
    priorities.track_best(np.array(nodes), 2)
    assert dict(priorities.to_push(nodes)) == {1: 0.7, 2: 0.75, 4: 0.2, 5: HELD}
    assert dict(priorities.to_push(nodes)) == {}
    assert [node for node, _ in priorities.ranking(np.array(nodes))] == [0, 2, 1, 3, 4]


@given(st.dictionaries(st.integers(0, 40), st.sampled_from([-(2**63), -1, 0, 7, 7 + 2**16])))
def test_membership_is_a_dict_that_can_be_read_both_ways(families):
    index = Membership()
    for node, family in families.items():
        index.add(node, family)
    assert {node: index[node] for node in range(50) if node in index} == families
    for family in {*families.values(), 99}:
        assert sorted(index.members(family)) == sorted(n for n in families if families[n] == family)


@given(st.lists(st.integers(0, 9)))
def test_distinct_numbers_give_back_the_whole_list(numbers):
    found, places = distinct(np.array(numbers, np.intp), below=10)
    assert (sorted(found), found[places].tolist()) == (sorted(set(numbers)), numbers)


def test_derived_values_are_right_after_the_cache_has_been_emptied(monkeypatch):
    monkeypatch.setattr(link_cache, "MAX_KEPT", 2)
    seeds, asked = [f"http://a.test/{n}" for n in range(3)], []
    url_of = link_cache.LinkCache(
        Web(seeds), lambda web, node: asked.append(web[node].url) or web[node].url
    )
    assert [url_of(node) for node in (0, 1, 0, 2, 0)] == [seeds[n] for n in (0, 1, 0, 2, 0)]
    assert asked == [*seeds, seeds[0]]


@given(st.lists(st.integers(-(2**63), 2**63 - 1) | st.integers(-9, 9).map(lambda n: n << 20)))
def test_keys_are_numbered_in_the_order_of_their_arrival(keys):
    numbering, numbers = Numbering(), {}
    for key in keys:
        assert numbering.find(key) == numbers.get(key, ABSENT)
        assert numbering.add(key) == numbers.setdefault(key, len(numbers))
    assert list(map(numbering.find, numbers)) == list(range(len(numbering)))


@given(st.lists(st.text(st.sampled_from("aé\0\ud800😀"), max_size=3)))
def test_texts_come_back_whole_even_if_their_hashes_collide(added):
    class Colliding(str):
        def __hash__(self):
            return len(self)

    texts, numbers = Texts(), {}
    for text in added:
        assert texts.find(Colliding(text)) == numbers.get(text, ABSENT)
        assert texts.add(Colliding(text)) == numbers.setdefault(text, len(numbers))
    assert [texts[number] for number in range(len(texts))] == list(numbers)
