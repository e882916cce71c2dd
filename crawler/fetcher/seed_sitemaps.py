"""What sitemaps add to the visit of a seed: its site's, or the one that the seed is itself."""

import asyncio

from crawler.fetcher.page_rules import PageRules
from crawler.http.messages import Response
from crawler.http.robots import Robots
from crawler.http.sitemaps import Listing, Send, Sitemaps
from crawler.obstacles import Cause
from crawler.page import media
from crawler.settings import Settings
from crawler.spec import CrawlSpec
from crawler.visit import Visit

SITEMAP_TYPES = media.MediaTypes(
    frozenset({"text/xml", "text/plain", "application/gzip"})
    | {"application/feed+json", "application/json"}
    | {f"application/{feed}+xml" for feed in ("rss", "atom", "rdf")}
)


class SeedSitemaps:
    """A reader of sitemaps, whose URLs are held to the same rules as links."""

    def __init__(
        self, spec: CrawlSpec, settings: Settings, rules: PageRules, robots: Robots
    ) -> None:
        self._sitemaps = Sitemaps(spec, settings, rules.judge.steering)
        self._rules = rules
        self._robots = robots
        self._reads_seeds = spec.scope.max_depth != 0
        self._wants_one_goal = spec.budget.goals_per_site == 1

    async def add_to(self, visit: Visit, seed: str, response: Response, send: Send) -> Visit:
        may_be_one = self._reads_seeds and (visit.media_type or "") in SITEMAP_TYPES
        if may_be_one and (listing := await self._sitemaps.of_seed(response, send)):
            if not self._rules.judge.goal.content_types:  # which may want the very file
                visit = visit.replace(content=None).refused("sitemap", "it is a sitemap or a feed")
            return await self._with(visit, listing)
        if seed in self._sitemaps.seeds and not (visit.is_goal and self._wants_one_goal):
            declared = self._robots.sitemaps(response.url)
            listing = await self._sitemaps.of_site(seed, response.url, declared, send)
            return await self._with(visit, listing)
        return visit

    async def _with(self, visit: Visit, listing: Listing) -> Visit:
        held = dict.fromkeys(listing.unread, Cause.SITEMAPS)
        held |= dict.fromkeys(sorted(await self._robots.forbidden(listing.near)), Cause.ROBOTS)
        acting = await asyncio.to_thread(list, filter(self._rules.holds_back, listing.near))
        held |= dict.fromkeys(acting, Cause.ACTIONS)
        taken = [url for url in listing.near if url not in held]
        return visit.replace(
            sitemap_urls=taken,
            dates={url: listing.dates[url] for url in taken if url in listing.dates},
            held_in_sitemaps=held,
            faults=visit.faults | listing.failed,
            notes=visit.notes + listing.notes,
            limits=visit.limits + listing.limits,
        )
