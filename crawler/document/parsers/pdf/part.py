"""A block of a PDF, on its way from the layout to the markup."""

from dataclasses import dataclass, field

from crawler.document.parsers.pdf.tables import Rows


@dataclass
class Part:
    """A block of a page. Only a table has rows, the first of which is its header."""

    tag: str
    text: str
    rows: Rows = field(default_factory=list)
    height: int = 0
