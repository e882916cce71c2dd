"""The phone numbers on a page: declared, linked or written."""

import re
from collections.abc import Iterator

import phonenumbers
from phonenumbers import NumberParseException, PhoneNumberFormat

from crawler.document.rows.kinds.mentions import (
    DECLARED,
    LINKED,
    WRITTEN,
    Mention,
    declared,
    linked,
)
from crawler.document.rows.kinds.subject import Subject

_NUMBER = re.compile(r"(?<![\w+/.,#-])\(?\+?\d(?:[ ()./\u2013-]{0,3}\d){6,15}(?![\w/]|[.,]\d)")
_PHONE_LABEL = re.compile(
    r"(?i)(phone|\btel\w*|tél\w*|\bcall|\bring|mobil\w*|\bfon|hotline|電話|电话|☎|📞|\b[tp](?=[:.]))"
    r"\D{0,20}$"
)
_OTHER_LABEL = re.compile(
    r"(?i)(fax|\bf(?=[:.])|vat|ust|iban|isbn|ean|sku|reg\w*|company n\w*|charity|order|account|"
    r"siret|kvk|steuer\w*)\b\D{0,12}$"
)
_BOTH = re.compile(r"(?i)(phone|tel\w*)\.? ?(/|&|and) ?fax")
_AMERICAN = re.compile(r"(1[ .-])?(\(\d{3}\) ?|\d{3}[.-])\d{3}[ .-]\d{4}")
_DATE = re.compile(
    r"\d\d?[./-]\d\d?[./-]\d{2,4}\b|\d{4}[./-]\d\d?[./-]\d\d?\b|(19|20)\d\d\W+(19|20)"
)


def mentions(subject: Subject) -> Iterator[Mention]:
    page, country = subject.page, subject.country
    for text in declared(subject, "telephone"):
        if found := _NUMBER.search(text):
            yield Mention(_standard(found[0], country) or found[0], None, DECLARED)
    for target, at in linked(subject, "tel:"):
        if (found := _NUMBER.search(target.lstrip("/"))) and not _is_fax(subject, at):
            yield Mention(_standard(found[0], country) or found[0], at, LINKED)
    for line in page.lines_with_digits:
        text = page.text(line.start, line.stop)[:2000]
        for found in _NUMBER.finditer(text):
            before = text[: found.start()] or (page.texts[line.start - 1] if line.start else "")
            if number := _written(found[0], before[-40:], text[found.end() :], country):
                yield Mention(number, line.start, WRITTEN, text[: found.start()])


def _written(number: str, before: str, after: str, country: str | None) -> str | None:
    """Return a row of digits as a phone number, if its label or its form says that it is one."""
    is_fax = re.match(r"(?i) ?\(fax\)", after)
    if is_fax or _DATE.match(number):
        return None
    label, other = _PHONE_LABEL.search(before), _OTHER_LABEL.search(before)
    if other and not (label and label.start() > other.start()) and not _BOTH.search(before):
        return None
    standard = _standard(number, country)
    if label or _AMERICAN.fullmatch(number):
        return standard or number
    is_grouped = number.startswith(("+", "(", "0")) and not number.isdigit()
    return standard if is_grouped else None


def _standard(number: str, country: str | None) -> str | None:
    """Return a number in E.164, or None if it is not valid or its country is not known."""
    try:
        parsed = phonenumbers.parse(number, country)
    except NumberParseException:
        return None
    is_whole = "+" in number and phonenumbers.is_possible_number(parsed)
    if not (is_whole or phonenumbers.is_valid_number(parsed)):
        return None
    return phonenumbers.format_number(parsed, PhoneNumberFormat.E164)


def _is_fax(subject: Subject, at: int) -> bool:
    """Say whether the text of a link, or its label, says so."""
    text = subject.page.text(max(at - 1, 0), at + 1)
    return re.search(r"(?i)fax\W*\d[\d\W]*$", text[-60:]) is not None and (
        "fax" in subject.page.texts[at].lower() or not subject.page.texts[at - 1][-1].isdigit()
    )
