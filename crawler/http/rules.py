"""What one robots.txt says to one crawler (RFC 9309).

protego matches the paths. The groups are chosen here, because it takes any name that ours begins
with for ours, and lets other lines end a run of user agents.
"""

import re
import weakref
from collections.abc import Iterator
from functools import lru_cache

from protego import Protego

from crawler.document.directives import product_tokens
from crawler.url import urls

MAX_CRAWL_DELAY = 60.0

# With the slips of the pen that leave no doubt.
_RECORD = re.compile(
    r"""(?imx) ^[ \t]*+
    (?: (?P<agent>user[- ]?agent) | (?P<allow>allow) | (?P<disallow>di[sa]{2,3}l{1,2}[oa]w)
      | (?P<delay>crawl[- ]delay) | (?P<sitemap>site-?maps?) )
    (?: [ \t]*+: | [ \t] ) [^#\n]*+"""
)
_NAME = re.compile(r"\*(?!\S)|\d*[a-z_-]*")
# Bytes that are not UTF-8, and characters that protego would take for the end of a line.
_TO_ESCAPE = re.compile(rb"[\x00-\x08\x0b-\x1f\x7f-\xff]")


class Rules:
    """The part of a robots.txt that applies to one user agent."""

    def __init__(self, body: bytes, user_agent: str) -> None:
        records = list(_records(body))
        self.sitemaps = [value for field, value in records if field == "sitemap"]
        named = {_name(value) for field, value in records if field == "agent"}
        name = next((name for name in product_tokens(user_agent) if name in named), "*")
        lines = list(_lines_for(name, records))
        self.cost = 1 + len(lines)
        """The most rules that one URL is held against."""
        self.forbids_any = any(line.startswith("disallow: ") for line in lines)
        self._parsed = Protego.parse("\n".join(["user-agent: *", *lines]))
        self.crawl_delay = min(self._parsed.crawl_delay("*") or 0.0, MAX_CRAWL_DELAY)

    def allows(self, url: str) -> bool:
        return not self.forbids_any or _can_fetch(weakref.ref(self._parsed), url)


@lru_cache(maxsize=20_000)  # most links are a menu
def _can_fetch(parsed: weakref.ref[Protego], url: str) -> bool:
    # The reference is weak, so that this cache keeps no rules that have been evicted.
    rules = parsed()
    assert rules is not None  # the caller has them
    return rules.can_fetch(urls.without_route(url), "*")


def _records(body: bytes) -> Iterator[tuple[str, str]]:
    body = re.sub(rb"\r\n?", b"\n", re.sub(rb"^\xef(\xbb\xbf?)?", b"", body))
    text = _TO_ESCAPE.sub(lambda byte: b"%%%02X" % byte[0][0], body).decode()
    for record in _RECORD.finditer(text):
        field = str(record.lastgroup)
        yield field, text[record.end(field) : record.end()].strip().removeprefix(":").strip()


def _name(user_agent: str) -> str:
    """Return a user agent's name, such as `bot` for `Bot/1.0`."""
    return str(_NAME.findall(user_agent.lower())[0])


def _lines_for(name: str, records: list[tuple[str, str]]) -> Iterator[str]:
    """Yield the rules and delays of the groups for one user agent."""
    # Only a rule ends a run of user agents, but a Crawl-delay is for those just above it.
    is_ruled = is_delayed = has_rule = has_delay = False
    for field, value in records:
        if field == "agent":
            is_ours = _name(value) == name
            is_ruled = is_ours or (is_ruled and not has_rule)
            is_delayed = is_ours or (is_delayed and not has_rule and not has_delay)
            has_rule = has_delay = False
        elif field == "delay":
            has_delay = True
            if is_delayed:
                yield f"crawl-delay: {value}"
        elif field != "sitemap":
            has_rule = True
            # To protego, to allow /a/index.html is to allow /a/ too, unless a wildcard follows.
            wildcard = "*" if field == "allow" and value.endswith("/index.html") else ""
            if is_ruled:
                yield f"{field}: {value}{wildcard}"
