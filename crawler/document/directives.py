"""What a page asks of those who read it, in meta tags and in headers."""

import re
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from crawler.url import urls

# These take a value after a colon, where any other word before a colon names a crawler.
_WITH_VALUE = re.compile(r"max-[a-z-]+|unavailable_after")
_REFRESH = re.compile(
    r"""(?isx) \s*+ (?=[\d.]) (\d*+) [\d.]*+ (?=[\s;,]) \s*+ [;,]? \s*+ (?:url \s*+ = \s*+)?
    (?: "([^"]*+) | '([^']*+) | (.*) )"""
)
_NAME = r"\d*[a-z_][a-z_-]*"
_BROWSER_NAMES = {"mozilla", "applewebkit", "chrome", "safari", "gecko", "firefox", "version"}
_NO_NAMES = {"compatible", "like", "khtml", "linux", "windows", "macintosh", "mobile", "x", "u"}


class RobotsTags(NamedTuple):
    """What a page's robots meta tags and X-Robots-Tag headers ask of us."""

    noindex: bool = False
    nofollow: bool = False


class MetaRefresh(NamedTuple):
    """A page's order to go to another URL after some seconds."""

    seconds: float
    url: str

    @property
    def is_redirect(self) -> bool:
        """Say whether the refresh comes too soon for anybody to read the page."""
        return self.seconds <= 1


@lru_cache(maxsize=64)
def product_tokens(user_agent: str) -> tuple[str, ...]:
    """Return a crawler's names: `bot` and `mozilla` for `Mozilla/5.0 (compatible; Bot)`.

    The most telling comes first.
    """
    text = re.sub(r"\S*(?:://|@)[^\s;)]*|\+[^\s;)]+", "", user_agent.lower())
    # A product, with or without its version, or the first word of a part of a comment.
    found = re.findall(rf"(?:^|[(;,)]\s*|\s(?=[\w.-]+/))({_NAME})", text)
    found += re.findall(rf"\s({_NAME})", re.sub(r"\([^()]*\)", "", text))
    names = dict.fromkeys(name for name in found if name not in _NO_NAMES)
    return tuple(sorted(names, key=lambda name: name in _BROWSER_NAMES))


def robots_tags(
    metas: Iterable[tuple[str, str]], headers: Iterable[str], user_agent: str
) -> RobotsTags:
    """Return what a page's meta tags and the values of its X-Robots-Tag headers ask of us."""
    ours = {"robots", *product_tokens(user_agent)}
    said = [content.lower() for name, content in metas if name.strip().lower() in ours]
    for header in headers:
        addressee = "robots"
        for part in header.lower().split(","):
            name, colon, rest = (piece.strip() for piece in part.partition(":"))
            if colon and re.fullmatch(r"[\w-]+", name) and not _WITH_VALUE.fullmatch(name):
                addressee, part = name, rest
            if addressee in ours:
                said.append(part)
    rules = re.sub(r":\s*", ":", ",".join(said))  # "max-image-preview: none" is not "none"
    words = set(re.split(r"[\s,;]+", rules))
    return RobotsTags(bool(words & {"noindex", "none"}), bool(words & {"nofollow", "none"}))


def read_refresh(value: str, base: str, *, routes: bool = False) -> MetaRefresh | None:
    """Read a value such as `0; url=/next`, or return None if it names no page."""
    if (match := _REFRESH.match(value)) is None:
        return None
    reference = (match[2] or match[3] or match[4] or "").strip()
    url = urls.resolve(reference, base, routes=routes) if reference else None
    return MetaRefresh(float(match[1] or 0), url) if url else None
