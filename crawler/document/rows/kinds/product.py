"""The product that a page offers."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from crawler.document.rows.asked import Fields, Rows
from crawler.document.rows.kinds.declared import Thing
from crawler.document.rows.kinds.money import amount_of, currency_of, is_shared, written
from crawler.document.rows.kinds.shown_prices import LEAST_WORTH, Shown, buying_places, shown_prices
from crawler.document.rows.kinds.subject import Subject, first_text
from crawler.text.plain import letters

NEAR = 60
"""The most texts between the headline and what the page says of the stock."""

_IS_PRODUCT = re.compile(r"(?i)(Individual)?Product(Group|Model)?|Vehicle|Car").fullmatch
_MAY_BE_SOLD = re.compile(r"Book|Course|\w+Application|VideoGame|Music(Album|Release)").fullmatch
_FORMER_TYPES = ("ListPrice", "StrikethroughPrice", "MSRP", "SRP")
_STOCK = {
    "OutOfStock": r"out of stock|sold out|not in stock|(currently )?unavailable|not available|"
    r"ausverkauft|nicht (lieferbar|verfügbar|vorrätig|auf lager)|rupture de stock|épuisé|agotado|"
    r"sin stock|esaurito|non disponibile|uitverkocht|niet op voorraad|在庫切れ|品切れ",
    "Discontinued": r"discontinued|no longer available",
    "PreOrder": r"pre-?order|vorbestell\w+|précommande",
    "BackOrder": r"(available )?(on )?back-?order",
    "InStock": r"(only )?(\d+ )?(left )?in stock|auf lager|(sofort )?lieferbar|vorrätig|en stock|"
    r"disponib\w+|op voorraad|在庫あり",
}
_SAYS_STOCK = {
    word: re.compile(rf"(?i)([^:]{{0,15}}: ?)?\W*(?:{said})\b") for word, said in _STOCK.items()
}
_RARER = "SoldOut LimitedAvailability InStoreOnly OnlineOnly PreSale MadeToOrder Reserved"
_STOCK_WORDS = {word.lower(): word for word in (*_STOCK, *_RARER.split())} | {"oos": "OutOfStock"}
_SKU_LABEL = (
    r"sku|(item|product|article|art|part|stock|catalog(ue)?|style|model)\W*(#|code|id|no|nr|number)|"
    r"artikel\W?(nummer|nr)|art\W*nr|bestell\W?(nummer|nr)|r[ée]f([ée]rence|erencia)?|código|"
    r"codice( articolo)?|артикул|商品番号|品番"
)
_IS_SKU_LABEL = re.compile(rf"(?i)(?:{_SKU_LABEL})\W*").fullmatch
_SKU = re.compile(
    rf"(?i)(?<!\w)(?:{_SKU_LABEL})(?![^\W\d_])[ .:#\uff1a]*(?P<sku>[A-Z\d][\w./-]{{1,39}})"
)


class Offer(NamedTuple):
    """One price that the page declares."""

    amount: Decimal | None
    currency: str | None = None
    availability: str | None = None
    sku: str | None = None
    url: str | None = None


def read(subject: Subject) -> Rows:
    things = subject.own(_IS_PRODUCT) or [
        t for t in subject.own(_MAY_BE_SOLD) if t.things("offers")
    ]
    buttons = buying_places(subject)
    shown = shown_prices(subject, buttons)
    best = shown[0] if shown and shown[0].worth >= LEAST_WORTH else None
    offers = [offer for thing in things for offer in offers_of(thing)]
    offers = offers if any(each.amount for each in offers) else [*_lone_offer(subject), *offers]
    in_meta = _in_meta_tags(subject)
    offer = _chosen(subject, [*(o for o in offers if o.amount is not None), in_meta], shown)
    price = _price(subject, offer.amount, shown, best)
    sign = next((each.sign for each in shown if each.amount == price), None)
    declared = offer.currency or in_meta.currency
    stock = (each.availability for each in (offer, *offers, in_meta))
    fields: Fields = {
        "name": subject.name_of(things),
        "price": written(price),
        "currency": None if price is None else _currency(subject, sign, declared),
        "sku": first_text(things, "sku") or offer.sku or in_meta.sku or _shown_sku(subject),
        "availability": next(filter(None, stock), None) or _shown_stock(subject, buttons),
    }
    is_declared = things or in_meta.amount or "product" in (subject.meta("og:type") or "")
    # Many a page calls itself a product only to get stars in a search engine's results.
    has_terms = price is not None or fields["sku"] or fields["availability"]
    if is_declared and (has_terms or buttons or subject.meta("og:type") == "product"):
        return Rows(fields, reason="it declares a product")
    if best and _is_for_sale(subject, best, shown, fields, buttons):
        return Rows(fields, score=0.8, reason="it shows a price beside its headline")
    return Rows(fields, score=0.0, reason="it declares no product of its own, and shows none")


def offers_of(thing: Thing) -> Iterator[Offer]:
    """Yield the offers of a thing and of its variants."""
    for item in (thing, *thing.things("hasvariant")):
        offers = item.things("offers", "offer", "offerdetails") or [item]
        for offer in (each for outer in offers for each in (*outer.things("offers"), outer)):
            parts = offer.things("pricespecification")
            for part in (offer, *(p for p in parts if p.term("pricetype") not in _FORMER_TYPES)):
                yield Offer(
                    amount_of(part.text("price", "lowprice")),
                    part.text("pricecurrency", "currency") or offer.text("pricecurrency"),
                    _stock_word(offer.term("availability")),
                    offer.text("sku") or item.text("sku"),
                    offer.text("url") or item.text("url"),
                )


def _lone_offer(subject: Subject) -> list[Offer]:
    """Return the offer of a page that declares only one, and has left it outside its product."""
    things = subject.things(lambda kind: kind in ("Offer", "AggregateOffer"))
    offers = {offer for thing in things for offer in offers_of(thing) if offer.amount}
    return list(offers) if len(offers) == 1 else []


def _in_meta_tags(subject: Subject) -> Offer:
    def meta(*names: str) -> str | None:
        return subject.meta(*(f"{space}:{name}" for name in names for space in ("product", "og")))

    return Offer(
        amount_of(meta("sale_price:amount", "price:amount")),
        meta("price:currency", "sale_price:currency"),
        _stock_word(meta("availability")),
        meta("sku", "retailer_item_id"),
    )


def _chosen(subject: Subject, offers: list[Offer], shown: list[Shown]) -> Offer:
    """Return the offer of the variant that the URL asks for, or else of the one that is shown."""
    query = subject.document.url.partition("?")[2]
    worth = {each.amount: each.worth for each in reversed(shown) if each.worth >= LEAST_WORTH}

    def rank(offer: Offer) -> tuple[bool, bool, float]:
        is_asked_for = bool(query) and (offer.url or "").endswith(f"?{query}")
        return bool(offer.amount), is_asked_for, worth.get(offer.amount or Decimal(-1), -99)

    return max(offers, key=rank)


def _price(
    subject: Subject, declared: Decimal | None, shown: list[Shown], best: Shown | None
) -> Decimal | None:
    if declared:
        return best.amount if best and _is_outdated(declared, shown, best) else declared
    # A declared 0 means that the product is free, or that the shop has left its price out.
    if best and (declared is None or abs(best.at - subject.anchor) <= 15):
        return best.amount
    is_free = any(each.amount == 0 and each.worth + 3 >= LEAST_WORTH for each in shown)
    return Decimal(0) if is_free else None


def _currency(subject: Subject, sign: str | None, declared: str | None) -> str | None:
    """Believe the sign beside the price, unless it is one that several currencies have."""
    is_telling = sign is not None and not is_shared(sign)
    return currency_of(sign if is_telling else declared or sign, subject.country)


def _is_outdated(declared: Decimal, shown: list[Shown], best: Shown) -> bool:
    """Say whether a declared price is the struck-out one beside the real one, or is in cents."""
    beside = [each for each in shown if each.amount == declared and abs(each.at - best.at) <= 8]
    is_former = bool(beside) and all(each.is_former for each in beside) and best.amount < declared
    return is_former or declared == 100 * best.amount


def _is_for_sale(
    subject: Subject, best: Shown, shown: list[Shown], fields: Fields, buttons: list[int]
) -> bool:
    """Say whether a page that declares nothing sells one thing, and does not list several."""
    holders = subject.page.holders
    path = holders[best.at].path
    if subject.headline is None or sum(holders[each.at].path == path for each in shown) > 2:
        return False
    if subject.own(lambda kind: kind.endswith(("Article", "BlogPosting"))):
        return False
    has_button = any(not subject.is_aside(holders[at - 1]) for at in buttons)
    has_signs = has_button or fields["sku"] or fields["availability"]
    return best.worth >= (-0.5 if has_signs else 1.5)


def _stock_word(said: str | None) -> str | None:
    return _STOCK_WORDS.get(letters(said or "").lower())


def _own_lines(subject: Subject, reach: int) -> Iterator[range]:
    page = subject.page
    for line in page.lines:
        box = page.holders[line.start]
        is_near = -10 <= line.start - subject.anchor <= reach
        if is_near and not (box.is_hidden or subject.is_aside(box) or subject.leads_away(box)):
            yield line


def _shown_stock(subject: Subject, buttons: list[int]) -> str | None:
    page = subject.page
    for line in _own_lines(subject, NEAR):
        text = page.text(line.start, line.stop)
        word = next(
            (w for w, says in _SAYS_STOCK.items() if len(text) < 80 and says.match(text)), ""
        )
        # Themes have a badge for each state, and hide all but one with a style sheet.
        is_badge = "badge" in page.holders[line.start].step
        if word and not (is_badge and word == "OutOfStock" and buttons):
            return word
    return None


def _shown_sku(subject: Subject) -> str | None:
    page = subject.page
    for line in _own_lines(subject, 3 * NEAR):
        text = page.text(line.start, line.stop)[:150]
        if _IS_SKU_LABEL(text) and line.stop < len(page.texts):  # a cell beside the value's
            text = f"{text} {page.texts[line.stop]}"
        for found in _SKU.finditer(text):
            if re.search(r"\d|[A-Z]-[A-Z]", found["sku"]):
                return found["sku"].rstrip(".")
    return None
