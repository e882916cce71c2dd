"""What every kind of goal has in common, and the kinds that are a plain yes or no."""

import re
from abc import ABC, abstractmethod
from typing import Literal, NamedTuple

from crawler.page import media, urls
from crawler.page.document import Document
from crawler.page.parsers import READABLE
from crawler.page.patterns import literal_words, matcher
from crawler.page.steering import Test


class Finding(NamedTuple):
    """What one condition says of one page."""

    holds: bool
    reason: str
    score: float | None = None
    """From 0 to 1, where the condition knows degrees."""
    target: int | None = None
    """The position in the list of the target whose page this is."""


class Condition(ABC):
    """One field of a goal: a test of a page, and what a link to such a page may look like."""

    media_types = media.HTML
    """Those for which it can hold. It examines no others."""
    words: list[str]
    """Words that a link to such a page might carry."""
    text_test: Test | None = None
    """Whether a link's text suggests such a page."""
    url_test: Test | None = None
    """Whether its URL does."""
    is_graded = False
    """Whether a page that falls short can still be near, so that its score should steer."""

    @abstractmethod
    def examine(self, document: Document) -> Finding: ...


class Matches(Condition):
    """The condition that a regex occurs in one part of a page."""

    def __init__(self, pattern: str, part: Literal["url", "title", "text"]) -> None:
        self.words = literal_words(pattern)
        self._occurs_in = matcher(pattern)
        self._part = part
        self.media_types = {"url": media.ANY, "title": media.HTML, "text": READABLE}[part]
        if part == "url":
            self.url_test = self._occurs_in
        else:
            self.text_test = self._occurs_in

    def examine(self, document: Document) -> Finding:
        holds = self._occurs_in(getattr(document, self._part))
        return Finding(holds, "the regex matches" if holds else "the regex does not match")


class HasElement(Condition):
    """The condition that a CSS selector matches an element."""

    def __init__(self, selector: str) -> None:
        class_id_or_value = r"""[.#=]["']?([\w-]+)"""
        self.words = re.findall(class_id_or_value, selector)
        self._selector = selector

    def examine(self, document: Document) -> Finding:
        holds = document.has_element(self._selector)
        return Finding(holds, "an element matches" if holds else "no element matches")


class HasMediaType(Condition):
    """The condition that a response is of one of some media types."""

    def __init__(self, media_types: list[str]) -> None:
        self.words = list(map(media.ending, media_types))
        self.media_types = media.MediaTypes(frozenset(map(media.media_type, media_types)))
        files = self.media_types.ranges - media.HTML_TYPES  # a page need have no ending
        self.url_test = lambda url: media.of_name(urls.path(url)) in files

    def examine(self, document: Document) -> Finding:
        return Finding(True, f"it is {document.media_type}")
