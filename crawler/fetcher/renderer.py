"""The step between a page's plain visit and its final one: running its scripts, if they pay."""

from collections.abc import Awaitable, Callable
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from crawler.browser.messages import Rendering, RenderJob
from crawler.errors import InternalError, shortened
from crawler.fetcher.process import Redirect
from crawler.fetcher.render_policy import RenderPolicy, changes_goal
from crawler.fetcher.subresources import PageLoader, Subresources
from crawler.frontier.leases import Lease
from crawler.http.cookies import Cookies
from crawler.http.failure import FetchError
from crawler.http.messages import Body, Response
from crawler.page import media, urls
from crawler.page.scripts import MAX_SHELL_TEXT
from crawler.page.text import clean
from crawler.page.tracking import untracked
from crawler.records import Outcome
from crawler.settings import Settings
from crawler.spec.crawl import RenderMode
from crawler.visit import Visit

if TYPE_CHECKING:
    from crawler.browser.browser import Browser

Result = tuple[Response, Visit | Redirect]


class Fetched(NamedTuple):
    """A page that has been fetched and judged without its scripts, and the means to go on."""

    response: Response
    plain: Visit
    lease: Lease
    was_rendered: bool | None
    """In a refresh. None for a page that has not been read before."""
    process: Callable[[Response], Awaitable[Visit | Redirect]]
    move_to: Callable[[str], Awaitable[bool]]
    """Take a URL as the page's final one, if a redirect could lead there."""

    @property
    def is_route(self) -> bool:
        """Whether it is a hash route of a page that has scripts to follow it."""
        return "#" in self.response.url and self.plain.scripts is not None

    @property
    def needs_scripts(self) -> bool:
        """Whether its plain visit says nothing of it."""
        return self.plain.is_shell or self.is_route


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

    async def finish(self, page: Fetched) -> Result:
        """The response and the visit that count."""
        plain, as_it_is = page.plain, (page.response, page.plain)
        is_read = plain.media_type in media.HTML_TYPES and page.response.body.is_complete
        if not is_read or plain.outcome.is_error:
            return as_it_is
        if self._is_always or page.was_rendered or page.is_route:
            return await self._rendered(page)
        if page.was_rendered is False and not plain.is_shell:  # or it would seem to have changed
            return as_it_is
        async with self._policy.decision(plain) as is_wanted:
            return await self._rendered(page) if is_wanted else as_it_is

    async def _rendered(self, page: Fetched) -> Result:
        plain, loader = page.plain, PageLoader(self._subresources, page.lease, self._settings)
        cookies = self._cookies.of_site(page.response.url)
        job = RenderJob(page.response, cookies, plain.text_length if plain.is_shell else None)
        await page.lease.end_turn()
        try:
            rendering = await self._browser.render(job, loader)
            response = await _as_response(rendering, page)
            rendered = await page.process(response)
            if isinstance(rendered, Visit) and rendered.outcome.is_error:
                _raise_unless_blocked(rendered)
            if page.was_rendered and loader.has_failed:
                raise FetchError(Outcome.UNREADABLE, _faults_in_words(loader)[0])
        except (FetchError, InternalError) as error:
            self._policy.learn(plain, None)
            return page.response, _without_scripts(page, error)
        if isinstance(rendered, Redirect):
            self._policy.learn(plain, plain.replace(links={rendered.url: 0}))
            return response, rendered
        self._policy.learn(plain, rendered)
        has_gained = bool(rendered.added_text) or changes_goal(plain, rendered)
        counts = self._is_always or page.needs_scripts or has_gained or rendered.outcome.is_error
        # A page that has asked not to be indexed cannot take that back.
        if counts and plain.outcome is not Outcome.NOINDEX:
            return response, _with_remarks(_joined(rendered, plain), rendered, rendering, loader)
        return page.response, _with_remarks(_joined(plain, rendered), rendered, rendering, loader)


async def _as_response(rendering: Rendering, page: Fetched) -> Response:
    """A script that leaves an empty page is a redirect. From a full one, it only gives a link."""
    plain, content_type = page.response, "text/html; charset=utf-8"
    replaced = ("content-type", "etag", "last-modified")
    headers = [each for each in plain.headers if each[0].lower() not in replaced]
    url = plain.url
    if rendering.destination:
        seconds = 0 if rendering.text_length < MAX_SHELL_TEXT else 60
        headers.insert(0, ("Refresh", f"{seconds}; url={rendering.destination}"))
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
    """With the links of both, for a parser describes each only the first time that it sees it."""
    held = other.held | visit.held
    links = {url: bits for url, bits in (other.links | visit.links).items() if url not in held}
    described = other.descriptions | visit.descriptions
    return visit.replace(
        links=links,
        descriptions={url: each for url, each in described.items() if url in links},
        held=held,
        indexes=list(dict.fromkeys([*visit.indexes, *other.indexes])),
    )


def _with_remarks(visit: Visit, rendered: Visit, rendering: Rendering, loader: PageLoader) -> Visit:
    """Nearly every page misses something of another site, which matters if it has stayed empty."""
    has_stayed_empty = bool(loader.faults) and rendering.text_length < MAX_SHELL_TEXT
    is_incomplete = loader.misses_own or (has_stayed_empty and not rendered.added_text)
    notes = [each.note for each in rendering.omissions] + _faults_in_words(loader)
    limits = [each.setting for each in rendering.omissions]
    limits += dict.fromkeys(error.limit for error in loader.faults.values() if is_incomplete)
    return _as_rendered(visit, notes, limits, is_incomplete=is_incomplete)


def _without_scripts(page: Fetched, error: FetchError | InternalError) -> Visit:
    """The plain visit stands in, unless it says nothing. Its links count in any case."""
    outcome = error.outcome if isinstance(error, FetchError) else Outcome.INTERNAL_ERROR
    limits, plain = [getattr(error, "limit", None)], page.plain
    if page.needs_scripts or page.was_rendered:
        links = {name: getattr(plain, name) for name in ("links", "descriptions", "held")}
        failed = Visit.failed(plain.url, outcome, str(error), status=plain.status, **links)
        return _as_rendered(failed, [], limits, is_incomplete=False)
    return _as_rendered(plain, [f"read without its scripts: {error}"], limits, is_incomplete=True)


def _as_rendered(
    visit: Visit, notes: list[str], limits: list[str | None], *, is_incomplete: bool
) -> Visit:
    """It has no validators: its content can change while its HTML does not."""
    return visit.replace(
        is_rendered=True,
        is_shell=False,
        is_incomplete=is_incomplete,
        etag=None,
        last_modified=None,
        notes=visit.notes + notes,
        limits=visit.limits + [limit for limit in limits if limit],
    )


def _faults_in_words(loader: PageLoader) -> list[str]:
    if not loader.faults:
        return []
    (url, error), more = next(iter(loader.faults.items())), len(loader.faults) - 1
    rest = f", and {more:,} more" if more else ""
    return [clean(f"not loaded: {shortened(url, 150)} ({error}){rest}")]
