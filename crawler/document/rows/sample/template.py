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
    given = [place.value for place in choice.values() if not place.attribute]
    return [Field(name, scope, place, given) for name, place in choice.items()]
