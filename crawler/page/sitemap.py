"""The URLs in a sitemap (sitemaps.org): XML, an index, plain text, RSS or Atom, gzipped or not."""

import re
import zlib
from dataclasses import dataclass, field
from xml.parsers import expat

from crawler.page import urls
from crawler.page.tracking import untracked

MAX_NESTING = 20

_LINE = re.compile(rb"(?i)(?:^|[\r\n])[ \t]*+(https?://[^\r\n]++)")


@dataclass
class Sitemap:
    """The URLs of pages, and of further sitemaps, in one file."""

    pages: list[str] = field(default_factory=list)
    sitemaps: list[str] = field(default_factory=list)
    fault: str | None = None
    """Why the rest of the file was not read."""


class _StopError(Exception):
    """The rest of the file is not to be read."""


def read_sitemap(url: str, body: bytes, max_bytes: int, max_urls: int) -> Sitemap:
    """What can be read up to the first fault or limit. A file with a DTD gives nothing."""
    reader = _Reader(url, max_bytes, max_urls)
    try:
        reader.read(body)
    except _StopError as stop:
        reader.sitemap.fault = str(stop)
    except (expat.ExpatError, zlib.error):
        reader.sitemap.fault = "it is damaged"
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

    def read(self, body: bytes) -> None:
        if body.startswith(b"\x1f\x8b"):
            body = zlib.decompressobj(wbits=31).decompress(body, self._max_bytes + 1)
        is_cut = len(body) > self._max_bytes
        body = body[: self._max_bytes].removeprefix(b"\xef\xbb\xbf").lstrip()
        if b"<" in body[:4]:
            self._parser().Parse(body, not is_cut)
        else:
            for line in _LINE.finditer(body):
                if line.end() < len(body) or not is_cut:
                    self._add(self.sitemap.pages, line[1].decode(errors="replace"))
        if is_cut:
            raise _StopError(f"it is larger than {self._max_bytes:,} bytes")

    def _parser(self) -> expat.XMLParserType:
        parser = expat.ParserCreate("utf-8")  # the protocol allows no other, whatever a file says
        parser.buffer_text = True
        parser.StartElementHandler = self._start
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self._text.append
        parser.StartDoctypeDeclHandler = _refuse_doctype
        return parser

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        self._open_tags.append(name.rpartition(":")[2])
        self._text.clear()
        if len(self._open_tags) > MAX_NESTING:
            raise _StopError("its elements are nested too deeply")
        is_page = attributes.get("rel", "alternate") == "alternate"
        if self._open_tags[-2:] == ["entry", "link"] and is_page:
            self._add(self.sitemap.pages, attributes.get("href", ""))

    def _end(self, _name: str) -> None:
        match self._open_tags[-2:]:
            case ["url", "loc"] | ["item", "link"]:
                self._add(self.sitemap.pages, "".join(self._text))
            case ["sitemap", "loc"]:
                self._add(self.sitemap.sitemaps, "".join(self._text))
        self._open_tags.pop()

    def _add(self, found: list[str], reference: str) -> None:
        if not reference.strip() or (url := urls.resolve(reference.strip(), self._url)) is None:
            return
        if len(self.sitemap.pages) + len(self.sitemap.sitemaps) == self._max_urls:
            raise _StopError(f"it has more than {self._max_urls:,} URLs")
        self._room -= len(url)  # relative ones can be far longer than they are written
        if self._room < 0:
            raise _StopError(f"its URLs are longer than {self._max_bytes:,} bytes in all")
        found.append(untracked(url))


def _refuse_doctype(*_declaration: object) -> None:
    raise _StopError("it has a DTD")  # entities can be declared only there
