"""What an agent reads: a crawl's summary and its pages, cut to a length and never in silence."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from crawler.document import media
from crawler.document.parsers import READABLE
from crawler.errors import shortened
from crawler.records import Crawl, Page
from crawler.service.stored_crawls import StoredCrawls

SUMMARY = 0
"""The page number under which a crawl's summary is read."""
MAX_TITLE = 150
LEAST_SHARE = 400
"""The fewest characters of an answer that a page in it gets."""

_RULE = "\n\n---\n\n"
_NOT_SHOWN = "\n\n[Pages not shown: {}. Call search, or raise results and max_characters.]"


class Answers:
    """The writer of the answers about one crawl."""

    def __init__(self, crawls: StoredCrawls, crawl: Crawl) -> None:
        self._crawls = crawls
        self._crawl = crawl

    def summary(self) -> str:
        """Say how the crawl has ended, all that it has lost, and why a seed is no result."""
        crawl = self._crawl
        totals = f"Crawl {crawl.id} has found {crawl.goals} pages on the topic in {crawl.pages}"
        standing = f"has ended by {crawl.stop_reason}" if crawl.stop_reason else f"is {crawl.state}"
        if crawl.awaits_hosts:
            standing = "has ended because hosts are down,"
        lines = [f"{totals} fetched, and {standing} with {crawl.frontier} links left."]
        if crawl.failure:
            lines.append(crawl.failure)
        lines += [each.message for each in crawl.kept_out]
        lines += crawl.would_match
        return "\n".join([*lines, *self._about_seeds()])

    def files_among_seeds(self) -> list[int]:
        """Give the page numbers of the seeds that are documents, and so are wanted as text."""
        files = filter(_is_document, self._seed_pages.values())
        return [page.page_number for page in sorted(files, key=lambda page: -(page.score or 0))]

    def with_pages(self, opening: str, numbers: Sequence[int], most: int, size: int) -> str:
        """Give the opening, and then as many of these pages as fit."""
        room = size - len(_NOT_SHOWN.format(len(numbers)))
        answer = _part("", opening, SUMMARY, 0, room)
        shown = numbers[: min(most, (room - len(answer)) // LEAST_SHARE)]
        for place, number in enumerate(shown):
            answer += _RULE
            # What a short page leaves of its share goes to those after it.
            answer += self.page(number, 0, (room - len(answer)) // (len(shown) - place))
        if len(shown) < len(numbers):
            answer += _NOT_SHOWN.format(len(numbers) - len(shown))
        return answer

    def page(self, number: int, offset: int, size: int) -> str:
        """Give a page's Markdown from `offset`, under its title, its URL and what it lacks."""
        if number == SUMMARY:
            return _part("", self.summary(), SUMMARY, offset, size)
        page = self._crawls.page(self._crawl.id, number)
        about = f"Page {number}, score {page.score or 0:.2f}: {shortened(page.title, MAX_TITLE)}"
        head = [about, page.final_url]
        if page.detail:
            head.append(f"Note: {page.detail}")
        text = page.markdown
        if not text:
            text = "Its text was not kept." if text is None else "It has no text."
        lines = "\n".join(shortened(line, size // 4) for line in head)
        return _part(f"{lines}\n\n", text, number, offset, size)

    @cached_property
    def _seed_pages(self) -> dict[str, Page]:
        seeds = self._crawl.spec.seed_urls
        return {page.url: page for page in self._crawls.pages(self._crawl.id) if page.url in seeds}

    def _about_seeds(self) -> Iterator[str]:
        pages = self._seed_pages
        unfetched = [seed for seed in self._crawl.spec.seed_urls if seed not in pages]
        if unfetched:
            yield f"Seeds that were not fetched: {' '.join(unfetched)}"
        for seed, page in pages.items():
            # A home page is seldom on the topic itself, which is no news once goals are found.
            is_plain = page.media_type in media.HTML_TYPES and not page.detail
            if not page.is_goal and not (is_plain and self._crawl.goals):
                yield f"The seed {shortened(seed)} (page {page.page_number}): {_reason(page)}."


def _is_document(page: Page) -> bool:
    return page.media_type in media.DOCUMENT_TYPES and not page.outcome.is_error


def _reason(page: Page) -> str:
    """Say why a page is no result."""
    if page.detail:
        return page.detail
    if page.media_type and page.media_type not in READABLE:
        return f"it is {page.media_type}, whose text cannot be read"
    return "it only lists other pages" if page.miss == "listing" else "it is not about the topic"


def _part(head: str, text: str, number: int, offset: int, size: int) -> str:
    if len(head) + len(text[offset:]) <= size:
        return head + text[offset:]
    cut = f"\n\n[Cut. For more, call read_page with page_number {number} and offset {{}}.]"
    end = offset + size - len(head) - len(cut.format(len(text)))
    return head + text[offset:end] + cut.format(end)
