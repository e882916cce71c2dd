"""One small class for each kind of goal."""

import mimetypes
import re
from collections.abc import Callable
from typing import Protocol

from crawler.page.document import Document
from crawler.page.patterns import literal_words, matcher


class Condition(Protocol):
    words: list[str]
    """Words that a link to such a page might carry."""

    def holds(self, document: Document) -> bool: ...


class Matches:
    """A regex occurs in one part of the page."""

    def __init__(self, pattern: str, part: Callable[[Document], str]) -> None:
        self.words = literal_words(pattern)
        self._occurs_in = matcher(pattern)
        self._part = part

    def holds(self, document: Document) -> bool:
        return self._occurs_in(self._part(document))


class HasElement:
    """A CSS selector matches an element."""

    def __init__(self, selector: str) -> None:
        class_id_or_value = r"""[.#=]["']?([\w-]+)"""
        self.words: list[str] = re.findall(class_id_or_value, selector)
        self._selector = selector

    def holds(self, document: Document) -> bool:
        return document.has_element(self._selector)


class HasMediaType:
    """The response is labelled with one of these media types."""

    def __init__(self, media_types: list[str]) -> None:
        self.words = [mimetypes.guess_extension(name) or "" for name in media_types]
        self._media_types = frozenset(media_types)

    def holds(self, document: Document) -> bool:
        return document.media_type in self._media_types
