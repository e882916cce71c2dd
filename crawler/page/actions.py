"""Links that act: to request one logs out, deletes, votes, replies or fills a cart.

A manual has pages called `delete` and `logout`, so a word alone is not enough. Where the signs are
weak, a link is left alone only by a crawl that is logged in, which could do real harm.
"""

import re
from enum import IntEnum
from functools import lru_cache
from itertools import pairwise
from urllib.parse import parse_qsl, unquote

from crawler.page import media, urls
from crawler.page.action_words import (
    ADD_TO_CART,
    CART_VERBS,
    CARTS,
    LOG_OUT,
    OBJECTS,
    READING,
    VERBS,
    key,
)
from crawler.page.document import Link

MAX_PHRASE = 50

_PLAIN_ACTIONS = LOG_OUT | ADD_TO_CART
_COMMAND_PARAMETERS = frozenset(
    ["a", "act", "action", "aktion", "accion", "cmd", "do", "func", "mode", "op", "route", "task"]
)
_SEARCH_PARAMETERS = frozenset(["q", "query", "s", "search", "tag", "term", "word", "highlight"])
_RETURN_PARAMETER = re.compile(r"next|re(turn|dir|fer)\w*|back\w*|continue|from|dest\w*")
_TOKEN_PARAMETER = re.compile(r"(wp)?nonce|[cx]srf\w*|sesskey|formkey|authenticitytoken")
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


def link_acts(link: Link, *, is_logged_in: bool) -> bool:
    if link.is_command:
        return True
    sign = _sign_of_url(link.url)
    if sign is not Sign.STRONG and _sign_of_text(link.anchor):
        # "Reply" often leads to the very page that its headline does.
        said = min(_sign_of_text(text) for text in link.mentions if text)
        sign = max(sign, _sign_of_label(said, link.url))
    return sign + is_logged_in >= Sign.STRONG


def _sign_of_label(said: Sign, url: str) -> Sign:
    """What a link's text is worth beside its URL."""
    if not said or _is_for_reading(url):
        return Sign.NONE
    if _is_static(url):
        return said if _sign_of_url(url) else Sign.NONE
    has_object = "?" in url or any(map(_ID.fullmatch, _steps(url)))
    return Sign.STRONG if has_object else said


@lru_cache(maxsize=20_000)
def _sign_of_text(text: str) -> Sign:
    if len(text) > MAX_PHRASE or "()" in text or "_" in text:  # the name of a function
        return Sign.NONE
    bare = re.sub(r"[(\[].*?[)\]]\s*$", "", text) or text  # "Log out (ada)"
    if key(bare) in _PLAIN_ACTIONS:
        return Sign.STRONG
    return Sign.WEAK if _is_command(_PART.findall(bare)) else Sign.NONE


@lru_cache(maxsize=50_000)  # most links are a menu
def _sign_of_url(url: str) -> Sign:
    query = url.partition("?")[2]
    pairs = [(key(n), value) for n, value in parse_qsl(query, keep_blank_values=True)]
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


def _is_command(parts: list[str]) -> bool:
    """A verb, with nothing but what it acts on."""
    rest = [part for part in parts if part.lower() not in OBJECTS and not _ID.fullmatch(part)]
    return key("".join(rest)) in VERBS


def _parameter_acts(name: str, value: str) -> bool:
    if name in _SEARCH_PARAMETERS or _RETURN_PARAMETER.fullmatch(name):
        return False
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


def _steps(url: str) -> list[str]:
    return unquote(_SCRIPT_ENDING.sub("", urls.path(url))).strip("/").split("/")


def _is_for_reading(url: str) -> bool:
    """Whether it lies where pages only tell of things, with nothing in its URL to act on."""
    *folders, last = steps = _steps(url)
    if "?" in url or any(map(_ID.fullmatch, steps[-2:])):
        return _DATE.search(url) is not None and "?" not in url and not _ID.fullmatch(last)
    is_in_docs = urls.host(url).partition(".")[0] in READING or _DATE.search(url)
    return bool(is_in_docs) or any(folder.lower() in READING for folder in folders)


def _is_static(url: str) -> bool:
    """Whether it names a file that a server hands out as it is."""
    path = urls.path(url)
    return "?" not in url and media.of_name(path) is not None and not path.endswith(".pl")
