"""One small class for each kind of goal."""

import mimetypes
import re
from abc import ABC, abstractmethod
from typing import Literal

from crawler.page import urls
from crawler.page.document import HTML_TYPES, Document
from crawler.page.patterns import literal_words, matcher
from crawler.page.steering import Test


class Condition(ABC):
    words: list[str]
    """Words that a link to such a page might carry."""
    text_test: Test | None = None
    """Whether a link's text suggests such a page."""
    url_test: Test | None = None
    """Whether its URL does."""

    @abstractmethod
    def holds(self, document: Document) -> bool: ...


class Matches(Condition):
    """A regex occurs in one part of the page."""

    def __init__(self, pattern: str, part: Literal["url", "title", "text"]) -> None:
        self.words = literal_words(pattern)
        self._occurs_in = matcher(pattern)
        self._part = part
        if part == "url":
            self.url_test = self._occurs_in
        else:
            self.text_test = self._occurs_in

    def holds(self, document: Document) -> bool:
        return self._occurs_in(getattr(document, self._part))


class HasElement(Condition):
    """A CSS selector matches an element."""

    def __init__(self, selector: str) -> None:
        class_id_or_value = r"""[.#=]["']?([\w-]+)"""
        self.words = re.findall(class_id_or_value, selector)
        self._selector = selector

    def holds(self, document: Document) -> bool:
        return document.has_element(self._selector)


class HasMediaType(Condition):
    """The response is labelled with one of these media types."""

    def __init__(self, media_types: list[str]) -> None:
        self.words = [mimetypes.guess_extension(name) or "" for name in media_types]
        self._media_types = frozenset(media_types)
        files = self._media_types - HTML_TYPES  # a page need have no ending
        self.url_test = lambda url: mimetypes.guess_type(urls.path(url))[0] in files

    def holds(self, document: Document) -> bool:
        return document.media_type in self._media_types
