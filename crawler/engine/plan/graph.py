"""From stored rows to a crawl's web. A new page and a resumed one enter it by the same step."""

from crawler.goals.judge import Judge
from crawler.goals.targets import SURE_SCORE
from crawler.ranking.auto import Earlier
from crawler.ranking.pages import PageText
from crawler.ranking.sightings import Sighting
from crawler.ranking.web import Web
from crawler.spec import CrawlSpec
from crawler.store.rows import History, PageRecord, PageRow, SightingRow


def web_of_urls(spec: CrawlSpec, history: History, judge: Judge) -> tuple[Web, int]:
    """Return a web with the stored URLs under their numbers and no page yet, and their count."""
    web, stored = Web(spec.seed_urls, spec.scope.max_depth, judge.rules_out), 0
    for url in history.urls:
        web.add(url)
        stored += 1
    return web, stored


def final_url(web: Web, row: PageRow) -> str:
    return web.urls[row.redirects[-1] if row.redirects else row.url_id]


def add_page(web: Web, page: PageRecord) -> tuple[set[int], list[SightingRow]]:
    """Enter a page, and return the links that it has told news of, and the sightings to keep."""
    row = page.row
    if row.replaces and not row.is_current:  # a failed look at a page that is known
        web.close(row.redirects)
        return set(), []
    is_new = row.url_id not in web.graph.children
    links = dict(zip(row.links, row.link_matches or [0] * len(row.links), strict=True))
    text = PageText(row.relevance, row.words, row.text_length)
    changed = web.visit(row.url_id, row.redirects, links, text)
    web.add_unlinked([*row.sitemap_urls, *row.indexed_urls])
    changed |= web.match(dict(zip(row.indexed_urls, row.indexed_matches, strict=True)))
    kept = [
        seen for seen in page.sightings if web.sight(seen.url_id, Sighting(row.url_id, *seen[2:]))
    ]
    if is_new:
        web.counters.record(row.url_id, page.is_goal)
    if row.target is not None and page.is_goal and (row.score or 1.0) >= SURE_SCORE:
        web.found.add(row.target)
    changed.update(row.sitemap_urls, (seen.url_id for seen in kept))
    return changed, kept


def earlier_crawl(spec: CrawlSpec, history: History) -> Earlier:
    judge = Judge.of(spec, history.classifier)
    web, _ = web_of_urls(spec, history, judge)
    for page in history.pages:
        add_page(web, page)
    return Earlier(web, judge.steering)
