"""The parser of Word's files."""

import io
import zipfile

import office_oxide

from crawler.document.document import Document
from crawler.document.dom import parse_html
from crawler.document.limits import Omission, PageLimits
from crawler.document.parsers import converted

# A zip file can hold a thousand times its size.
MAX_XML_BYTES = 50_000_000
"""The most bytes that a Word file may unpack to."""

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_BROKEN = "the Word file is broken or cut short"


def parse(url: str, media_type: str, body: bytes, limits: PageLimits) -> Document:
    if why := _refusal(body):
        return Document(url, media_type, unread=why)
    try:
        with office_oxide.Document.from_bytes(body, "docx") as file:
            markup, said = file.to_html(), file.to_ir().get("metadata", {})
    except office_oxide.OfficeOxideError:
        return Document(url, media_type, unread=_BROKEN)
    info = converted.Info(
        title=said.get("title") or "",
        author=said.get("author") or "",
        description=said.get("description") or said.get("subject") or "",
        keywords=", ".join(said.get("keywords") or []),
        date=said.get("created") or "",
        modified=said.get("modified") or "",
        language=said.get("language") or "",
    )
    most = limits.document_characters
    omissions = []
    if len(markup) > 4 * most:
        omissions.append(Omission("only its start was read"))
    tree = parse_html(markup[: 4 * most])
    # The running heads, and the pictures, which are inside the file and have no address.
    tree.remove("header,footer,figure,img")
    empty = "the Word file has no text"
    return converted.document(
        url, media_type, tree.html, info, limits, omissions=omissions, if_empty=empty
    )


def _refusal(body: bytes) -> str | None:
    if body.startswith(_COMPOUND_FILE):
        return "the Word file is encrypted, or is in the format from before 2007"
    try:
        with zipfile.ZipFile(io.BytesIO(body)) as archive:
            size = sum(
                part.file_size for part in archive.infolist() if "/media/" not in part.filename
            )
    except (zipfile.BadZipFile, ValueError, NotImplementedError):
        return _BROKEN
    return (
        f"the Word file unpacks to more than {MAX_XML_BYTES:,} bytes"
        if size > MAX_XML_BYTES
        else None
    )
