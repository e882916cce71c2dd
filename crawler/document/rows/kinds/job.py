"""The job that a page advertises, or those that it lists and that have no page of their own."""

import re

from crawler.document.rows.asked import Fields, Rows
from crawler.document.rows.kinds.dates import Dates
from crawler.document.rows.kinds.declared import Thing
from crawler.document.rows.kinds.facts import Facts
from crawler.document.rows.kinds.money import amount_of, currency_of, money_in, written
from crawler.document.rows.kinds.places import place_of
from crawler.document.rows.kinds.subject import Subject
from crawler.errors import count

_COMPANY = r"company|employer|organi[sz]ation|unternehmen|arbeitgeber|entreprise|empresa"
_WHERE = r"(job |work )?locations?|based in|standort|arbeitsort|ort|lieu|ubicación"
_TYPE = r"(job|employment|contract|position) type|contract|hours|anstellungsart|type de contrat"
_PAY = r"salary( range)?|pay( range)?|compensation|wage|gehalt|vergütung|salaire|salario"
_POSTED = r"(date )?posted( on)?|published|veröffentlicht|publiée? le"
_CLOSES = r"closing date|closes|(application )?deadline|apply by|bewerbungsfrist|date limite"
_APPLY = re.compile(r"(?i)(how to |jetzt )?(apply|bewerben|postuler)\b")
_IN_THOUSANDS = re.compile(r"(?i)(?:(\d{2,3})( ?[-\u2013] ?\D?))?(\d+(?:\.\d+)?)k\b")
_UPPER_END = re.compile(r" ?(?:[-\u2013\u2014]|to|bis|à) ?(\d[\d.,]*\d)")
_LOWER_END = re.compile(r"(\d[\d.,]*\d) ?(?:[-\u2013\u2014]|to|bis|à) ?$")
_PERIODS = {
    "HOUR": r"hour|/ ?hr?\b|stunde|heure|hora",
    "DAY": r"\bday|daily",
    "WEEK": r"week",
    "MONTH": r"month|monat|mois|\bmes\b",
    "YEAR": r"year|annu|/ ?yr|\bp\.?a\b|jahr|\ban\b|año",
}


def read(subject: Subject) -> Rows:
    dates, facts = Dates(subject), Facts(subject)
    shown: Fields = {
        "name": subject.name,
        "company": facts.get(_COMPANY),
        "location": facts.get(_WHERE),
        "employment_type": facts.get(_TYPE),
        "posted": dates.first(facts.get(_POSTED)),
        "valid_until": dates.first(facts.get(_CLOSES)),
    }
    pay = _shown_pay(subject, facts.get(_PAY) or "")
    if things := subject.own(_is_job):
        known = {name: each for name, each in _declared(subject, things[0], dates).items() if each}
        fields = shown | ({} if "salary_min" in known else pay) | known
        return Rows(fields, reason="it declares a job")
    if listed := subject.without_pages(_is_job):
        records = [_declared(subject, thing, dates) for thing in listed]
        return Rows({}, records, reason=f"it declares {count(len(records), 'job')}")
    can_apply = any(_APPLY.match(text) for text in subject.page.texts if len(text) < 40)
    signs = [facts.get(_PAY), shown["employment_type"], can_apply]
    if any(signs) and sum(map(bool, [*signs, shown["valid_until"], shown["location"]])) >= 2:
        return Rows(shown | pay, score=0.8, reason="it shows the terms of a job")
    return Rows(shown | pay, score=0.0, reason="it declares no job of its own, and shows none")


def _is_job(kind: str) -> bool:
    return kind == "JobPosting"


def _declared(subject: Subject, thing: Thing, dates: Dates) -> Fields:
    is_remote = thing.text("joblocationtype") == "TELECOMMUTE"
    fields: Fields = {
        "name": thing.text("title", "name"),
        "company": thing.text("hiringorganization"),
        "location": place_of(thing, "joblocation") or ("Remote" if is_remote else None),
        "employment_type": ", ".join(thing.texts("employmenttype")),
        "posted": dates.declared(thing.text("dateposted")),
        "valid_until": dates.declared(thing.text("validthrough")),
    }
    if not (salaries := thing.things("basesalary")):
        pay = thing.text("basesalary") or ""
        sign = thing.text("salarycurrency")
        return fields | _shown_pay(subject, f"{pay} {sign}" if sign and pay else pay)
    value = (salaries[0].things("value") or salaries)[0]
    ends = [amount_of(value.text(end, "value")) or None for end in ("minvalue", "maxvalue")]
    currency = salaries[0].text("currency") or thing.text("salarycurrency")
    if not any(ends):
        return fields
    return fields | {
        "salary_min": written(ends[0]),
        "salary_max": written(ends[1]),
        "currency": currency_of(currency, subject.country),
        "salary_period": (value.text("unittext") or salaries[0].text("unittext") or "").upper(),
    }


def _in_full(found: re.Match[str]) -> str:
    """Write 40-50k as 40000-50000."""
    lower = f"{found[1]}000{found[2]}" if found[1] else ""
    return f"{lower}{float(found[3]) * 1000:.0f}"


def _shown_pay(subject: Subject, text: str) -> Fields:
    text = _IN_THOUSANDS.sub(_in_full, text[:200])
    if not (found := list(money_in(text))[:2]):
        return {}
    # One end of a range often has the sign for both.
    other = _UPPER_END.match(text, found[0].stop) or _LOWER_END.search(text, 0, found[0].start)
    amounts = [each.amount for each in found]
    if len(found) == 1 and other:
        amounts += [each.amount for each in money_in(f"${other[1]}")]
    amounts = [each for each in amounts if 10 * each >= max(amounts)]  # not a bonus
    periods = (name for name, words in _PERIODS.items() if re.search(words, text, re.IGNORECASE))
    return {
        "salary_min": written(min(amounts)),
        "salary_max": written(max(amounts)),
        "currency": currency_of(found[0].sign, subject.country),
        "salary_period": next(periods, None),
    }
