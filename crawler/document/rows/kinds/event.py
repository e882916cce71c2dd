"""The event that a page announces, or those that it lists and that have no page of their own."""

import re

from crawler.document.rows.asked import Fields, Rows
from crawler.document.rows.kinds.article import best_date, shown_dates
from crawler.document.rows.kinds.dates import Dates
from crawler.document.rows.kinds.declared import Thing
from crawler.document.rows.kinds.facts import Facts
from crawler.document.rows.kinds.money import currency_of, money_in, written
from crawler.document.rows.kinds.places import place_of
from crawler.document.rows.kinds.product import offers_of
from crawler.document.rows.kinds.subject import Subject
from crawler.errors import count

_IS_EVENT = re.compile(r"\w*Event|Festival|Hackathon").fullmatch
_WHEN = r"when|dates?( (and|&) time)?|starts?( date)?|begins|wann|datum|termin|quand|fecha|cuándo"
_END = r"ends?( date)?|until|ende|fin"
_WHERE = r"where|venue|location|place|room|wo|ort|veranstaltungsort|lieu|où|lugar|dónde"
_WHO = r"organi[sz](er|ed by)|host(ed by)?|veranstalter|organisateur|organiza(dor)?"
_COST = r"price|cost|tickets?|admission|fee|entry|eintritt|preis|tarif|prix|precio"


def read(subject: Subject) -> Rows:
    dates = Dates(subject)
    if things := subject.own(_IS_EVENT):
        declared = _declared(subject, things[0], dates)
        known = {name: value for name, value in declared.items() if value}
        return Rows(_shown(subject, dates)[0] | known, reason="it declares an event")
    if listed := subject.without_pages(_IS_EVENT):
        records = [_declared(subject, thing, dates) for thing in listed]
        return Rows({}, records, reason=f"it declares {count(len(records), 'event')}")
    fields, is_labelled = _shown(subject, dates)
    if is_labelled:
        return Rows(fields, score=0.8, reason="it shows a date and a place")
    return Rows(fields, score=0.0, reason="it declares no event of its own, and shows none")


def _declared(subject: Subject, thing: Thing, dates: Dates) -> Fields:
    offers = [offer for offer in offers_of(thing) if offer.amount is not None]
    cheapest = min(offers, key=lambda offer: offer.amount or 0, default=None)
    return {
        "name": thing.text("name"),
        "start": dates.declared(thing.text("startdate")),
        "end": dates.declared(thing.text("enddate")),
        "location": place_of(thing, "location"),
        "organizer": thing.text("organizer"),
        "price": written(cheapest.amount) if cheapest else None,
        "currency": currency_of(cheapest.currency, subject.country) if cheapest else None,
    }


def _shown(subject: Subject, dates: Dates) -> tuple[Fields, bool]:
    """Return what the page shows, and whether its labels make it an event's."""
    facts = Facts(subject)
    when, where = facts.get(_WHEN) or "", facts.get(_WHERE)
    later = [when[each.start :] for each in dates.all_in(when)][1:]
    cost = next(money_in(facts.get(_COST) or ""), None)
    start = dates.first(f"{when} {facts.get('time|uhrzeit|heure|hora') or ''}", with_time=True)
    fields: Fields = {
        "name": subject.name,
        "start": start
        or (None if when else best_date(shown_dates(subject, dates), is_modified=False)),
        "end": dates.first(later[0] if later else facts.get(_END), with_time=True),
        "location": where,
        "organizer": facts.get(_WHO),
        "price": written(cost.amount) if cost else None,
        "currency": currency_of(cost.sign, subject.country) if cost else None,
    }
    return fields, bool(where and any(map(str.isdigit, when)))
