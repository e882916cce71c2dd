"""Declared places, as one line."""

from crawler.document.rows.kinds.declared import Thing
from crawler.text.plain import clean

_OF_AN_ADDRESS = (
    "streetaddress",
    "addresslocality",
    "addressregion",
    "postalcode",
    "addresscountry",
)


def place_of(thing: Thing, name: str) -> str | None:
    """Return the places under a property, with a semicolon between two."""
    return "; ".join(dict.fromkeys(filter(None, map(_line, thing.values(name))))) or None


def _line(place: Thing | str) -> str:
    if isinstance(place, str):
        return clean(place)
    if "VirtualLocation" in place.types:
        return place.text("name") or "Online"
    parts = [place.text("name")]
    for address in place.values("address")[:1] or [place]:
        parts += [clean(address)] if isinstance(address, str) else map(address.text, _OF_AN_ADDRESS)
    return ", ".join(dict.fromkeys(filter(None, parts)))
