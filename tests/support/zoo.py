"""A site on which one word means a cat in one folder and a car in another."""

import random

_CAT = "forest prey hunts river cubs spotted fur territory night swims jungle paws"
_CAR = "engine gearbox dealer saloon petrol leather wheels warranty mileage coupe brakes price"
_PLAIN = "garden morning quiet letter window paper yellow simple number travel"


def prose(name, vocabulary, mentions, length=120):
    chance = random.Random(name)
    words = chance.choices(vocabulary.split(), k=length) + ["jaguar"] * mentions
    chance.shuffle(words)
    return f"<p>{' '.join(words)}.</p>"


def framed(title, content):
    return f"<!doctype html><title>{title}</title><main><h1>{title}</h1>{content}</main>"


def links(paths):
    return "".join(f'<p><a href="{path}">{path.strip("/")}</a></p>' for path in paths)


def zoo(size=8):
    """The notes mention the word once, which is a near miss, and the rest never."""
    kinds = {"cats": (_CAT, 6), "cars": (_CAR, 6), "notes": (_CAT, 1), "other": (_PLAIN, 0)}
    routes = {"/": framed("Home", links(f"/{kind}/" for kind in kinds))}
    for kind, (vocabulary, mentions) in kinds.items():
        paths = [f"/{kind}/{number}" for number in range(size)]
        routes[f"/{kind}/"] = framed(kind, links(paths))
        routes |= {
            path: framed(f"Story {path}", prose(path, vocabulary, mentions)) for path in paths
        }
    return routes


def folders(goals):
    """How many of them lie in each."""
    urls = [goal["url"] if isinstance(goal, dict) else goal.url for goal in goals]
    names = [url.split("/")[3] for url in urls]
    return {name: names.count(name) for name in names}
