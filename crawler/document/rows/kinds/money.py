"""Amounts of money, as pages declare them and as they write them."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from price_parser import Price

from crawler.document.rows.page import Page

JOINT = "\x1f"
"""What stands between two texts of a line, so that their digits do not run together."""

_CODES = (
    "USD EUR GBP CHF CAD AUD NZD JPY CNY INR SEK NOK DKK PLN CZK HUF RON BGN RUB UAH BRL MXN ARS "
    "CLP COP ZAR AED SAR ILS KRW SGD HKD TWD THB MYR IDR PHP VND PKR NGN KES EGP ISK TRY"
)
_SIGNS = {
    **{code: code for code in _CODES.split()},
    **{"US$": "USD", "US $": "USD", "C$": "CAD", "CA$": "CAD", "A$": "AUD", "AU$": "AUD"},
    **{"NZ$": "NZD", "R$": "BRL", "HK$": "HKD", "S$": "SGD", "NT$": "TWD", "MX$": "MXN"},
    **{"€": "EUR", "£": "GBP", "₹": "INR", "₽": "RUB", "₩": "KRW", "₺": "TRY", "₴": "UAH"},
    **{"₪": "ILS", "฿": "THB", "₫": "VND", "₱": "PHP", "₦": "NGN", "円": "JPY", "元": "CNY"},
    **{"zł": "PLN", "Kč": "CZK", "Ft": "HUF", "lei": "RON", "TL": "TRY", "Rp": "IDR", "RM": "MYR"},
    **{"руб": "RUB", "грн": "UAH", "лв": "BGN", "원": "KRW", "Euro": "EUR", "euros": "EUR"},  # noqa: RUF001
    **{"Lei": "RON", "Eur": "EUR", "eur": "EUR", "kn": "HRK", "RSD": "RSD", "đ": "VND", "৳": "BDT"},
    **{
        "Fr.": "CHF",
        "S/": "PEN",
        "บาท": "THB",
        "₸": "KZT",
        "QAR": "QAR",
        "KWD": "KWD",
        "BYN": "BYN",
    },
}
_SHARED_SIGNS = {
    "$": {"": "USD", "CA": "CAD", "AU": "AUD", "NZ": "NZD", "MX": "MXN", "SG": "SGD"}
    | {"HK": "HKD", "AR": "ARS", "CL": "CLP", "CO": "COP", "TW": "TWD"},
    "kr": {"SE": "SEK", "NO": "NOK", "DK": "DKK", "IS": "ISK"},
    "¥": {"": "JPY", "CN": "CNY"},
    "￥": {"": "JPY", "CN": "CNY"},
    "Rs": {"": "INR", "PK": "PKR", "LK": "LKR", "NP": "NPR"},
}
"""The currency that a sign means in each country, and under "" in any other."""

_SIGN = "|".join(map(re.escape, sorted((*_SIGNS, *_SHARED_SIGNS), key=len, reverse=True)))
_NUMBER = r"(?:\d{1,3}(?:[ .,'\u2019]\d{2,3}(?=[ .,'\u2019]\d{3}))*(?:[ .,'\u2019]\d{3})+|\d{1,9})"
_AMOUNT = rf"{_NUMBER}(?:[.,]\d\d?)?(?!\d)"
_GAP = rf"[ {JOINT}]{{0,2}}"
_MONEY = re.compile(
    rf"(?<![A-Za-z])(?P<first>{_SIGN})\.?{_GAP}(?P<after>{_AMOUNT})(?:{_GAP}(?P<code>[A-Z]{{3}})\b)?"
    rf"|(?<![\d.,])(?P<before>{_AMOUNT})(?:[.,][-\u2013])?{_GAP}"
    rf"(?P<last>(?![$£]{_GAP}\d)(?:{_SIGN}))(?:(?<=€)(?P<cents>\d\d)\b(?![.,]\d)|(?![A-Za-z\d]))"
)
_HAS_SIGN = re.compile(_SIGN)
_PLAIN = re.compile(r"\d{1,12}(\.\d+)?")
_CENTS = re.compile(r"(?i)^sup|cent|fraction|decimal")


class Money(NamedTuple):
    """An amount in a text."""

    amount: Decimal
    sign: str
    start: int
    stop: int


def amount_of(declared: str | None) -> Decimal | None:
    """Return a declared amount. It should be a plain decimal, but many are written for people."""
    if declared is None or len(declared) > 40:
        return None
    return Decimal(declared) if _PLAIN.fullmatch(declared) else Price.fromstring(declared).amount


def written(amount: Decimal | None) -> str | None:
    """Write an amount with a point and two decimals, or three where a currency has those."""
    if amount is None or amount >= 10**15:
        return None
    return f"{amount:.3f}".removesuffix("0") if amount == round(amount, 3) else f"{amount:.2f}"


def currency_of(sign: str | None, country: str | None) -> str | None:
    """Return the ISO 4217 code that a sign or a code stands for."""
    if sign in _SHARED_SIGNS:
        codes = _SHARED_SIGNS[sign or ""]
        return codes.get(country or "", codes.get(""))
    is_code = sign is not None and len(sign) == 3 and sign.isascii() and sign.isalpha()
    return _SIGNS.get(sign or "") or ((sign or "").upper() if is_code else None)


def is_shared(sign: str) -> bool:
    return sign in _SHARED_SIGNS


def has_sign(text: str) -> bool:
    return _HAS_SIGN.search(text) is not None


def money_in(text: str) -> Iterator[Money]:
    for found in _MONEY.finditer(text):
        number = (found["after"] or found["before"]).replace("\u2019", "'")
        amount = Price.fromstring(f"{number}.{found['cents']}" if found["cents"] else number).amount
        sign = found["code"] if found["code"] in _SIGNS else found["first"] or found["last"]
        if amount is not None:
            yield Money(amount, sign, *found.span())


def pieces_of(page: Page, line: range) -> list[str]:
    """Return a line's texts, each with what joins it to the last. A price may lie in several."""
    return [page.texts[line.start], *(_joint(page, at) + page.texts[at] for at in line[1:])]


def _joint(page: Page, at: int) -> str:
    last, text = page.texts[at - 1], page.texts[at]
    if last[-1].isdecimal() and text[0] in ".," and len(text) <= 3:
        return ""
    if len(text) != 2 or not text.isdecimal():
        return JOINT
    if last[-1] in ".," or (last[-1] == "€" and not page.gaps[at]):
        return ""
    if last[-1].isdecimal() and _CENTS.search(page.holders[at].step):
        return "," if "." in last else "."
    return JOINT
