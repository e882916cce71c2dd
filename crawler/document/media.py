"""Media types: as a server declares them, as a body betrays them, and as a URL suggests them."""

import csv
import mimetypes
import re
from collections.abc import Container
from dataclasses import dataclass
from email.message import Message
from functools import lru_cache
from urllib.parse import unquote

from crawler.text.plain import clean
from crawler.url import urls

TRANSFER_HEADERS = ("content-encoding", "content-length", "transfer-encoding")
"""The headers that describe a body as it has travelled, and are wrong once it is decoded."""

HTML_TYPES = frozenset({"text/html", "application/xhtml+xml"})
SNIFF_BYTES = 8192

_OFFICE = "application/vnd.openxmlformats-officedocument"
PDF, DOCX = "application/pdf", f"{_OFFICE}.wordprocessingml.document"
DOCUMENT_TYPES = frozenset({PDF, DOCX})
"""The files whose text can be read, but only is where a crawl asks for them."""
# Python's own table, not the machine's, so that every machine judges alike. It grows with each
# version of Python, and these are missing from the oldest.
_TABLE = mimetypes.MimeTypes()
_BY_ENDING = _TABLE.types_map[True] | {
    ".7z": "application/x-7z-compressed",
    ".bz2": "application/x-bzip2",
    ".docx": DOCX,
    ".epub": "application/epub+zip",
    ".flac": "audio/flac",
    ".geojson": "application/geo+json",
    ".gz": "application/gzip",
    ".ics": "text/calendar",
    ".jsonl": "application/x-ndjson",
    ".md": "text/markdown",
    ".odp": "application/vnd.oasis.opendocument.presentation",
    ".ods": "application/vnd.oasis.opendocument.spreadsheet",
    ".odt": "application/vnd.oasis.opendocument.text",
    ".ogg": "audio/ogg",
    ".parquet": "application/vnd.apache.parquet",
    ".pptx": f"{_OFFICE}.presentationml.presentation",
    ".rtf": "application/rtf",
    ".tgz": "application/gzip",
    ".webp": "image/webp",
    ".woff": "font/woff",
    ".woff2": "font/woff2",
    ".xlsx": f"{_OFFICE}.spreadsheetml.sheet",
    ".xz": "application/x-xz",
}
_SYNONYMS = {
    "application/csv": "text/csv",
    "application/x-csv": "text/csv",
    "application/x-gzip": "application/gzip",
    "application/x-pdf": "application/pdf",
    "application/x-zip-compressed": "application/zip",
    "application/xml": "text/xml",
    "image/jpg": "image/jpeg",
    "text/comma-separated-values": "text/csv",
    "text/x-csv": "text/csv",
}
_SAYS_NOTHING = re.compile(
    r"|\*/\*|unknown/unknown|\w+/octet-?stream|application/(unknown|binary|(x-|force-)?download)"
)
# Servers fall back on these for what they do not know. Windows calls CSV files Excel's.
_DOUBTFUL = frozenset({"text/html", "text/plain", "application/zip", "application/vnd.ms-excel"})
_CONTAINERS = re.compile(r"application/(vnd\.|epub|msword)")
# Sites serve no pages under these endings, as they do under .js, .pl, .org or .sh.
_NEVER_PAGES = re.compile(
    r"(image|audio|video|font)/.*|text/css|application/(vnd\..*|pdf|postscript|msword|rtf|zip|gzip"
    r"|epub\+zip|x-(tar|xz|bzip2|7z-compressed|dvi|shockwave-flash))"
)
_TEXT_BYTES = b"\t\n\v\f\r\x1b" + bytes(range(0x20, 0x100))
_MARKUP = re.compile(rb"(?i)(\xef\xbb\xbf)?\s*<(!doctype html|!--|html|head|body|title|div|p\b)")


def media_type(content_type: str) -> str:
    """Return `text/html` for `Text/HTML; charset=utf-8`."""
    # Browsers try an unlabelled body as HTML.
    label = _label(content_type)
    return _SYNONYMS.get(label, label) or "text/html"


def ranges_of(media: str) -> tuple[str, str, str]:
    """Return the ranges that cover a type, the most exact first: `text/csv`, `text/*`, `*/*`."""
    return media, "".join([*media.partition("/")[:2], "*"]), "*/*"


