"""What every kind of goal has in common, and the kinds that are a plain yes or no."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Literal

from crawler.document import media
from crawler.document.document import Document
from crawler.document.parsers import READABLE
from crawler.document.steering import Test
from crawler.records.finding import Finding
from crawler.text.patterns import branches, literal_words, text_matcher, url_matcher
from crawler.url import urls


class Condition(ABC):
    """One field of a goal: a test of a page, and what a link to such a page may look like."""

    media_types = media.TITLED
    """The media types for which the condition can hold. It examines no others."""
    needs_body = True
    words: list[str]
    """Words that a link to such a page might carry."""
    queries: Sequence[str] = ()
    """The queries that ask a site's search for such pages, the best first."""
    text_test: Test | None = None
    """A test of whether a link's text suggests a page that meets the condition."""
    url_test: Test | None = None
    """A test of whether a link's URL suggests a page that meets the condition."""
    is_graded = False
    """Whether a page that falls short can still be near, so that its score should steer."""

    @abstractmethod
    def examine(self, document: Document) -> Finding: ...

    def is_named_in(self, text: str) -> bool:
        """Say whether a link's text names a wanted page, in a way that its `words` cannot tell."""
        return False


class Matches(Condition):
    """The condition that a regex occurs in one part of a page."""

    def __init__(self, pattern: str, part: Literal["url", "title", "text"]) -> None:
        self.words = literal_words(pattern)
        self.queries = [" ".join(literal_words(branch)) for branch in branches(pattern)]
        compiled = url_matcher if part == "url" else text_matcher
        self._occurs_in = compiled(pattern)
        self._occurs_in_any_case = None if "(?i" in pattern else compiled(f"(?i){pattern}")
        self._part = part
        self.media_types = {"url": media.ANY, "title": media.TITLED, "text": READABLE}[part]
        self.needs_body = part != "url"
        if part == "url":
            self.url_test = self._occurs_in
        else:
            self.text_test = self._occurs_in

    def examine(self, document: Document) -> Finding:
        text = getattr(document, self._part)
        readings = document.readings if self._part == "text" else ()
        if self._occurs_in(text) or any(map(self._occurs_in, readings)):
            return Finding(True, "the regex matches")
        if self._occurs_in_any_case and self._occurs_in_any_case(text):
            return Finding(False, "the regex matches only with (?i) before it", miss="case")
        return Finding(False, "the regex does not match")


class HasElement(Condition):
    """The condition that a CSS selector matches an element."""

    media_types = media.HTML

    def __init__(self, selector: str) -> None:
        class_id_or_value = r"""[.#=]["']?([\w-]+)"""
        self.words = re.findall(class_id_or_value, selector)
        self._selector = selector

    def examine(self, document: Document) -> Finding:
        holds = document.has_element(self._selector)
        return Finding(holds, "an element matches" if holds else "no element matches")


class HasMediaType(Condition):
    """The condition that a response is of one of some media types."""

    needs_body = False

    def __init__(self, media_types: list[str]) -> None:
        self.words = []
        self.media_types = media.MediaTypes(frozenset(map(media.media_type, media_types)))
        files = self.media_types.ranges
        if files.isdisjoint(media.HTML_TYPES):  # where pages count too, an ending says nothing
            self.words = list(map(media.ending, media_types))
            self.url_test = lambda url: media.of_name(urls.path(url)) in files

    def examine(self, document: Document) -> Finding:
        return Finding(True, f"it is {document.media_type}")


class IsPage(Condition):
    """The condition that every page meets, and no image, style sheet, feed or other file."""

    media_types = media.PAGES
    needs_body = False

    def __init__(self) -> None:
        self.words = []

    def examine(self, document: Document) -> Finding:
        return Finding(True, "every page is a goal")
