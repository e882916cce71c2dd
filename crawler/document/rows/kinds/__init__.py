"""A record of a known kind, from what a page declares and then from what it shows.

Each kind has a module of its name with a function `read`, which is loaded on first use.
"""

from collections.abc import Callable
from contextlib import closing
from importlib import import_module

from crawler.document.document import Document
from crawler.document.rows.asked import FIELDS_OF_KIND, Fields, Kind, Rows
from crawler.document.rows.kinds.subject import Subject
from crawler.document.rows.page import Page


def read_kind(kind: Kind, document: Document) -> Rows:
    """Return a page's record of this kind. What is not known of it is None."""
    read: Callable[[Subject], Rows] = import_module(f"{__name__}.{kind}").read
    base = document.base or document.url
    # Menus are most of a shop's page, and only a contact is ever found in one.
    with closing(
        Page(document.tree(), document.url, base, without_menus=kind != "contact")
    ) as page:
        rows = read(Subject(document, page))

    def whole(fields: Fields) -> Fields:
        return dict.fromkeys(FIELDS_OF_KIND[kind]) | {n: v or None for n, v in fields.items()}

    if rows.records is None:
        return rows._replace(fields=whole(rows.fields))
    return rows._replace(records=list(map(whole, rows.records)))
