"""The parser of text without markup, which has no title and no links."""

from crawler.page import fingerprint, media
from crawler.page.document import Document
from crawler.page.encoding import decode
from crawler.page.extract.content import Content
from crawler.page.known_links import KnownLinks
from crawler.page.limits import PageLimits
from crawler.page.text import collapse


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
