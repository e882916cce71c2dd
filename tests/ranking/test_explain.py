from crawler.ranking.explain import explain
from crawler.ranking.sightings import Sighting
from crawler.ranking.web import Web


def crawled(links):
    """A web in which each (path, anchor, is_goal) has been followed from the seed."""
    web = Web(["http://a.test/"])
    nodes = [web.add("http://a.test" + path) for path, _, _ in links]
    web.visit(0, [], dict.fromkeys(nodes, 0))
    web.counters.record(0, False)
    for node, (_, anchor, is_goal) in zip(nodes, links, strict=True):
        web.sight(node, Sighting(0, anchor, "", "a"))
        web.visit(node, [], {})
        web.counters.record(node, is_goal)
    return web


def told(signals):
    return [(signal.links, signal.goals, signal.pages) for signal in signals]


def test_each_cause_is_named_once_with_its_counts():
    links = [(f"/mine/{n}", "shaft" if n < 10 else "", True) for n in range(20)]
    links += [(f"/farm/{n}", "", False) for n in range(40)]
    links += [(f"/river/{n}", "Panning" if n < 8 else "", n < 7) for n in range(30)]
    explanation = explain(crawled(links), learns=True)
    assert explanation.summary == "27 of 90 links followed led straight to a goal (30%)."
    assert told(explanation.pays) == [
        ("Links into a.test/mine/", 20, 20),
        ("Links with “panning” in their text", 7, 8),
    ]
    assert told(explanation.does_not_pay)[0] == ("Links into a.test/farm/", 0, 40)


def test_nothing_is_claimed_without_a_difference():
    assert explain(crawled([]), learns=True).summary == "No link has been followed yet."
    even = explain(crawled([(f"/{n % 2}/{n}", "", n < 20) for n in range(40)]), learns=False)
    assert (even.pays, even.does_not_pay) == ([], [])
    assert even.summary.endswith("This strategy does not learn from that.")


def test_listings_that_lead_to_goals_pay():
    web = crawled([(f"/{kind}/{n}", "", False) for kind in ("lists", "legal") for n in range(9)])
    for n in range(9):
        listing, item = web.add(f"http://a.test/lists/{n}"), web.add(f"http://a.test/items/{n}")
        web.visit(listing, [], {item: 0})
        web.visit(item, [], {})
        web.counters.record(item, True)
    explanation = explain(web, learns=True)
    assert ("Links into a.test/lists/", 0, 9) in [
        (s.links, s.goals, s.hubs) for s in explanation.pays
    ]
    assert told(explanation.does_not_pay) == [("Links into a.test/legal/", 0, 9)]


def test_words_that_tell_a_reader_nothing_are_left_out():
    links = [(f"/p{n}", "A 12 which was" if n < 20 else "", n < 20) for n in range(60)]
    assert explain(crawled(links), learns=True).pays == []
    links = [(path, f"{anchor} Go" * is_goal, is_goal) for path, anchor, is_goal in links]
    assert told(explain(crawled(links), learns=True).pays) == [
        ("Links with “go” in their text", 20, 20)
    ]
