"""What sitemaps add to the visit of a seed: its site's, or the one that the seed is itself."""

import asyncio
from dataclasses import replace

from crawler.document import media
from crawler.engine.fetch.fetch import Fetch, FetchTools
from crawler.engine.hooks import FetchStep
from crawler.engine.visit import Listed, Visit
from crawler.features.sitemaps.fetching import Listing, Sitemaps
from crawler.http.messages import Request, Response
from crawler.http.redirects import Send
from crawler.records.obstacles import Cause

SITEMAP_TYPES = media.MediaTypes(
    frozenset({"text/xml", "text/plain", "application/gzip"})
    | {"application/feed+json", "application/json"}
    | {f"application/{feed}+xml" for feed in ("rss", "atom", "rdf")}
)


class SitemapStep(FetchStep):
    """A reader of sitemaps, whose URLs are held to the same rules as links."""

    def __init__(self, tools: FetchTools) -> None:
        spec, settings = tools.spec, tools.settings
        self._sitemaps = Sitemaps(spec, settings, tools.rules.judge.steering)
        self._rules = tools.rules
        self._robots = tools.robots
        self._max_bytes = settings.max_sitemap_bytes
        self._reads_seeds = spec.scope.max_depth != 0
        self._wants_one_goal = spec.budget.goals_per_site == 1

    async def send(self, fetch: Fetch, request: Request, send: Send) -> Response:
        if fetch.is_seed and self._reads_seeds:
            policy = request.policy.or_else(SITEMAP_TYPES, self._max_bytes + 1)
            request = replace(request, policy=policy)
        return await send(request)

    async def finish(self, fetch: Fetch, response: Response, visit: Visit) -> Visit:
        if not fetch.is_seed:
            return visit
        may_be_one = self._reads_seeds and (visit.media_type or "") in SITEMAP_TYPES
        if may_be_one and (listing := await self._sitemaps.of_seed(response, fetch.send)):
            if not self._rules.judge.goal.content_types:  # which may want the very file
                visit = visit.replace(content=None).refused("sitemap", "it is a sitemap or a feed")
            return await self._with(visit, listing)
        if fetch.url in self._sitemaps.seeds and not (visit.is_goal and self._wants_one_goal):
            declared = self._robots.sitemaps(response.url)
            listing = await self._sitemaps.of_site(fetch.url, response.url, declared, fetch.send)
            return await self._with(visit, listing)
        return visit

    async def _with(self, visit: Visit, listing: Listing) -> Visit:
        held = dict.fromkeys(listing.unread, Cause.SITEMAPS)
        held |= dict.fromkeys(sorted(await self._robots.forbidden(listing.near)), Cause.ROBOTS)
        acting = await asyncio.to_thread(list, filter(self._rules.holds_back, listing.near))
        held |= dict.fromkeys(acting, Cause.ACTIONS)
        taken = [url for url in listing.near if url not in held]
        dates = {url: listing.dates[url] for url in taken if url in listing.dates}
        visit = visit.with_part(Listed(urls=taken, dates=dates, held=held, faults=listing.failed))
        return visit.replace(
            notes=visit.notes + listing.notes, limits=visit.limits + listing.limits
        )
