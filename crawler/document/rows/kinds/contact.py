"""The e-mail address and the phone number at which a page's owner is reached."""

import re
from collections.abc import Callable, Iterator
from itertools import islice
from urllib.parse import unquote

from crawler.document.rows.asked import Fields, Rows
from crawler.document.rows.kinds import emails, phones
from crawler.document.rows.kinds.mentions import Mention
from crawler.document.rows.kinds.subject import Subject
from crawler.document.rows.page import BLOCK_TAGS, Box
from crawler.text.plain import letters
from crawler.url import urls

MAX_MENTIONS = 300
OWN_DOMAIN = 3.0
"""The worth of an address at the site's own domain."""

_CREDIT = re.compile(
    r"(?i)(design(ed)?|built|made|powered|hosted|developed|created|crafted|site|theme|maintained)"
    r"( with \w+| (and|&) \w+)? by\b|(design|hosting|realisierung|umsetzung|réalisation) ?:|"
    r"webmaster|erstellt von|réalisé par|aufsichtsbehörde|supervisory authority"
)
_TRADE = re.compile(r"(?i)web ?(site )?(design|development)|diseño web|création de site")
_NAMED_CREDIT = re.compile(r"(?i)credit|designer|designed|web-?design|powered|made-?by|site-?by")
_PARTING = re.compile(r"[|\u00b7\u2022] ?(?i:contact|e-?mail us|write|call us|©)")
_GENERAL = re.compile(r"info|contact\w*|kontakt|hello|hallo|office|mail|[ei]nquir\w+|post|sales")
_SPECIAL = re.compile(r"no-?reply|privacy|datenschutz|dpo|abuse|(web|post|host)master|press|jobs")
_CONTACT_PAGE = re.compile(r"(?i)contact|kontakt|contatt|impressum|imprint|get-in-touch")


def read(subject: Subject) -> Rows:
    email = _best(subject, emails.mentions(subject), _worth_of_address)
    phone = _best(subject, phones.mentions(subject), lambda *_: 0.0)
    fields: Fields = {
        "email": email.value if email else None,
        "phone": phone.value if phone else None,
    }
    if email:
        reason = "it has an e-mail address" + (" and a phone number" if phone else "")
        return Rows(fields, score=1.0 if phone else 0.9, reason=reason)
    if not phone:
        return Rows(fields, score=0.0, reason="it has no e-mail address and no phone number")
    if _is_site_wide(subject, phone.at) and _links_to_contacts(subject):
        # Or a crawl for one goal on each site would end here, before it came to the address.
        reason = "it has only the site's phone number, and links to a page of contacts"
        return Rows(fields, score=0.4, reason=reason)
    return Rows(fields, score=0.6, reason="it has a phone number")


def _best(
    subject: Subject, mentions: Iterator[Mention], worth_of: Callable[[Subject, str], float]
) -> Mention | None:
    """Return the likeliest of some addresses or numbers. A credit's is not the owner's."""
    worths: dict[Mention, float] = {}
    for mention in islice(mentions, MAX_MENTIONS):
        own, at = worth_of(subject, mention.value), mention.at
        if at is None or own > OWN_DOMAIN / 2 or not _is_in_credit(subject, at, mention.before):
            is_aside = at is not None and subject.is_aside(subject.page.holders[at])
            worths[mention] = mention.worth + own - 0.7 * is_aside
    return max(worths, key=worths.__getitem__, default=None)


def _worth_of_address(subject: Subject, address: str) -> float:
    name, _, domain = address.lower().rpartition("@")
    site = urls.site(subject.document.url).partition(":")[0]
    is_own = f".{site}".endswith(f".{domain}") or domain.endswith(f".{site}")
    brand = letters(max(domain.split(".")[:-1], key=len))
    is_named = len(brand) > 3 and brand in letters(f"{subject.page.title} {site}").lower()
    role = 0.5 * bool(_GENERAL.fullmatch(name)) - 1.5 * bool(_SPECIAL.fullmatch(name))
    return role + (OWN_DOMAIN if is_own or is_named else 0.0)


def _is_in_credit(subject: Subject, at: int, before: str) -> bool:
    """Say whether a mention follows the words that name who has made the site."""
    page = subject.page
    small = (each for each in islice(page.holders[at].upwards(), 3) if _is_one_note(each))
    if any(_NAMED_CREDIT.search(each.step) for each in small):
        return True
    line = page.line(at)
    start = page.line(line.start - 1).start if line.start else 0
    # The line above counts within one paragraph, or as a label.
    is_one = page.around(start, at) in (_block_of(page.holders[start]), _block_of(page.holders[at]))
    if not (is_one or page.texts[max(line.start - 1, 0)].endswith(":")):
        start = line.start
    is_link = page.holders[at].tag == "a" and "@" not in page.texts[at]
    said = f"{page.text(start, at)} {before or (page.texts[at] if is_link else '')}"[-120:]
    said = _PARTING.split(said)[-1]
    # A studio may say of itself that it does web design, but then its title says so too.
    is_trade = _TRADE.search(said) and not _TRADE.search(f"{page.title} {subject.name}")
    return bool(_CREDIT.search(said) or is_trade)


def _block_of(box: Box) -> Box:
    return next((each for each in box.upwards() if each.tag in BLOCK_TAGS), box)


def _is_one_note(box: Box) -> bool:
    return box.stop - box.start <= 6 and box.tag not in ("body", "html", "main")


def _is_site_wide(subject: Subject, at: int | None) -> bool:
    if at is None or re.fullmatch(r"/(index\.\w+)?", urls.path(subject.document.url)):
        return True
    box = subject.page.holders[at]
    return subject.is_aside(box) or at < subject.anchor


def _links_to_contacts(subject: Subject) -> bool:
    document = subject.document
    if _CONTACT_PAGE.search(f"{urls.path(document.url)} {subject.name}"):
        return False
    links = (link for link in document.links if urls.site(link.url) == urls.site(document.url))
    return any(
        _CONTACT_PAGE.search(f"{unquote(urls.path(link.url))} {link.anchor}") for link in links
    )
