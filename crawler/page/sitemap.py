"""The URLs in a sitemap or a sitemap index (sitemaps.org), gzipped or not."""

import zlib
from contextlib import suppress
from typing import NamedTuple
from xml.parsers import expat

from crawler.page import urls

MAX_BYTES = 50 * 1024 * 1024
MAX_URLS = 50_000
MAX_NESTING = 20


class Sitemap(NamedTuple):
    pages: list[str]
    sitemaps: list[str]


class _StopError(Exception):
    """The rest of the file is not to be read."""


def read_sitemap(url: str, body: bytes) -> Sitemap:
    """What can be read up to the first fault or limit. A file with a DTD gives nothing."""
    sitemap = Sitemap([], [])
    lists = {"url": sitemap.pages, "sitemap": sitemap.sitemaps}
    open_tags: list[str] = []
    text: list[str] = []

    def start(name: str, _attributes: object) -> None:
        open_tags.append(name.rpartition(":")[2])
        text.clear()
        if len(open_tags) > MAX_NESTING:
            raise _StopError

    def end(_name: str) -> None:
        if open_tags.pop() != "loc" or not open_tags or open_tags[-1] not in lists:
            return
        if found := urls.resolve("".join(text).strip(), url):
            lists[open_tags[-1]].append(found)
        if len(sitemap.pages) + len(sitemap.sitemaps) == MAX_URLS:
            raise _StopError

    def refuse(*_declaration: object) -> None:
        raise _StopError  # entities can be declared only here

    parser = expat.ParserCreate("utf-8")  # the protocol allows no other, whatever a file declares
    parser.StartElementHandler = start
    parser.EndElementHandler = end
    parser.CharacterDataHandler = text.append
    parser.StartDoctypeDeclHandler = refuse
    with suppress(_StopError, expat.ExpatError, zlib.error):
        if body.startswith(b"\x1f\x8b"):
            body = zlib.decompressobj(wbits=31).decompress(body, MAX_BYTES)
        parser.Parse(body.lstrip(), True)
    return sitemap
