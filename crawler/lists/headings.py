"""The words that people put above columns. They are hints, and the cells have the last word."""

import re

ADDRESS = (
    *("url", "urls", "seed", "seeds", "seed url", "link", "links", "website", "homepage"),
    *("web site", "website url", "company website", "company url", "domain", "site"),
)
"""The headings of a column of addresses, the likeliest first."""
NAME = ("name", "names", "full name", "product name", "nom", "nombre", "nome", "naam", "namn")
THING = ("target", "targets", "person", "people", "product", "products")
"""The headings of a column of targets that an ordinary cell may hold too."""
FIRST_NAME = ("first name", "firstname", "given name", "first", "vorname", "prénom")
LAST_NAME = ("last name", "lastname", "surname", "family name", "last", "nachname", "apellido")
DESCRIPTION = ("description", "beschreibung", "descripción")

_OTHER = (
    *("id", "no", "nr", "title", "role", "position", "job title", "department", "field", "about"),
    *("email", "e mail", "phone", "address", "city", "country", "location", "category", "type"),
    *("status", "note", "notes", "comment", "comments", "details", "date", "year", "price"),
    *("brand", "sku", "model", "industry", "affiliation", "subject", "topic", "item"),
    *("company", "companies", "firm", "firma", "organisation", "organization", "employee"),
)
_CERTAIN = frozenset((*ADDRESS, *NAME, *FIRST_NAME, *LAST_NAME, *DESCRIPTION))
_KNOWN = _CERTAIN.union(THING, _OTHER)
_OF_A_SITE = re.compile(r"\b(web|home ?page|sites?\b|sitio|sito|internet|domain|www)")
_OF_A_NAME = re.compile(r"(\w+ ){1,2}names?|names? (of|to) \w+( \w+)?")


def plain(heading: str) -> str:
    """Give a heading in small letters, with spaces between its words: `url` for `URL:`."""
    return " ".join(re.findall(r"[^\W_]+", heading[:100].casefold()))


def is_certain(cell: str) -> bool:
    """Say whether a cell is a heading that next to no row would hold."""
    return plain(cell) in _CERTAIN or speaks_of_name(cell)


def is_known(cell: str) -> bool:
    return plain(cell) in _KNOWN or speaks_of_name(cell)


def speaks_of_name(heading: str) -> bool:
    return _OF_A_NAME.fullmatch(plain(heading)) is not None


def address_hint(heading: str) -> int:
    """Rate a heading for a column of sites. `Twitter link` gets 0, and `Home page` gets 1."""
    words = plain(heading)
    if words in ADDRESS:
        return 1 + len(ADDRESS) - ADDRESS.index(words)
    return 1 if _OF_A_SITE.search(words) else 0
