"""The recipe that a page gives."""

import re
from collections.abc import Iterator

from crawler.document.extract.blocks import HEADINGS
from crawler.document.rows.asked import Fields, Rows
from crawler.document.rows.kinds.declared import Thing
from crawler.document.rows.kinds.facts import Facts
from crawler.document.rows.kinds.subject import Subject
from crawler.text.plain import clean

MAX_LINES = 200

_INGREDIENTS = re.compile(r"(?i)(ingredients|ingrédients|ingredientes|ingredienti|zutaten|材料)\b")
_STEPS = re.compile(
    r"(?i)(instructions|directions|method|steps|pr[ée]paration|preparaci[oó]n|preparazione|"
    r"zubereitung|作り方)\W*$"
)
_TIMES = {
    "prep_time": ("preptime", r"prep(aration)?( time)?|arbeitszeit"),
    "cook_time": ("cooktime", r"(cook|cooking|baking)( time)?|kochzeit|backzeit|cuisson"),
    "total_time": ("totaltime", r"total( time)?|ready in|gesamtzeit"),
}
_ISO_DURATION = re.compile(r"P(?=.*\d)(\d+[YMD])*(T([\d.]+[HMS])+)?")
_AMOUNT_OF_TIME = re.compile(r"(?i)(?<![\d./-])(\d{1,4}(?:\.\d)?) ?(h|std|stunde|m)")


def read(subject: Subject) -> Rows:
    things, facts = subject.own(lambda kind: kind == "Recipe"), Facts(subject)
    thing = things[0] if things else Thing({}, {})
    ingredients = thing.texts("recipeingredient") or thing.texts("ingredients")
    steps = [line for each in thing.values("recipeinstructions") for line in _steps(each, 0)]
    fields: Fields = {
        "name": thing.text("name") or subject.name,
        "author": ", ".join(thing.texts("author")) or facts.get("author|by|recipe by"),
        "servings": thing.text("recipeyield")
        or facts.get("serves|servings|yields?|makes|portionen"),
        **{
            field: _duration(thing.text(name) or facts.get(label))
            for field, (name, label) in _TIMES.items()
        },
        "ingredients": ingredients[:MAX_LINES] or _lines_under(subject, _INGREDIENTS),
        "steps": steps[:MAX_LINES] or _lines_under(subject, _STEPS),
    }
    if things:
        return Rows(fields, reason="it declares a recipe")
    if fields["ingredients"] and fields["steps"]:
        return Rows(fields, score=0.8, reason="it shows ingredients and steps")
    return Rows(fields, score=0.0, reason="it declares no recipe of its own, and shows none")


def _steps(step: Thing | str, depth: int) -> Iterator[str]:
    if isinstance(step, str):
        yield from filter(None, map(clean, step.split("\n")))
    elif (parts := step.values("itemlistelement")) and depth < 3:
        yield from (line for part in parts[:MAX_LINES] for line in _steps(part, depth + 1))
    elif text := step.text("text", "name"):
        yield text


def _duration(text: str | None) -> str | None:
    """Return a length of time in ISO 8601, as `PT1H30M` for "1 hour 30 minutes"."""
    if text is None or _ISO_DURATION.fullmatch(text):
        return text
    amounts = _AMOUNT_OF_TIME.findall(text[:60])[:2]
    minutes = round(sum(float(n) * (1 if unit in "mM" else 60) for n, unit in amounts))
    hours, rest = divmod(minutes, 60)
    parts = (f"{number}{unit}" for number, unit in ((hours, "H"), (rest, "M")) if number)
    return f"PT{''.join(parts)}" if minutes else None


def _lines_under(subject: Subject, heading: re.Pattern[str]) -> list[str]:
    """Return the lines that follow a heading, as far as they are built like the first."""
    page, lines = subject.page, []
    texts = [(page.text(line.start, line.stop), line) for line in page.lines]
    for at, (text, line) in enumerate(texts):
        box = page.holders[line.start]
        if len(text) < 30 and heading.match(text) and not (box.tag == "a" or subject.is_aside(box)):
            texts = texts[at + 1 : at + 1 + MAX_LINES]
            break
    else:
        return []
    level = next((b.tag for b in box.upwards() if b.tag in HEADINGS), HEADINGS[-1])
    is_list = None
    for text, line in texts:
        tags = {each.tag for each in page.holders[line.start].upwards() if each.start > box.start}
        is_next = len(text) < 30 and (_STEPS.match(text) or _INGREDIENTS.match(text))
        if is_next or subject.is_aside(page.holders[line.start]):
            break
        if headings := tags.intersection(HEADINGS):
            if min(headings) <= level:
                break
        elif is_list and "li" not in tags:
            break
        elif "li" in tags and not is_list:
            is_list, lines = True, [text]  # what came before only led up to the list
        else:
            lines.append(text)
    return lines
