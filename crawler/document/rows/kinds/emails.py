"""The e-mail addresses on a page: declared, linked, plain or spelled out."""

import re
from collections.abc import Iterator

from crawler.document.rows.kinds.mentions import (
    DECLARED,
    LINKED,
    WRITTEN,
    Mention,
    declared,
    linked,
)
from crawler.document.rows.kinds.subject import Subject

_ADDRESS = re.compile(
    r"(?<![\w.%+'-])[A-Za-z0-9][\w.%+'-]{0,63}@(?:[^\W_][\w-]{0,62}\.){1,6}(?:[a-z]{2,24}|[A-Z]{2,24}\b)"
)
_AT = re.compile(r"(?i) ?[\[({<] ?(?:at|@|ät|arroba|arobase) ?[\])}>] ?| @ |\uff20| -at- |_at_")
_DOT = re.compile(r"(?i) ?[\[({<] ?(?:dot|\.|punkt|punto|point) ?[\])}>] ?")
_IN_WORDS = re.compile(
    r"(?i)(?<![\w.-])([\w.+-]{1,64}(?: dot [\w-]{1,30})?)(?: at |@)"
    r"((?:[\w-]{1,63}(?: dot |\.)){1,4}[a-z]{2,12})\b"
)
_MAY_HAVE_ONE = re.compile(r"(?i)[@\uff20]|[\[({< _-](at|ät|arroba|arobase)[\])}> _-]")
_NO_NAME = frozenset({"us", "me", "online", "available", "found", "it", "them", "more", "or"})
_ENDINGS_OF_FILES = (".png", ".jpg", ".jpeg", ".gif", ".svg", ".webp", ".avif", ".css", ".js")


def mentions(subject: Subject) -> Iterator[Mention]:
    page = subject.page
    for text in declared(subject, "email"):
        yield from (Mention(each, None, DECLARED) for each, _ in _addresses(text))
    for target, at in linked(subject, "mailto:"):
        yield from (Mention(each, at, LINKED) for each, _ in _addresses(target))
    for box in page.boxes if "data-cfemail" in (subject.document.html or "") else ():
        shown = _as_a_browser_shows(box.node.attr("data-cfemail") or "")
        at = min(box.start, len(page.texts) - 1)
        yield from (Mention(each, at, LINKED) for each, _ in _addresses(shown) if at >= 0)
    for line in page.lines:
        shown_texts = [at for at in line if not page.holders[at].is_hidden]
        text = "".join(page.gaps[at] + page.texts[at] for at in shown_texts)
        if _MAY_HAVE_ONE.search(text):
            # Text by text first, or a label without a space would become part of the name.
            alone = [(*found, at) for at in shown_texts for found in _addresses(page.texts[at])]
            whole = [(*found, line.start) for found in _addresses(text)]
            yield from (Mention(each, at, WRITTEN, before) for each, before, at in alone or whole)


def _addresses(text: str) -> Iterator[tuple[str, str]]:
    """Yield each address in a text, with what stands before it."""
    text = _IN_WORDS.sub(_with_signs, _DOT.sub(".", _AT.sub("@", text[:5000])))
    for found in _ADDRESS.finditer(text):
        name, _, domain = found[0].rpartition("@")
        is_url = "://" in text[: found.start()].rpartition(" ")[2]
        if not (is_url or domain.lower().endswith(_ENDINGS_OF_FILES)):
            yield f"{name}@{domain.lower()}", text[: found.start()]


def _with_signs(found: re.Match[str]) -> str:
    """Write "ada at mill dot org" as an address, but not "see us at mill.org"."""
    is_spelled_out = " dot " in found[2].lower() or " AT " in found[0]
    if (
        not is_spelled_out
        or found[1].lower() in _NO_NAME
        or found[2].lower().startswith(("the ", "a "))
    ):
        return found[0]
    return re.sub(r"(?i) dot ", ".", f"{found[1]}@{found[2]}")


def _as_a_browser_shows(coded: str) -> str:
    """Return an address that Cloudflare leaves to a script: each byte is XORed with the first."""
    if not re.fullmatch(r"(?:[0-9a-f]{2}){2,200}", coded):
        return ""
    key, *rest = bytes.fromhex(coded)
    return bytes(each ^ key for each in rest).decode(errors="replace")
