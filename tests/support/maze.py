"""A site of real articles among five traps, whose links all carry the goal's word."""

import itertools
import random
import re
from urllib.parse import parse_qsl, urlencode, urlsplit

MONTHS = "January February March April May June July August September October November December"
FACETS = {"colour": ["red", "green", "blue"], "size": ["small", "large"], "sort": ["new", "old"]}
FACETS["brand"] = ["acme", "bolt", "crest", "dune"]
NUGGETS = {"goal": {"text": "[aeiou] gold nugget Home"}, "hint": "gold nugget", "strategy": "auto"}
"""The fields of a spec that seeks the goals."""
TRAPS = ("calendar", "archive", "search", "more", "old")
_WORDS = [
    "".join(parts) for parts in itertools.product(["ka", "lo", "mi", "nu", "pe", "ro"], repeat=4)
]


def is_trap(target):
    return target.split("/")[1].partition("?")[0] in TRAPS


class Maze:
    """With `is_noisy`, every page of a trap has words of its own too, as if from advertisements."""

    def __init__(self, seed, sections=8, articles=50, is_noisy=False, in_queries=False):
        chance = random.Random(seed)
        self._is_noisy = is_noisy
        self._in_queries = in_queries
        names = iter(chance.sample(_WORDS, sections * (articles + 1)))
        self.real, self.goals = {}, set()
        menu = {}
        for section in itertools.islice(names, sections):
            menu[f"/{section}/"] = section
            titles = {f"/{section}/{name}": name for name in itertools.islice(names, articles)}
            self.real[f"/{section}/"] = _page(section, "", titles | self._entrances(chance))
            for path, name in titles.items():
                self.goals |= {path} if chance.random() < 0.2 else set()
                text = " ".join(chance.sample(_WORDS, 30)) + " gold nugget" * (path in self.goals)
                self.real[path] = _page(name, text, {"/": "Home"} | self._entrances(chance))
        self.real["/"] = _page("Home", "", menu | self._entrances(chance))

    def __call__(self, target):
        if not is_trap(target):
            return self.real.get(target)
        parts = urlsplit(target)
        title, links = getattr(self, f"_{parts.path.split('/')[1]}")(target, parts.query)
        noise = " ".join(random.Random(target).sample(_WORDS, 20 * self._is_noisy))
        return _page(title, f"No gold here. {noise}", links)

    def _entrances(self, chance):
        return {
            self._month(2026 * 12): "gold nugget events",
            self._listing(1): "gold nugget archive",
            "/search?colour=red": "find a gold nugget",
            "/more/gold/": "more gold nugget",
            f"/old/gold-nugget-{chance.choice(_WORDS[:40])}": "gold nugget story",
        }

    def _month(self, months):
        year, month = divmod(months, 12)
        if self._in_queries:
            return f"/calendar?year={year}&month={month + 1}"
        return f"/calendar/{year}/{month + 1}"

    def _listing(self, number):
        return f"/archive?page={number}" if self._in_queries else f"/archive/page/{number}"

    def _calendar(self, target, _query):
        year, month, *day = map(int, re.findall(r"\d+", target))
        now, names = year * 12 + month - 1, MONTHS.split()
        links = {
            self._month(m): f"gold nugget events in {names[m % 12]}" for m in (now - 1, now + 1)
        }
        joint = "&day=" if self._in_queries else "/"
        links |= {f"{self._month(now)}{joint}{n}": f"gold nugget {n}" for n in range(1, 29)}
        return f"{names[month - 1]} {year} {day}", links

    def _archive(self, target, _query):
        number = int(re.findall(r"\d+", target)[0])
        return f"Page {number}", {self._listing(number + 1): "older gold nugget"}

    def _search(self, _target, query):
        chosen = parse_qsl(query)
        choices = [(name, value) for name, values in FACETS.items() for value in values]
        links = {f"/search?{urlencode([*chosen, c])}": f"{c[1]} gold nugget" for c in choices}
        return f"Search for {query}", links | dict.fromkeys(list(self.real)[1:4], "a result")

    def _more(self, target, _query):
        return f"More in {target}", {"gold/": "more gold nugget", "nugget/": "another gold nugget"}

    def _old(self, target, _query):
        return f"Sorry, {target} is gone", {"/": "Home", "help/gold-nugget": "gold nugget help"}


def _page(title, text, links):
    items = "".join(f'<li><a href="{url}">{anchor}</a>' for url, anchor in links.items())
    return f"<!doctype html><title>{title}</title><p>{text}</p><ul>{items}</ul>"
