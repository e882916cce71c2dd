"""The step between a page's plain visit and its final one: running its scripts, if they pay."""

import re
from collections import Counter
from collections.abc import Awaitable, Callable
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from crawler.document import media
from crawler.engine.hooks import Read, Result
from crawler.engine.read.process import Redirect
from crawler.engine.visit import Visit
from crawler.errors import InternalError
from crawler.features.rendering.browser.messages import Rendering, RenderJob
from crawler.features.rendering.policy import RenderPolicy, changes_goal
from crawler.features.rendering.reader import Scripted, with_scripted
from crawler.features.rendering.remarks import as_rendered, in_words, with_remarks
from crawler.features.rendering.scripts import MAX_SHELL_TEXT
from crawler.features.rendering.subresources import PageLoader, Subresources
from crawler.frontier.leases import Lease
from crawler.http.bodies import ERROR_PAGE_BYTES
from crawler.http.cookies import Cookies
from crawler.http.failure import FetchError
from crawler.http.messages import Body, Request, Response
from crawler.records import Outcome
from crawler.settings import Settings
from crawler.spec.crawl import RenderMode
from crawler.url import urls
from crawler.url.tracking import untracked

if TYPE_CHECKING:
    from crawler.features.rendering.browser.browser import Browser

MAX_TRACKER_MISSES = 3
"""A site's pages are rendered again with its trackers until that has been in vain so often."""
NO_SUCH_PAGE = "nosuchpage"

_Run = tuple[Rendering, PageLoader]


class Fetched(NamedTuple):
    """A page that has been fetched and judged without its scripts, and the means to go on."""

    response: Response
    plain: Visit
    lease: Lease
    was_rendered: bool | None
    """Whether an earlier crawl has rendered the page, or None if none has read it."""
    read: Read
    move_to: Callable[[str], Awaitable[bool]]
    """The way to take a URL as the page's final one, if a redirect could lead there."""

    @property
    def is_route(self) -> bool:
        """Say whether it is a hash route of a page that has scripts to follow it."""
        return "#" in self.response.url and self.plain.part(Scripted).scripts is not None

    @property
    def needs_scripts(self) -> bool:
        """Say whether its plain visit says nothing of it."""
        return self.plain.part(Scripted).is_shell or self.is_route


class Renderer:
    """A fetcher's browser, with what decides on its use and what answers its requests."""

    def __init__(
        self,
        mode: RenderMode,
        settings: Settings,
        browser: "Browser",
        subresources: Subresources,
        cookies: Cookies,
    ) -> None:
        self._is_always = mode == "always"
        self._settings = settings
        self._browser = browser
        self._subresources = subresources
        self._cookies = cookies
        self._policy = RenderPolicy()
        self._tracker_misses = Counter[str]()

    async def finish(self, page: Fetched) -> Result:
        """Return the response and the visit that count."""
        plain, as_it_is = page.plain, (page.response, page.plain)
        if plain.status == 404:
            return await self._app_behind(page) or as_it_is
        is_read = plain.media_type in media.HTML_TYPES and page.response.body.is_complete
        if not is_read or plain.outcome.is_error:
            return as_it_is
        if self._is_always or page.was_rendered or page.is_route:
            return await self._rendered(page)
        if page.was_rendered is False and not plain.part(Scripted).is_shell:
            return as_it_is  # or it would seem to have changed
        async with self._policy.decision(plain) as is_wanted:
            if is_wanted:
                return await self._rendered(page)
        if self._policy.is_in_doubt(plain):
            notes = [
                *plain.notes,
                "not rendered, since a page like it could not be rendered in full",
            ]
            return page.response, with_scripted(plain.replace(notes=notes), is_incomplete=True)
        return as_it_is

    async def _rendered(self, page: Fetched, done: _Run | None = None) -> Result:
        plain = page.plain
        try:
            rendering, loader = done or await self._run(page)
            if rendering.destination:
                self._keep_cookies(rendering.destination)
            response = await _as_response(rendering, page)
            _, rendered = await page.read(response)
            if isinstance(rendered, Visit) and rendered.outcome.is_error:
                _raise_unless_blocked(rendered)
            if page.was_rendered and loader.has_failed:
                raise FetchError(Outcome.UNREADABLE, in_words("not loaded", loader.faults)[0])
        except (FetchError, InternalError) as error:
            self._policy.learn(plain, None)
            return page.response, _without_scripts(page, error)
        if isinstance(rendered, Redirect):
            self._policy.learn(plain, plain.replace(links={rendered.url: 0}))
            return response, rendered
        has_failed = loader.has_failed and not rendered.part(Scripted).added_text
        is_hindered = bool(loader.held or rendering.losses)
        self._policy.learn(plain, None if has_failed else rendered, is_hindered=is_hindered)
        has_gained = bool(rendered.part(Scripted).added_text) or changes_goal(plain, rendered)
        counts = self._is_always or page.needs_scripts or has_gained or rendered.outcome.is_error
        # A page that has asked not to be indexed cannot take that back.
        if counts and plain.outcome is not Outcome.NOINDEX:
            return response, with_remarks(_joined(rendered, plain), rendered, rendering, loader)
        return page.response, with_remarks(_joined(plain, rendered), rendered, rendering, loader)

    async def _run(self, page: Fetched) -> _Run:
        """Render a page without its trackers, and again with them if it seems to need them."""
        rendering, loader = await self._run_once(page, loads_trackers=False)
        site = urls.site(page.response.url)
        is_empty = rendering.text_length < MAX_SHELL_TEXT and page.needs_scripts
        is_hurt = bool(loader.trackers) and (rendering.has_thrown or is_empty)
        if not is_hurt or rendering.destination or self._tracker_misses[site] >= MAX_TRACKER_MISSES:
            return rendering, loader
        second, second_loader = await self._run_once(page, loads_trackers=True)
        self._tracker_misses[site] += second.text_length == rendering.text_length
        return second, second_loader

    async def _run_once(self, page: Fetched, *, loads_trackers: bool) -> _Run:
        loader = PageLoader(
            self._subresources, page.lease, self._settings, loads_trackers=loads_trackers
        )
        shell_length = page.plain.text_length if page.plain.part(Scripted).is_shell else None
        job = RenderJob(page.response, self._cookies.of_site(page.response.url), shell_length)
        await page.lease.end_turn()
        rendering = await self._browser.render(job, loader)
        if rendering.destination and not loader.admits(rendering.destination):
            return rendering._replace(destination=None), loader
        return rendering, loader

    def _keep_cookies(self, leaving: Request) -> None:
        """Take over those that a script has set for the page that it leaves for."""
        known = self._cookies.header(leaving.url).split("; ")
        pairs = filter(None, leaving.headers.get("Cookie", "").split("; "))
        self._cookies.receive(leaving.url, [f"{p}; Path=/" for p in pairs if p not in known])

    async def _app_behind(self, missing: Fetched) -> Result | None:
        """Render a 404 that is a shell, since static hosts serve an app's routes that way.

        It counts as a page if the app shows something else there than at a made-up address.
        """
        content_type, data = missing.response.header("Content-Type"), missing.response.body.data
        if media.media_type(content_type) not in media.HTML_TYPES or b"<script" not in data:
            return None
        body = Body(content_type, data, is_complete=len(data) < ERROR_PAGE_BYTES)
        response = replace(missing.response, status=200, body=body)
        _, plain = await missing.read(response)
        if isinstance(plain, Redirect) or not plain.part(Scripted).is_shell:
            return None
        page = missing._replace(response=response, plain=plain)
        folder, _, name = urls.path(response.url).rstrip("/").rpartition("/")
        nowhere = replace(response, url=f"{urls.origin(response.url)}{folder}/{NO_SUCH_PAGE}{name}")
        try:
            here, loader = await self._run(page)
            if here.text_length <= plain.text_length or loader.has_missing_data:
                return None
            there, _ = await self._run(page._replace(response=nowhere))
        except FetchError:
            return None
        if _gist(here) == _gist(there):
            return None
        response, result = await self._rendered(page, (here, loader))
        if isinstance(result, Visit):
            result = result.replace(notes=[*result.notes, "its app is served with HTTP 404"])
        return response, result


