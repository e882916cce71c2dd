"""Links that act: to request one logs out, deletes, votes, replies or fills a cart.

A manual has pages called `delete` and `logout`, so a word alone is not enough. Where the signs are
weak, a link is left alone only by a crawl that is logged in, which could do real harm.
"""

import re
from collections.abc import Iterable
from enum import IntEnum
from functools import lru_cache
from itertools import pairwise
from urllib.parse import parse_qsl, unquote

import re2

from crawler.document import media
from crawler.document.action_words import (
    ADD_TO_CART,
    CART_VERBS,
    CARTS,
    LOG_OUT,
    OBJECTS,
    READING,
    VERBS,
    key,
)
from crawler.document.document import Link
from crawler.url import urls

MAX_PHRASE = 50

_PLAIN_ACTIONS = LOG_OUT | ADD_TO_CART
_COMMAND_PARAMETERS = frozenset(
    ["a", "act", "action", "aktion", "accion", "cmd", "do", "func", "mode", "op", "route", "task"]
)
# These say what to look for, how to show it, or where to go afterwards.
_IDLE_PARAMETER = re.compile(
    r"q|query|s|search|tag|term|word|highlight|share|lang|hl|locale|version|print"
    r"|next|re(turn|dir|fer)\w*|back\w*|continue|from|dest\w*"
)
_TOKEN_PARAMETER = re.compile(r"(wp)?nonce|[cx]srf\w*|sesskey|formkey|authenticitytoken")
_WORDS = _PLAIN_ACTIONS | VERBS | CARTS | CART_VERBS | {"quote", _TOKEN_PARAMETER.pattern}
# A set only says whether it matches, which takes a third of the time that a search does.
_ANY_WORD = re2.Set.SearchSet()
_ANY_WORD.Add("|".join(sorted(_WORDS)))
_ANY_WORD.Compile()
_SCRIPT_ENDING = re.compile(r"(?i)\.(php\d?|aspx?|ashx|jspa?|cgi|pl|cfm|do|action|[sx]?html?)$")
_PART = re.compile(r"[A-Z]?[a-z]+(?![^\W\d_A-Z])|[^\W_]+")
_ID = re.compile(r"(?!(?:19|20)\d\d$)\d+|[\da-f-]{16,}")
_DATE = re.compile(r"/(19|20)\d\d/\d\d/")


class Sign(IntEnum):
    """How much says that a link acts."""

    NONE = 0
    WEAK = 1
    STRONG = 2


def url_acts(url: str, *, is_logged_in: bool) -> bool:
    return _sign_of_url(url) + is_logged_in >= Sign.STRONG


def acting_links(links: Iterable[Link], *, is_logged_in: bool) -> list[Link]:
    # A known link has been followed before, so only new markup can make it a suspect.
    suspects = (
        link
        for link in links
        if link.is_command
        or (link.dom_path is not None and (_sign_of_url(link.url) or _sign_of_text(link.anchor)))
    )
    return [link for link in suspects if _sign_of_link(link) + is_logged_in >= Sign.STRONG]


def _sign_of_link(link: Link) -> Sign:
    if link.is_command:
        return Sign.STRONG
    sign = _sign_of_url(link.url)
    if sign is not Sign.STRONG and _sign_of_text(link.anchor):
        # "Reply" often leads to the very page that its headline does.
        said = min(_sign_of_text(text) for text in link.mentions if text)
        sign = max(sign, _sign_of_label(said, link.url))
    return sign


def _sign_of_label(said: Sign, url: str) -> Sign:
    """Return what a link's text is worth beside its URL."""
    if not said:
        return Sign.NONE
    if _is_for_reading(url):  # but a manual for members has its own way out
        is_named = _sign_of_step(_steps(url)[-1]) is said is Sign.STRONG
        return Sign.WEAK if is_named and not _is_static(url) else Sign.NONE
    if _is_static(url):
        return said if _sign_of_url(url) else Sign.NONE
    has_object = bool(_parameters(url)) or any(map(_ID.fullmatch, _steps(url)))
    return Sign.STRONG if has_object else said


