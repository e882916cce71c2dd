"""What a visit needs to have, so that its page can be compared with another version."""

from pydantic import Field

from crawler.document.fingerprint import of_bytes
from crawler.document.limits import PageLimits
from crawler.document.parsers import parse
from crawler.engine.read.process import ParsedPage
from crawler.engine.visit import Part, Visit
from crawler.features.refresh.notices import Notice, notice_in
from crawler.features.refresh.versions import pieces_of


class Version(Part):
    """What tells one version of a page from another."""

    pieces: list[int] = Field([])
    """A goal's pieces, as `crawler.features.refresh.versions` has them."""
    notice: Notice | None = None
    """The kind of notice that the page may be, by its wording."""
    is_like_a_missing_page: bool = False
    """Whether the site gives the same for an address that was made up."""
    is_unmodified: bool = False
    """Whether a conditional request was answered with 304, so that all else is as it was."""


def read_for_later(page: ParsedPage, visit: Visit) -> Visit:
    """Give a goal whose body is not kept the pieces that a later refresh will compare."""
    if visit.is_goal and visit.body is None:
        return visit.with_part(Version(pieces=_pieces(page)))
    return visit


def read_version(page: ParsedPage, visit: Visit) -> Visit:
    """Give a page of a refresh all that it is compared by."""
    body, document = page.response.body, page.document
    is_empty = body.is_complete and not (body.file or body.data.strip())
    pieces = _pieces(page) if visit.is_goal else []
    # The sketch tells whether a page that is a goal no more has lost its content.
    visit = visit.replace(sketch=document.sketch)
    notice = "empty" if is_empty else notice_in(document)
    return visit.with_part(Version(pieces=pieces, notice=notice))


def stored_pieces(url: str, content_type: str, body: bytes, limits: PageLimits) -> list[int]:
    return pieces_of(parse(url, content_type, body, limits), of_bytes(body))


def _pieces(page: ParsedPage) -> list[int]:
    has_text = page.document.is_html or page.document.whole is not None
    return pieces_of(page.document, page.response.body.digest) if has_text else []