@dataclass(frozen=True)
class MediaTypes:
    """A set of media types: those in any of some ranges, less some exceptions."""

    ranges: frozenset[str]
    excepted: frozenset[str] = frozenset()

    def __contains__(self, media: str) -> bool:
        return media not in self.excepted and not self.ranges.isdisjoint(ranges_of(media))

    def __and__(self, other: "MediaTypes") -> "MediaTypes":
        common = (each for each in self.ranges | other.ranges if each in self and each in other)
        return MediaTypes(frozenset(common), self.excepted | other.excepted)


ANY = MediaTypes(frozenset({"*/*"}))
HTML = MediaTypes(HTML_TYPES)
PAGES = MediaTypes(HTML_TYPES | {"text/plain", "text/markdown"})
TITLED = MediaTypes(HTML_TYPES | DOCUMENT_TYPES)


def of_name(name: str) -> str | None:
    """Return the media type that a file's ending stands for."""
    _, dot, last = name.rpartition(".")
    media = _BY_ENDING.get(dot + last.lower())
    return media and media_type(media)


def ending(media: str) -> str:
    """Return a type's usual ending with its dot, or an empty string if it has none."""
    others = (end for end, known in _BY_ENDING.items() if known == media)
    return _TABLE.guess_extension(media) or next(others, "")


def surely_named(url: str) -> str | None:
    """Return the type of the file at `url`, where its ending leaves no doubt that it is no page."""
    name = urls.path(url).rpartition("/")[2]
    media = of_name(name)
    is_wiki_page = ":" in unquote(name)  # such as File:Map.png
    return media if media and _NEVER_PAGES.fullmatch(media) and not is_wiki_page else None


def file_name(url: str, disposition: str) -> str:
    """Return a file's name by Content-Disposition, or else by its URL. It is not safe as a path."""
    if disposition:
        header = Message()
        header["Content-Disposition"] = clean(disposition)
        if name := header.get_filename():
            return name
    return unquote(urls.path(url).rstrip("/").rpartition("/")[2])


def is_vague(content_type: str) -> bool:
    """Say whether a body may well be something other than its Content-Type says."""
    return bool(_SAYS_NOTHING.fullmatch(_label(content_type))) or (
        media_type(content_type) in _DOUBTFUL
    )


def sniff(content_type: str, name: str, head: bytes, sought: Container[str] = ()) -> str:
    """Put a vague Content-Type right, by the body's first bytes and then by the file's name.

    Plain text stays that, and so readable, unless its more exact type is one that is `sought`.
    """
    declared = "" if _SAYS_NOTHING.fullmatch(_label(content_type)) else media_type(content_type)
    is_binary = head.translate(None, _TEXT_BYTES) and not head.startswith(
        (b"\xff\xfe", b"\xfe\xff")
    )
    if is_binary or head.startswith((b"%PDF-", b"%!PS", b"{\\rtf")):
        found = _of_binary(declared, of_name(name), head)
    else:
        found = _of_text(declared, of_name(name), head)
        found = None if declared == "text/plain" and found not in sought else found
    if found is None or found == declared:
        return content_type
    return "".join([found, *content_type.partition(";")[1:]])


@lru_cache(maxsize=64)
def _label(content_type: str) -> str:
    return clean(re.split("[;,]", content_type)[0]).lower()[:255]


def _of_binary(declared: str, named: str | None, head: bytes) -> str | None:
    import filetype  # late: most crawls meet no file whose type is in doubt

    signed: str | None = filetype.guess_mime(head)
    if signed and not (signed == "application/zip" and _CONTAINERS.match(named or "")):
        return media_type(signed)
    if declared.startswith("text/") or named in HTML_TYPES:
        return None  # a page with a stray control character
    return named


def _of_text(declared: str, named: str | None, head: bytes) -> str | None:
    if declared == "text/html":
        return None
    if _MARKUP.match(head):
        return None if declared == "text/plain" else "text/html"
    if named and not _NEVER_PAGES.fullmatch(named) and named != "application/octet-stream":
        return None if declared and named in HTML_TYPES else named
    return "text/csv" if declared != "text/plain" and _is_table(head) else None


def _is_table(head: bytes) -> bool:
    """Say whether there are several lines, all with the same number of cells, two or more."""
    lines = head.decode("latin-1").splitlines()[: -1 if len(head) >= SNIFF_BYTES else None]
    try:
        widths = [{len(row) for row in csv.reader(lines, delimiter=d) if row} for d in ",;"]
    except csv.Error:
        return False
    return len(lines) > 1 and any(len(found) == 1 and min(found) > 1 for found in widths)
