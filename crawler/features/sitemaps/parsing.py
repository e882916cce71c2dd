"""The URLs in a sitemap (sitemaps.org): XML, an index, plain text or a feed, gzipped or not."""

import re
import zlib
from dataclasses import dataclass, field
from xml.parsers import expat

from crawler.document.feeds import Feed, is_feed, read_feed
from crawler.http.inflate import GZIP_MAGIC, Inflater
from crawler.text.dates import timestamp
from crawler.text.xml import DoctypeError, new_parser, repaired
from crawler.url import urls
from crawler.url.tracking import untracked

MAX_NESTING = 20
MAX_GZIP_LAYERS = 2

_XML_START = re.compile(rb"<(?:\?xml|(?:\w+:)?(?:urlset|sitemapindex|rss|feed|RDF))\b")
_SITEMAP_ROOT = re.compile(rb"<(?:\w+:)?(?:urlset|sitemapindex)\b")
_HTML = re.compile(rb"(?i)<(?:!doctype )?html")
_OF_A_SITEMAP = re.compile(r"(?i)sitemap[^?]*\.xml(\.gz)?(\?|$)")
_LINE = re.compile(rb"(?i)(?:^|[\r\n])[ \t]*+(https?://[^\r\n]++)")


@dataclass
class Sitemap:
    """The URLs of pages, and of further sitemaps, in one file."""

    pages: list[str] = field(default_factory=list)
    sitemaps: list[str] = field(default_factory=list)
    """The further sitemaps, the newest first as far as the file says when they changed."""
    dates: dict[str, int] = field(default_factory=dict)
    """The time of the last change of each page or sitemap, where the file gives it."""
    fault: str | None = None
    """The reason why the rest of the file was not read."""
    limit: str | None = None
    """The setting that is to blame for the fault, if one is."""


class _StopError(Exception):
    """The rest of the file is not to be read: why, and by which setting."""


def read_sitemap(url: str, body: bytes, max_bytes: int, max_urls: int) -> Sitemap:
    """Read a sitemap up to its first fault or limit. A file with a DTD gives nothing."""
    reader = _Reader(url, max_bytes, max_urls)
    try:
        reader.read(body)
    except _StopError as stop:
        reader.sitemap.fault, reader.sitemap.limit = (*stop.args, None)[:2]
    except DoctypeError:
        reader.sitemap.fault = "it has a DTD"
    except expat.ExpatError:
        reader.sitemap.fault = reader.sitemap.fault or "it is damaged"
    reader.sitemap.sitemaps.sort(key=lambda each: reader.sitemap.dates.get(each, 0), reverse=True)
    return reader.sitemap


