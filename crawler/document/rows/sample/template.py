"""What is learned from a sample."""

from typing import Protocol

from crawler.document.rows.asked import Rows
from crawler.document.rows.page import Page
from crawler.document.rows.sample.choosing import Choice
from crawler.document.rows.sample.field import Field
from crawler.document.rows.sample.scope import Scope


class Template(Protocol):
    """A reader of the sample's fields on other pages."""

    def read(self, page: Page, most: int, /) -> Rows:
        """Return a page's fields, or up to `most` records, and how like the sample it is."""

    def describe(self) -> dict[str, str]:
        """Say for each field how it is found."""


def fields_at(scope: Scope, choice: Choice) -> list[Field]:
    shown = (place.spot for place in choice.values() if place.is_whole and not place.attribute)
    given = {at for spot in shown for at in range(spot.start, spot.stop)}
    return [Field(name, scope, place, given) for name, place in choice.items()]
