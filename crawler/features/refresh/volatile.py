"""The phrases of a text that change while its meaning does not, and those that may."""

import re
from functools import cache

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
_VIEWS = "views? pageviews hits likes aufrufe vues vistas"
# "Room for 200 visitors" is no counter, so these count only where they stand apart.
_OTHER_COUNTS = "visits? visitors? readers reads comments? shares? besucher kommentare? visitas"
_MARK = "\ufdd0"
_DIGIT = re.compile(r"\d")
_MONEY = re.compile(
    r"(?i)[$¢-¥\u20a0-\u20bf] ?\d|\d ?[$¢-¥\u20a0-\u20bf円元원]|\d[.,]\d\d(?![.,\d])"
    r"|\d ?(?:eur(?:os?)?|dollars?|pounds?|kr|zł|kč)\b|(?-i:\d ?[A-Z]{3}\b|\b[A-Z]{3} ?\d)"
)
_TOKEN = re.compile(r"(?<==)(?:\d{10,13}|(?=[\w%.-]*\d)(?=[\w%.-]*[a-zA-Z])[\w%.-]{10,})(?=&|$)")


def without_counters(line: str) -> str:
    """Put a mark in place of each counter of views and each relative time."""
    return _counters().sub(_MARK, line)


def split_stamps(line: str) -> tuple[str, list[str]]:
    """Take out what looks like a stamp of when the page was made, a clock or a countdown."""
    if not _DIGIT.search(line):
        return line, []
    return _stamps().sub(_MARK, line), _stamps().findall(line)


def split_tokens(url: str) -> tuple[str, list[str]]:
    """Take out the values of a query that look like a nonce, a signature or a timestamp."""
    return _TOKEN.sub(_MARK, url), _TOKEN.findall(url)


def has_money(line: str) -> bool:
    return _MONEY.search(line) is not None


def _any_of(words: str) -> str:
    return rf"(?:{'|'.join(words.split())})\b"


@cache  # these take long to compile, and most crawls never need them
def _counters() -> re.Pattern[str]:
    unit, views, others = _any_of(_UNITS), _any_of(_VIEWS), _any_of(_OTHER_COUNTS)
    number = r"\d(?:[\d,.]|\s(?=\d{3}\b)){0,12}[km]?"
    phrases = (
        rf"(?:about )?(?:\d{{1,4}} ?(?:{unit}|[smhdwy])|(?:an?|one|a few) {unit}) ago",
        rf"(?:vor|il y a|hace) \w{{1,9}} {unit}",
        r"just now|moments ago|yesterday\b",
        r"(?<=posted )today\b|(?<=updated )today\b",
        rf"{number} {views}",
        rf"(?<!\w )(?:{number}|no|one) {others}(?! \w)",
        rf"{number} (?:visitors?|users?|guests?|people) (?:online|today|are viewing|viewing)",
        rf"(?:viewed|read|visited) {number} times",
        rf"(?:{views}|(?<!\w ){others})(?: online| today)?: ?{number}",
    )
    return re.compile(
        rf"(?i)(?<![a-z\d])(?:{'|'.join(phrases)})|\d+ ?(?:秒|分钟?|小时|時間|天|日)前"
    )


@cache
def _stamps() -> re.Pattern[str]:
    month, unit = _any_of(_MONTHS) + r"\.?", _any_of(_UNITS)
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
    date = rf"(?:{_any_of(_WEEKDAYS)}\.?,? )?(?:{'|'.join(dates)})(?!\d)"
    moment = rf"{date}(?:(?:t|,? (?:at |um |à |- )?){clock})?|{clock}|\d[\d.,]* ?(?:m?s\b|{unit})"
    made = _any_of("updated? modified edited generated rendered built printed stand aktualisiert")
    phrases = (
        rf"(?<![a-z])(?:{made}|更新日?|mis à jour|actualizado):?(?: (?:on|at|in|am|le|el))? ?"
        rf"(?:{moment})",
        r"(?<![\d:])\d\d?:\d\d:\d\d(?:\.\d+)?",
        rf"\b(?:\d+ {unit} (?:left|to go|remaining)|(?:closes|ends|starts|expires) in \d+ {unit})",
    )
    return re.compile(f"(?i){'|'.join(phrases)}")