class _Reader:
    """A streaming reader of one sitemap, which stops at its limits."""

    def __init__(self, url: str, max_bytes: int, max_urls: int) -> None:
        self.sitemap = Sitemap()
        self._url = url
        self._max_bytes = self._room = max_bytes
        self._max_urls = max_urls
        self._open_tags: list[str] = []
        self._text: list[str] = []
        self._entry_url: str | None = None
        self._entry_date: int | None = None

    def read(self, body: bytes) -> None:
        for _ in range(MAX_GZIP_LAYERS):
            if body.startswith(GZIP_MAGIC):
                body = self._gunzip(body)
        is_cut = len(body) > self._max_bytes
        self._read_plain(body[: self._max_bytes], is_cut)
        if is_cut:
            raise _StopError(f"it is larger than {self._max_bytes:,} bytes", "max_sitemap_bytes")

    def _gunzip(self, body: bytes) -> bytes:
        """Return the data up to the first fault, or a little more than the limit."""
        inflater, data = Inflater(), bytearray()
        try:
            for piece in inflater.feed(body):
                data += piece
                if len(data) > self._max_bytes:
                    break
            if not inflater.is_whole:
                self.sitemap.fault = "it is cut short"
        except zlib.error:
            self.sitemap.fault = "it is damaged"
        return bytes(data)

    def _read_plain(self, written: bytes, is_cut: bool) -> None:
        body = _as_utf8(written).lstrip()
        # A script's warnings may come before it.
        found = _XML_START.search(body, 0, 10_000)
        start = found.start() if found else 0
        if not found and _HTML.search(body, 0, 1000):
            return  # many sites answer with a page where they have no sitemap
        if is_feed(body) and not _SITEMAP_ROOT.search(body, 0, 10_000):
            self._read_feed(written)
        elif found or body.startswith(b"<"):
            has_doctype = b"<!DOCTYPE" in body[:start] and not _HTML.search(body, 0, start)
            self._parse(body if has_doctype else body[start:], is_cut)
        else:
            for line in _LINE.finditer(body):
                if line.end() < len(body) or not (is_cut or self.sitemap.fault):
                    self._add(self.sitemap.pages, line[1].decode(errors="replace"))

    def _read_feed(self, body: bytes) -> None:
        try:
            feed = read_feed(self._url, body, with_texts=False)
        except ValueError as error:
            feed = Feed([], str(error))
        self.sitemap.fault = self.sitemap.fault or feed.fault
        for entry in feed.entries:
            self._add(self.sitemap.pages, entry.written)
            self._entry_date = entry.date
            self._end_entry()

    def _parse(self, xml: bytes, is_cut: bool) -> None:
        """Read the XML, and pass over what follows its root."""
        # Many sitemaps end in a cache's remark.
        try:
            self._parser().Parse(repaired(xml), not is_cut)
        except expat.ExpatError:
            if self._open_tags or not (self.sitemap.pages or self.sitemap.sitemaps):
                raise
        self.sitemap.fault = None  # the XML has come to its end, even if its gzip has not

    def _parser(self) -> expat.XMLParserType:
        parser = new_parser()  # the protocol allows only UTF-8, whatever a file says
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text.append
        return parser

    def _start(self, name: str, _attributes: dict[str, str]) -> None:
        self._open_tags.append(name.rpartition(":")[2].lower())
        self._text.clear()
        if len(self._open_tags) > MAX_NESTING:
            raise _StopError("its elements are nested too deeply")

    def _end(self, _name: str) -> None:
        text = "".join(self._text)
        self._text.clear()
        match self._open_tags[-2:]:
            case ["url", "loc"] if _OF_A_SITEMAP.search(text.strip()[-300:]):
                self._add(self.sitemap.sitemaps, text)  # an index that calls itself a urlset
            case ["url", "loc"]:
                self._add(self.sitemap.pages, text)
            case ["sitemap", "loc"]:
                self._add(self.sitemap.sitemaps, text)
            case ["url" | "sitemap", "lastmod"]:
                self._entry_date = timestamp(text)
            case [_, "url" | "sitemap"]:
                self._end_entry()
        self._open_tags.pop()

    def _end_entry(self) -> None:
        if self._entry_url and self._entry_date:
            self.sitemap.dates[self._entry_url] = self._entry_date
        self._entry_url = self._entry_date = None

    def _add(self, found: list[str], reference: str) -> None:
        reference = reference.strip()
        if reference.startswith(("www.", f"{urls.host(self._url)}/")):
            reference = f"//{reference}"
        if not reference or (url := urls.resolve(reference, self._url)) is None:
            return
        if len(self.sitemap.pages) + len(self.sitemap.sitemaps) == self._max_urls:
            raise _StopError(f"it has more than {self._max_urls:,} URLs", "max_sitemap_urls")
        self._room -= len(url)  # relative ones can be far longer than they are written
        if self._room < 0:
            raise _StopError(f"its URLs are longer than {self._max_bytes:,} bytes in all")
        self._entry_url = untracked(url)
        found.append(self._entry_url)


def _as_utf8(body: bytes) -> bytes:
    is_wide = body.startswith((b"\xff\xfe", b"\xfe\xff"))
    if body.isascii():
        return body
    return body.decode("utf-16" if is_wide else "utf-8-sig", errors="replace").encode()
