"""The pages in a feed. feedparser reads RSS and Atom, but not JSON Feed, which is plain JSON."""

import calendar
import io
import json
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from crawler.document.entries import Entry, plain_text
from crawler.text.dates import plausible, timestamp
from crawler.text.encoding import decode
from crawler.text.xml import repaired

MAX_PROLOG = 10_000
MAX_NESTING = 10
MAX_TAGS = 500_000
MAX_BASE = 500

_ROOT = re.compile(rb"<((?:\w{1,20}:)?(?:rss|feed|RDF))[\s>]")
_JSON_VERSION = re.compile(rb'"version"\s*:\s*"https?:\\?/\\?/jsonfeed\.org')
_ITEM_END = re.compile(rb"</(?:\w{1,20}:)?(?:item|entry)\s*>")
_BARE_ID = re.compile(rb"<(guid|id)>[^/]{0,200}/\1>")
_OUTLINE = re.compile(
    rb"""(?isx) <!--.*?(?:-->|\Z) | <!\[CDATA\[.*?(?:\]\]>|\Z)
    | (?P<tag> </?(?:\w{1,20}:)?
        (?:rss|feed|RDF|channel|item|entry|source
          |link|guid|id|pubDate|date|published|updated|issued|modified)
        (?:[\s/][^<>]{0,10000}+)?> )
      (?: [^<]{0,10000}+ (?:<!\[CDATA\[[^<>]{0,10000}\]\]>)? )"""
)
_BASE = re.compile(rb"""(?i)\bbase\s*=\s*("[^"]*|'[^']*|\S*)""")
_JSON_TEXTS = ("summary", "content_text", "content_html")


class Feed(NamedTuple):
    """The entries of a feed, as far as it could be read."""

    entries: list[Entry]
    fault: str | None = None
    """The reason why the rest of the feed was not read."""


def is_feed(body: bytes) -> bool:
    """Tell whether a file in UTF-8 calls itself a feed."""
    if body.lstrip().startswith(b"{"):
        return _JSON_VERSION.search(body) is not None
    return _ROOT.search(body, 0, MAX_PROLOG) is not None


def read_feed(url: str, body: bytes, content_type: str = "", *, with_texts: bool = True) -> Feed:
    """Read the feed that came from `url`. A file that gives nothing raises a ValueError."""
    text = decode(content_type, body).strip()
    if not text.startswith(("{", "[")):
        return _of_xml(url, text.encode(), with_texts=with_texts)
    try:
        return Feed(list(_of_json(json.loads(text, strict=False))))
    except (ValueError, TypeError, LookupError, RecursionError):
        raise ValueError("it is damaged, or of an unknown format") from None


def _of_json(feed: Any) -> Iterator[Entry]:
    for item in feed["items"]:
        fields = item.items() if isinstance(item, dict) else ()
        said = {name: value for name, value in fields if isinstance(value, str)}
        own_id = said.get("id", "")
        if written := said.get("url") or (own_id if "://" in own_id else None):
            text = " ".join(plain_text(said[name]) for name in _JSON_TEXTS if name in said)
            dates = (timestamp(said.get(name, "")) for name in ("date_published", "date_modified"))
            yield Entry(
                written, said.get("title", ""), text, max(filter(None, dates), default=None)
            )


def _of_xml(url: str, xml: bytes, *, with_texts: bool) -> Feed:
    root = _ROOT.search(xml, 0, MAX_PROLOG)
    if b"<!ENTITY" in xml[: root.start() if root else MAX_PROLOG]:
        raise ValueError("it has a DTD")
    if root is None:
        raise ValueError("it is no feed, or it is damaged")
    # Without what comes before the root, the library sees no DTD that it could fetch or expand.
    xml, fault = xml[root.start() :], None
    if not with_texts:
        xml, fault = _outline(xml)
    if (end := xml.rfind(b"</" + root[1])) < 0:
        # The last link may be cut too, and would then be another page's.
        end = max((item.end() for item in _ITEM_END.finditer(xml)), default=0)
        fault = fault or "it is cut short"
    # An id without a slash is a number or a name, although RSS takes it for a link by default.
    xml = _BARE_ID.sub(b"", repaired(xml[:end])) + b"</%s>" % root[1]
    parsed = _parsed(url, xml)
    if parsed.bozo and len(parsed.entries) < len(_ITEM_END.findall(xml)):
        fault = fault or "it is damaged"
    return Feed([entry for item in parsed.entries for entry in _of_item(item)], fault)


def _outline(xml: bytes) -> tuple[bytes, str | None]:
    """Keep only the elements that place and date an item, and say why if some are left out.

    A sitemap is read in the fetcher's own process, where nothing could stop the library. It takes
    quadratic time over long names of authors, many categories, and bases within bases.
    """
    kept: list[bytes] = []
    depth = 0
    for found in _OUTLINE.finditer(xml):
        if (tag := found["tag"]) is None:
            continue
        if not tag.endswith(b"/>"):
            depth = max(depth - 1, 0) if tag.startswith(b"</") else depth + 1
        has_long_base = any(len(base) > MAX_BASE for base in _BASE.findall(tag))
        if depth > MAX_NESTING or len(kept) == MAX_TAGS or has_long_base:
            return b"".join(kept), "it is too complex"
        kept.append(tag if tag.startswith(b"</") else found[0])
    return b"".join(kept), None


def _parsed(url: str, xml: bytes) -> Any:
    # feedparser-rs would drop links to private hosts, and ignore a relative xml:base.
    import feedparser  # late: few crawls read a feed

    headers = {"content-location": url, "content-type": "application/xml; charset=utf-8"}
    try:
        # As a stream, because it would take bytes or a string for a file or a URL to open.
        return feedparser.parse(
            io.BytesIO(xml),
            response_headers=headers,
            sanitize_html=False,
            resolve_relative_uris=False,  # those within the texts
        )
    except Exception:  # its lenient parser has no error of its own
        raise ValueError("it is damaged") from None


def _of_item(item: Any) -> Iterator[Entry]:
    """Yield an entry for each page that shows this item, such as one in each language."""
    links = [each.get("href") for each in item.get("links", ()) if each["rel"] == "alternate"]
    texts = [
        item.get("summary", ""),
        *(content["value"] for content in item.get("content", ())),
        *(tag["term"] or "" for tag in item.get("tags", ())),
    ]
    title, text = plain_text(item.get("title", "")), " ".join(map(plain_text, dict.fromkeys(texts)))
    times = (item[name] for name in ("published_parsed", "updated_parsed") if name in item)
    dates = (plausible(calendar.timegm(time)) for time in times if time)
    date = max(filter(None, dates), default=None)
    for written in dict.fromkeys(filter(None, links)) or filter(None, [item.get("link")]):
        yield Entry(written, title, text.strip(), date)
