"""The parser of text without markup, which has no title and no links."""

from crawler.document import fingerprint, media
from crawler.document.document import Document
from crawler.document.extract.content import Content
from crawler.document.known_links import KnownLinks
from crawler.document.limits import PageLimits
from crawler.text.encoding import decode
from crawler.text.plain import collapse


def parse(
    url: str, content_type: str, body: bytes, _limits: PageLimits, _known: KnownLinks
) -> Document:
    whole = decode(content_type, body)
    text = collapse(whole)
    return Document(
        url,
        media.media_type(content_type),
        text=text,
        fingerprint=fingerprint.of_page(url, "", text, []),
        whole=Content(whole),
    )
