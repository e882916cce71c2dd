"""What is done with a response's body: how much is read, the verdict, and what is kept."""

import zlib
from collections.abc import Callable

from crawler.goals.judge import Judge
from crawler.http.bodies import BodyLimit, BodyPolicy, write_file
from crawler.http.client import Response
from crawler.http.failure import FetchError
from crawler.page import media
from crawler.page.described import DescribedLinks
from crawler.page.directives import RobotsTags, read_refresh, robots_tags
from crawler.page.document import Document
from crawler.page.parsers import parse
from crawler.page.parsers.parse_cost import TooComplexError
from crawler.page.text import clean
from crawler.page.tracking import untracked
from crawler.records import Outcome
from crawler.settings import Settings
from crawler.spec import CrawlSpec
from crawler.store.folder import Folder
from crawler.visit import Download, Visit


class Reader:
    def __init__(
        self,
        spec: CrawlSpec,
        settings: Settings,
        judge: Judge,
        folder: Folder | None,
        menus: DescribedLinks,
    ) -> None:
        self.intake = BodyPolicy(
            self._portion, set(map(media.media_type, spec.goal.content_types or []))
        )
        self._menus = menus
        self._keep_bodies = spec.keep_bodies
        self._obeys_tags = spec.politeness.robots_tags
        self._settings = settings
        self._judge = judge
        self._folder = folder

    def read(
        self, response: Response, visit: Visit, is_forbidden: Callable[[str], bool]
    ) -> str | None:
        """Take in the page, unless all it does is to send us on: then return where to."""
        visit.content_type = clean(response.content_type)
        visit.media_type = media.media_type(visit.content_type)
        document = self._document(response, visit.content_type)
        refresh = read_refresh(response.reference("Refresh"), response.url)
        document = document.with_refresh(refresh, self._settings.page_limits)
        if document.refresh and document.refresh.is_redirect:
            return document.refresh.url
        tags = RobotsTags()
        if self._obeys_tags:
            headers = response.values("X-Robots-Tag")
            tags = robots_tags(document.metas, headers, self._settings.user_agent)
        visit.read(document, self._judge, tags, is_forbidden)
        visit.digest = visit.digest or response.digest
        if self._folder and visit.is_goal:
            visit.download = _download(response, self._folder)
        if response.complete and self._keeps(visit.is_goal) and not tags.noindex:
            visit.body = zlib.compress(response.body, 1)
            visit.headers = [
                (clean(name), clean(value))
                for name, value in response.headers.items()
                if name.lower() != "set-cookie"  # it may be a session opened by the spec's headers
            ]
        return None

    def _document(self, response: Response, content_type: str) -> Document:
        is_read = media.media_type(content_type) in self._judge.parsed_types
        if is_read and not response.complete:
            raise _too_large(self._settings.max_body_bytes)
        if response.overflowed:
            raise _too_large(self._settings.max_file_bytes)
        body = response.body if is_read else b""
        try:
            return parse(
                untracked(response.url), content_type, body, self._settings.page_limits, self._menus
            )
        except TooComplexError as error:
            raise FetchError(Outcome.TOO_COMPLEX, str(error)) from None

    def _portion(self, url: str, content_type: str) -> BodyLimit:
        """Other files are judged by their URL and type, and read only to be kept or saved."""
        if media.media_type(content_type) in self._judge.parsed_types:
            return BodyLimit(self._settings.max_body_bytes)
        is_goal = self._judge.verdict(
            Document(untracked(url), media.media_type(content_type))
        ).is_goal
        in_memory = self._settings.max_body_bytes if self._keeps(is_goal) else 0
        if self._folder and is_goal:
            return BodyLimit(in_memory, self._folder.new_part(), self._settings.max_file_bytes)
        return BodyLimit(in_memory)

    def _keeps(self, is_goal: bool) -> bool:
        return self._keep_bodies == "all" or (is_goal and self._keep_bodies == "goals")


def _download(response: Response, folder: Folder) -> Download:
    if (part := response.file) is None:
        write_file(part := folder.new_part(), response.body)
    disposition = response.headers.get("Content-Disposition", "")
    return Download(str(part), clean(media.file_name(response.url, disposition)))


def _too_large(limit: int) -> FetchError:
    return FetchError(Outcome.TOO_LARGE, f"larger than {limit:,} bytes")
