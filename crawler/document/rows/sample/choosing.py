"""Which of the places that show a value the user has meant."""

import math
from bisect import bisect_left
from collections.abc import Callable, Mapping
from functools import cache, partial
from itertools import islice

from crawler.document.extract.blocks import HEADINGS
from crawler.document.rows.labels import COLONS
from crawler.document.rows.page import Page
from crawler.document.rows.sample.locating import Place
from crawler.document.rows.sample.scope import Scope
from crawler.text.plain import terms

MAX_PIVOTS = 20
NEAR = 20

Options = Mapping[str, list[Place]]
Choice = dict[str, Place]


def closest(page: Page, options: Options) -> Choice:
    """Return a place for each value, so that all lie close together, as those of one item do."""

    def worth(_name: str, place: Place, pivot: Place) -> float:
        is_apart = place.spot.box.tag == "title" or place.spot.box.is_hidden
        plain = 0.5 * place.is_whole - is_apart - 0.3 * bool(place.spot.box.aside)
        return plain - _is_in_prose(page, place) - 2 * _distance(page, place, pivot)

    return _best(options, worth)


def plainest(scope: Scope, options: Options) -> Choice:
    """Return for each value the place at which a page states it, and does not only mention it."""
    standing = cache(partial(_standing, scope))

    def worth(name: str, place: Place, pivot: Place) -> float:
        return standing(name, place) - 0.3 * _distance(scope.page, place, pivot)

    return _best(options, worth)


def _best(options: Options, worth: Callable[[str, Place, Place], float]) -> Choice:
    """Try each place of the rarest value as the pivot around which the others are chosen."""
    rarest = min(options, key=lambda name: len(options[name]))
    best, most = {}, -math.inf
    for pivot in options[rarest][:MAX_PIVOTS]:
        choice: Choice = {rarest: pivot}
        for name in (name for name in options if name != rarest):
            ranked = sorted(_near(options[name], pivot), key=lambda p: -worth(name, p, pivot))
            # Two values that read the same, such as a width and a height, have a place each.
            free = (place for place in ranked if not any(map(place.overlaps, choice.values())))
            choice[name] = next(free, ranked[0])
        if (total := sum(worth(*each, pivot) for each in choice.items())) > most:
            best, most = choice, total
    return {name: best[name] for name in options}


def _near(places: list[Place], pivot: Place) -> list[Place]:
    """Return the first of a value's places, and those around the pivot."""
    at = bisect_left(places, pivot.spot.start, key=lambda place: place.spot.start)
    return places[:NEAR] + places[max(at - NEAR, NEAR) : at + NEAR]


def _distance(page: Page, place: Place, pivot: Place) -> float:
    """Return the logarithm of the number of texts in the smallest element around two places."""
    if place is pivot:
        return 0.0
    around = set(pivot.spot.box.upwards())
    frame = next(box for box in place.spot.box.upwards() if box in around)
    apart = abs(place.spot.start - pivot.spot.start)
    return math.log(1 + frame.stop - frame.start) + 0.1 * math.log(1 + apart)


def _is_in_prose(page: Page, place: Place) -> bool:
    start, stop = place.spot.start, place.spot.stop
    if start == stop:
        return False
    around = range(max(start - 1, 0), min(stop + 1, len(page.texts)))
    beside = (at for at in around if start <= at < stop or page.gaps[max(at, start)] != "\n")
    return sum(len(page.texts[at]) for at in beside) - len(place.value) > 100


def _standing(scope: Scope, name: str, place: Place) -> float:
    spot, page = place.spot, scope.page
    near = list(islice(spot.box.upwards(), 3))
    label = scope.label(spot) if place.is_whole or not place.before.strip(": ") else None
    inline = place.before[-40:] if place.before.rstrip().endswith(COLONS) else ""
    said = [page.texts[label.at] if label else inline, *(n for box in near[:2] for n in box.names)]
    tags = {box.tag for box in near}
    alike = len(scope.alike(spot))
    is_named_so = not set(terms(name)).isdisjoint(terms(" ".join(said)))
    rest = len(place.before) - len(inline) + len(place.after)
    return (
        (0.5 if spot.box.aside or (alike > 2 and not (label or inline)) else 2.5) * is_named_so
        + 1.5 * bool(label and label.is_sure)
        + 0.8 * bool(inline)
        + 0.5 * bool(label)
        + (2 * ("h1" in tags) + (not tags.isdisjoint(HEADINGS))) * (rest < len(place.value))
        + 0.8 * (scope.alike(spot)[:1] == [spot])
        + 0.3 * bool(spot.box.names)
        - 2.5 * ("title" in tags or "option" in tags)
        - 1.5 * (spot.box.is_hidden + spot.box.is_struck)
        - 1.5 * bool(spot.box.aside)
        - 0.8 * math.log(1 + rest)
        - 1.5 * _is_in_prose(page, place)
        - (0.1 if label else 0.3 if inline else 0.6) * math.log(alike or 1)
        - 0.5 * spot.start / (1 + len(page.texts))
    )
