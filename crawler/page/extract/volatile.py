"""What changes on a page while its content does not: dates, counters, advertisements, teasers."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import islice, takewhile

from selectolax.lexbor import LexborHTMLParser, LexborNode

from crawler.page.extract.blocks import HEADINGS, linked_length, text_length

MAX_BOXES = 2000
MAX_TEASERS = 20
LONG_TEXT = 400

_BOX_NAMES = re.compile(
    r"(?i)(?<![a-z])(?<!no[-_])(?<!has[-_])(?<!with[-_])"
    r"(ads?|adv|advert\w*|adsbygoogle|ad(?:slot|unit|box|banner|container)|dfp"
    r"|sponsor(?:ed)?|promo(?:tion)?s?|banners?|werbung|anzeige|publicidad|publicite"
    r"|sidebar|related|recommend\w*|popular|trending|pager|pagination|prev(?:ious)?|next"
    r"|timestamp|countdown|(?:view|hit|visit|comment|like|share)s?[-_]?count(?:er)?)(?![a-z])"
)
_ALWAYS = "time,a[rel~=prev],a[rel~=next],a[rel~=sponsored],[data-ad],[data-ad-slot],[data-ad-unit]"
_NAMED = ":is([class],[id],[aria-label]):not(html,body,main,article,h1,h2,h3,h4,pre *,code *)"
_TEASERS_HEADING = re.compile(
    r"(?i)\W*(see also|related|similar|recommended|read (next|also|more)|keep reading|more from"
    r"|you (may|might) (also )?(like|enjoy)|(most )?popular|trending|(recent|latest|more) posts"
    r"|siehe auch|ähnliche|verwandte|das könnte|voir aussi|[àa] lire aussi|articles similaires"
    r"|véase también|ver también|(artículos|entradas) relacionad|vedi anche|articoli correlati"
    r"|veja também|zie ook|gerelateerde|関連記事|相关(文章|阅读))"
)

# In English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTHS = """
    january february march april may june july august september october november december
    jan feb mar apr jun jul aug sep sept oct nov dec
    januar jänner februar märz mai juni juli oktober dezember mär okt dez
    janvier février mars avril juin juillet août septembre octobre novembre décembre
    janv févr avr juil déc
    enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre
    gennaio febbraio aprile maggio giugno luglio settembre ottobre dicembre
    janeiro fevereiro março maio junho julho setembro outubro novembro dezembro
    januari februari maart mei augustus
"""
_WEEKDAYS = """
    monday tuesday wednesday thursday friday saturday sunday mon tue tues wed thu thurs fri sat sun
    montag dienstag mittwoch donnerstag freitag samstag sonntag
    lundi mardi mercredi jeudi vendredi samedi dimanche
    lunes martes miércoles jueves viernes sábado domingo
"""
_UNITS = """
    seconds? secs? minutes? mins? hours? hrs? days? weeks? months? years?
    sekunden? minuten? stunden? tag tagen wochen? monat monaten jahr jahren
    secondes? heures? jours? semaines? mois ans? segundos? minutos? horas? días? semanas? mes meses
    años?
"""
_COUNTED = "views? visits? visitors? hits comments? likes? shares? aufrufe kommentare? vues visitas"


def remove_boxes(tree: LexborHTMLParser) -> None:
    """Those that the markup or a heading names. The headline or a long story is content."""
    if (body := tree.body) is None:
        return
    most = max(text_length(body) / 2, LONG_TEXT)
    named = (
        node
        for node in body.css(_NAMED)
        if _BOX_NAMES.search(" ".join(map(node.attrs.sget, ("class", "id", "aria-label"))))
    )
    boxes = [
        node
        for node in islice(named, MAX_BOXES)
        if not node.css_first("h1,main") and text_length(node) <= most
    ]
    for heading in body.css(",".join(HEADINGS[1:]))[:MAX_BOXES]:
        boxes += _teasers(heading, most)
    for node in [*boxes, *body.css(_ALWAYS)]:
        node.decompose(recursive=False)


def _teasers(heading: LexborNode, most: float) -> list[LexborNode]:
    """A heading such as "See also", with the block of links below it."""
    if not _TEASERS_HEADING.match(heading.text()[:100]):
        return []
    links = list(takewhile(_is_teaser, islice(_following(heading), MAX_TEASERS)))
    is_small = sum(map(text_length, links)) <= most
    return [heading, *links] if links and is_small else []


def _is_teaser(node: LexborNode) -> bool:
    """Not a paragraph of prose that happens to have a link."""
    share = 1 / 2 if node.tag == "p" else 1 / 10
    return node.tag not in HEADINGS and linked_length(node) > share * text_length(node)


def _following(node: LexborNode) -> Iterator[LexborNode]:
    while (sibling := node.next) is not None:
        node = sibling
        if node.is_element_node:
            yield node


def without_volatile(text: str) -> str:
    """Its words in one line."""
    return " ".join(_phrases().sub("", _whole_lines().sub("", text)).split())


def _any_of(words: str) -> str:
    return rf"(?:{'|'.join(words.split())})\b"


@cache  # these take long to compile, and most crawls never need them
def _whole_lines() -> re.Pattern[str]:
    advert = _any_of("advertisement sponsored anzeige werbung publicidad publicité ad")
    made = _any_of("updated modified edited generated rendered built")
    return re.compile(
        rf"(?im)^[^\w\n©]{{0,9}}(?:{advert}(?: ?[:|].*| [-\u2013\u2014] .*)?"
        r"|(?:©|copyright (?:©|\(c\)|\d{4})).{0,200}"
        rf"|(?:(?:this )?page )?(?:was )?(?:last )?{made}(?::| on| at| in)? "
        r"(?:today|yesterday|just now|\S{0,12}\d)(?: ?\S{1,12}){0,5}+)$"
    )


@cache
def _phrases() -> re.Pattern[str]:
    month, unit, counted = _any_of(_MONTHS) + r"\.?", _any_of(_UNITS), _any_of(_COUNTED)
    year, day = r"(?:19|20)\d\d", r"\d\d?(?:st|nd|rd|th|er|\.)?"
    zone = r"(?: ?(?:z|utc|gmt|[a-z]{1,2}[sde]t)\b)?(?: ?[-+]\d\d:?\d\d)?"
    clock = rf"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]\.?m\b\.?)?{zone}"
    dates = (
        rf"{year}[-/.]\d\d?[-/.]\d\d?",
        rf"\d\d?[-/.] ?\d\d?[-/.] ?{year}",
        r"\d\d?/\d\d?/\d\d",
        rf"{year} ?[年년] ?\d\d? ?[月월](?: ?\d\d? ?[日일])?",
        rf"{day}[ -](?:de |of )?{month}(?:,?[ -](?:de )?{year})?",
        rf"{month} (?:{year}|{day}(?: {clock})?(?:,? {year})?)",
    )
    dated = rf"(?:{_any_of(_WEEKDAYS)}\.?,? )?(?:{'|'.join(dates)})(?!\d)"
    phrases = (
        rf"{dated}(?:(?:t|,? (?:at |um |à |- )?){clock})?",
        r"\d\d?:\d\d:\d\d(?:\.\d+)?",
        rf"(?:\d{{1,4}}|an?|one) {unit} ago|(?:vor|il y a|hace) \w{{1,9}} {unit}",
        rf"(?:\d[\d,.]{{0,12}}k?|no|one) {counted}|{counted}: ?\d[\d,.]*",
    )
    return re.compile(rf"(?i)(?<![a-z\d])(?:{'|'.join(phrases)})")