@lru_cache(maxsize=20_000)
def _sign_of_text(text: str) -> Sign:
    if len(text) > MAX_PHRASE or "()" in text or "_" in text:  # the name of a function
        return Sign.NONE
    if not _has_a_word(text):
        return Sign.NONE
    bare = re.sub(r"[(\[].*?[)\]]\s*$", "", text) or text  # "Log out (ada)"
    if key(bare) in _PLAIN_ACTIONS:
        return Sign.STRONG
    return Sign.WEAK if _is_command(_PART.findall(bare)) else Sign.NONE


@lru_cache(maxsize=50_000)  # most links are a menu
def _sign_of_url(url: str) -> Sign:
    if not _has_a_word(urls.words(url)):
        return Sign.NONE
    pairs = _parameters(url)
    if any(_parameter_acts(name, value) for name, value in pairs):
        return Sign.STRONG
    steps = _steps(url)
    signs = list(map(_sign_of_step, steps))
    sign = max(signs)
    if any(key(cart) in CARTS and key(verb) in CART_VERBS for cart, verb in pairwise(steps)):
        sign = Sign.STRONG
    if not sign or _is_for_reading(url):
        return Sign.NONE
    # It is the last step, or only an id or a token follows.
    place = max((n for n, each in enumerate(signs) if each), default=len(steps) - 1)
    if not all(any(map(str.isdigit, s)) or key(s) in OBJECTS for s in steps[place + 1 :]):
        return Sign.NONE
    if _is_static(url):
        return Sign(sign - 1)
    beside = steps[max(place - 2, 0) : place] + steps[place + 1 :]
    is_of_a_member = place >= 2 and key(steps[place - 2]) in OBJECTS  # /posts/my-trip/delete
    has_object = bool(pairs) or is_of_a_member or any(map(_ID.fullmatch, beside))
    return Sign.STRONG if has_object else sign


@lru_cache(maxsize=50_000)
def _sign_of_step(step: str) -> Sign:
    if len(step) > MAX_PHRASE:
        return Sign.NONE
    parts = _PART.findall(step.rpartition(":")[2])  # Special:UserLogout
    rest = key("".join(part for part in parts if part.lower() not in OBJECTS))
    if rest in _PLAIN_ACTIONS or key(step) in _PLAIN_ACTIONS:
        return Sign.STRONG
    return Sign.WEAK if _is_command(parts) else Sign.NONE


def _has_a_word(text: str) -> bool:
    """Say whether a text has any word of an action. Nearly all links fail this quick test."""
    return _ANY_WORD.Match(key(text)) is not None


def _is_command(parts: list[str]) -> bool:
    """Say whether some words are a verb, with nothing but what it acts on."""
    rest = [part for part in parts if part.lower() not in OBJECTS and not _ID.fullmatch(part)]
    return key("".join(rest)) in VERBS


def _parameter_acts(name: str, value: str) -> bool:
    if name in _PLAIN_ACTIONS or name in VERBS or _TOKEN_PARAMETER.fullmatch(name):
        return True
    if re.fullmatch(r"(delete|remove)\w{,12}", name) and not name.startswith(
        ("deleted", "removed")
    ):
        return True
    steps = re.split(r"[/.]", value[:MAX_PHRASE])
    sign = _sign_of_step(steps[-1])
    if name not in _COMMAND_PARAMETERS:
        return sign is Sign.STRONG
    return bool(sign) or key(steps[-1]) in CART_VERBS | {"addproduct", "additem", "quote"}


def _parameters(url: str) -> list[tuple[str, str]]:
    """Return the parameters of a URL that could name an action or its object."""
    pairs = parse_qsl(url.partition("?")[2], keep_blank_values=True)
    return [(key(name), value) for name, value in pairs if not _IDLE_PARAMETER.fullmatch(key(name))]


def _steps(url: str) -> list[str]:
    return unquote(_SCRIPT_ENDING.sub("", urls.path(url))).strip("/").split("/")


def _is_for_reading(url: str) -> bool:
    """Say whether a URL lies where pages only tell of things, and has nothing to act on."""
    *folders, last = _steps(url)
    if _parameters(url) or _ID.fullmatch(last):
        return False
    places = [urls.host(url).partition(".")[0], *map(str.lower, folders)]
    is_dated = _DATE.search(url) is not None
    return is_dated or not (_ID.fullmatch(places[-1]) or READING.isdisjoint(places))


def _is_static(url: str) -> bool:
    """Say whether a URL names a file that a server hands out as it is."""
    path = urls.path(url)
    return not _parameters(url) and media.of_name(path) is not None and not path.endswith(".pl")
