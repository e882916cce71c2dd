"""The goals as passages that can be cited, a line of JSON each."""

import hashlib
from collections.abc import Iterator
from urllib.parse import quote

from crawler.store.exports import markdown
from crawler.store.exports.source import ExportSource
from crawler.store.exports.tabular import json_line


def write(source: ExportSource) -> Iterator[bytes]:
    markdown.check(source)
    return _lines(source)


def _lines(source: ExportSource) -> Iterator[bytes]:
    # Late: the other formats have no use for a parser of Markdown.
    from crawler.document.extract.anchors import Anchor
    from crawler.document.extract.chunks import chunks_of

    written: set[bytes] = set()
    for page in source.pages():
        content = source.content(page.page_number, page.final_url, ["markdown"])
        anchors = [Anchor(*each) for each in content.anchors or ()]
        for anchor, headings, text in chunks_of(content.markdown or "", anchors, source.chunk_size):
            digest = hashlib.blake2b(text.encode(), digest_size=12).digest()
            if digest not in written:
                written.add(digest)
                url = _cited(page.final_url, anchor)
                line: dict[str, object] = {
                    "url": url,
                    "title": page.title,
                    "headings": headings,
                    "text": text,
                }
                yield json_line(line)


def _cited(url: str, anchor: str) -> str:
    """Return a page's URL with an anchor, unless its fragment is already a script's route."""
    if "#" in url or not anchor:
        return url
    return url + "#" + quote(anchor, safe="!$&'()*+,;=:@/?")