def _gist(rendering: Rendering) -> set[str]:
    """Give its words, less those of its address."""
    text = re.sub(r"(?is)<(script|style)\b.*?</\1>|<[^<>]*>", " ", rendering.html)
    return set(re.findall(r"[^\W\d]+", text.replace(NO_SUCH_PAGE, "")))


async def _as_response(rendering: Rendering, page: Fetched) -> Response:
    """Make a response of a rendering. Leaving an empty page is a redirect, a full one a link."""
    plain, content_type = page.response, "text/html; charset=utf-8"
    replaced = ("content-type", "etag", "last-modified")
    headers = [each for each in plain.headers if each[0].lower() not in replaced]
    url = plain.url
    if rendering.destination:
        seconds = 0 if rendering.text_length < MAX_SHELL_TEXT else 60
        headers.insert(0, ("Refresh", f"{seconds}; url={rendering.destination.url}"))
    elif page.needs_scripts and (shown := urls.resolve(rendering.url, url, routes=True)):
        has_moved = urls.path(shown) != urls.path(url) and urls.origin(shown) == urls.origin(url)
        url = shown if has_moved and await page.move_to(untracked(shown)) else url
    body = Body(content_type, rendering.html.encode(), is_complete=True)
    headers.append(("Content-Type", content_type))
    return replace(plain, url=url, headers=tuple(headers), body=body, source=plain.body)


def _raise_unless_blocked(failed: Visit) -> None:
    if failed.outcome is not Outcome.BLOCKED:
        raise FetchError(failed.outcome, failed.detail or "", limit=next(iter(failed.limits), None))


def _joined(visit: Visit, other: Visit) -> Visit:
    """Give a visit the links of both, since a parser describes each only the first time."""
    held = other.held | visit.held
    links = {url: bits for url, bits in (other.links | visit.links).items() if url not in held}
    described = other.descriptions | visit.descriptions
    return visit.replace(
        links=links,
        descriptions={url: each for url, each in described.items() if url in links},
        held=held,
        feeds=list(dict.fromkeys([*visit.feeds, *other.feeds])),
        parts=other.parts | visit.parts,
    )


def _without_scripts(page: Fetched, error: FetchError | InternalError) -> Visit:
    """Let the plain visit stand in, unless it says nothing. Its links count in any case."""
    outcome = error.outcome if isinstance(error, FetchError) else Outcome.INTERNAL_ERROR
    limits, plain = [getattr(error, "limit", None)], page.plain
    if page.needs_scripts or page.was_rendered:
        links = {name: getattr(plain, name) for name in ("links", "descriptions", "held")}
        failed = Visit.failed(plain.url, outcome, str(error), status=plain.status, **links)
        return as_rendered(failed, [], limits, is_incomplete=False)
    return as_rendered(plain, [f"read without its scripts: {error}"], limits, is_incomplete=True)
