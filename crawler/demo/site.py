"""A generated recipe site. As on real sites, goals cluster. Few links name them."""

import random

GOAL_WORD = "saffron"

_REGIONS = "alpine coastal desert forest island prairie"
_COURSES = "breads cakes drinks grills pies rice salads sauces soups stews"
_STYLES = "baked braised chilled crisp golden quick rustic slow smoked spiced summer winter"
_INGREDIENTS = "almond barley carrot fennel garlic ginger honey leek lemon lentil onion pepper"
_RECIPES_PER_COURSE = 32


def generate(random_seed: int) -> dict[str, str]:
    """Return the HTML of each path."""
    chance = random.Random(random_seed)
    regions, courses = _REGIONS.split(), _COURSES.split()
    rich_courses = chance.sample(courses, 2)
    site = {"/": _page("Recipes", "", {f"/{region}/": region for region in regions})}
    for region in regions:
        chance.shuffle(courses)
        listings = {f"/{region}/{course}/": f"{region} {course}" for course in courses}
        site[f"/{region}/"] = _page(region, "", listings)
        for course in courses:
            odds = 0.7 if course in rich_courses else 0.02
            site |= _course(f"/{region}/{course}/", odds, chance)
    return site


def _course(listing: str, odds: float, chance: random.Random) -> dict[str, str]:
    names, texts = {}, {}
    for number in range(_RECIPES_PER_COURSE):
        path = f"{listing}{number}.html"
        ingredients = chance.sample(_INGREDIENTS.split(), 4)
        if chance.random() < odds:
            ingredients.append(GOAL_WORD)
        names[path] = f"{chance.choice(_STYLES.split())} {chance.choice(ingredients)}"
        texts[path] = f"You need {', '.join(ingredients)}."
    pages = {listing: _page(listing.replace("/", " ").strip(), "", names)}
    for path, name in names.items():
        related = dict.fromkeys(chance.sample(list(names), 2), "a similar recipe")
        pages[path] = _page(name, texts[path], related)
    return pages


def _page(title: str, text: str, links: dict[str, str]) -> str:
    items = "".join(f'<li><a href="{path}">{name}</a></li>' for path, name in links.items())
    return (
        f'<!doctype html><title>{title}</title><nav><a href="/">Home</a></nav>'
        f"<main><h1>{title}</h1><p>{text}</p><ul>{items}</ul></main>"
    )
