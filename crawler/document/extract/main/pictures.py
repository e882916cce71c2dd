"""The real addresses of pictures that a script would load late."""

import re

from turbohtml import Element

from crawler.document.dom import attribute, child_elements, find, parent_of

_LATE = re.compile(r"data-(?:[a-z]+-?)?src|data-(?:original|lazy|lazyload|echo|url)")
_LATE_SET = re.compile(r"data-(?:[a-z]+-?)?srcset|srcset")
_CANDIDATE = re.compile(r"[\s,]*(\S*[^\s,])(?:,|\s+([\d.]{1,9})[wx]|\s*$)")


def load_pictures(body: Element) -> None:
    """Give each picture the `src` that it has when it is shown."""
    for picture in body.select("img"):
        address = _real(picture, _LATE) or _real(picture, re.compile("src")) or _offered(picture)
        if address:
            picture.attrs["src"] = address


def _real(node: Element, names: re.Pattern[str]) -> str:
    """Return the first of some attributes that is no placeholder."""
    values = (attribute(node, name).strip() for name in node.attrs if names.fullmatch(name))
    return next((each for each in values if "." in each or "/" in each if each[:5] != "data:"), "")


def _offered(picture: Element) -> str:
    """Return the largest of the picture's sizes, or what is shown where scripts do not run."""
    parent = parent_of(picture)
    sources = list(child_elements(parent))[:10] if parent and parent.tag == "picture" else []
    for source in (picture, *sources):
        if sizes := _CANDIDATE.findall(_real(source, _LATE_SET)[:5000]):
            return str(max(sizes, key=lambda size: (len(size[1]), size[1]))[0])
    after = next((each for each in picture.next_siblings if isinstance(each, Element)), None)
    fallback = find(after, "img") if after and after.tag == "noscript" else None
    return attribute(fallback, "src") if fallback else ""
