"""A crawl's web, rebuilt from its stored rows by the steps that built it."""

from collections import defaultdict

from crawler.goals.judge import Judge
from crawler.ranking.web import Sighting, Web
from crawler.spec import CrawlSpec
from crawler.store.rows import Batch


def rebuild(spec: CrawlSpec, history: Batch, judge: Judge) -> Web:
    web = Web(spec.seed_urls, spec.scope.max_depth, judge.rules_out)
    for row in history.urls:
        web.add(row.url)
    sightings = defaultdict(list)
    for number, target, *description in history.sightings:
        sightings[number].append((target, description))
    goals = {goal.page_number for goal in history.goals}
    for page in history.pages:
        node = page.url_id
        links = dict(zip(page.links, page.link_matches or [0] * len(page.links), strict=True))
        web.visit(node, page.redirects, links, page.relevance, page.words)
        web.add_unlinked(page.sitemap_urls)
        for target, description in sightings[page.number]:
            web.sight(target, Sighting(web[node].url, *description))
        web.counters.record(node, page.number in goals)
    web.found.update(page.target for page in history.pages if page.target is not None)
    return web
