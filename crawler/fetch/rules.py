"""What one robots.txt says to one crawler (RFC 9309).

protego matches the paths. The groups are chosen here, because it takes any name that ours begins
with for ours, and lets other lines end a run of user agents.
"""

import re
from collections import defaultdict
from functools import lru_cache

from protego import Protego

from crawler.page.directives import product_tokens

MAX_CRAWL_DELAY = 60.0

# With the slips of the pen that leave no doubt.
_RECORD = re.compile(
    r"""(?imx) ^[ \t]*+
    (?: (?P<agent>user[- ]?agent) | (?P<allow>allow) | (?P<disallow>di[sa]{2,3}l{1,2}[oa]w)
      | (?P<delay>crawl[- ]delay) | (?P<sitemap>site-?maps?) )
    (?: [ \t]*+: | [ \t] ) [^#\n]*+"""
)
_NAME = re.compile(r"\*(?!\S)|[a-z_-]*")
# Bytes that are not UTF-8, and characters that protego would take for the end of a line.
_TO_ESCAPE = re.compile(rb"[\x00-\x08\x0b-\x1f\x7f-\xff]")


class Rules:
    def __init__(self, body: bytes, user_agent: str) -> None:
        self.sitemaps: list[str] = []
        self._groups: defaultdict[str, list[str]] = defaultdict(list)
        self._names = [*product_tokens(user_agent), "*"]
        self._read(body)
        chosen = next((self._groups[name] for name in self._names if name in self._groups), [])
        self.cost = 1 + len(chosen)
        """The most rules that one URL is held against."""
        parsed = Protego.parse("\n".join(["user-agent: *", *chosen]))
        self.crawl_delay = min(parsed.crawl_delay("*") or 0.0, MAX_CRAWL_DELAY)
        self.allows = lru_cache(maxsize=4096)(lambda url: parsed.can_fetch(url, "*"))

    def _read(self, body: bytes) -> None:
        body = re.sub(rb"\r\n?", b"\n", re.sub(rb"^\xef(\xbb\xbf?)?", b"", body))
        text = _TO_ESCAPE.sub(lambda byte: b"%%%02X" % byte[0][0], body).decode()
        ruled: set[str] = set()
        delayed: set[str] = set()
        previous = None
        for record in _RECORD.finditer(text):
            field = str(record.lastgroup)
            value = (
                record[0][record.end(field) - record.start() :].strip().removeprefix(":").strip()
            )
            if field == "sitemap":
                self.sitemaps.append(value)
                continue
            if field == "agent":
                ruled, delayed = (set(), set()) if previous == "rule" else (ruled, delayed)
                delayed = set() if previous == "delay" else delayed
                for name in set(_NAME.findall(value.lower())[:1]).intersection(self._names):
                    self._groups.setdefault(name, [])
                    ruled.add(name)
                    delayed.add(name)
            else:
                # To protego, to allow /a/index.html is to allow /a/ too.
                value += "*" * (field == "allow" and value.endswith("/index.html"))
                for name in delayed if field == "delay" else ruled:
                    self._groups[name].append(
                        f"{'crawl-delay' if field == 'delay' else field}: {value}"
                    )
            previous = _after(previous, field)


def _after(previous: str | None, field: str) -> str:
    """Only a rule ends a run of user agents. A Crawl-delay is for those just above it."""
    if field in ("allow", "disallow") or (field == "delay" and previous == "rule"):
        return "rule"
    return field
