"""What the engine and every feature of a planner know of their crawl. No I/O."""

from collections.abc import Iterable

from crawler.engine.hooks import PlanHook
from crawler.engine.plan import graph
from crawler.engine.plan.admission import Admission
from crawler.engine.plan.losses import Losses
from crawler.goals.judge import Judge
from crawler.records import Progress
from crawler.spec import CrawlSpec
from crawler.store.rows import History, PageRecord, SightingRow


class CrawlGraph:
    """A crawl's web, with the rules by which URLs enter it and the count of those that do not."""

    def __init__(self, spec: CrawlSpec, history: History, progress: Progress) -> None:
        """Begin with the stored URLs, and no page yet."""
        self.spec = spec
        self.judge = Judge.of(spec, history.classifier)
        self.web, stored_urls = graph.web_of_urls(spec, history, self.judge)
        self.urls = Admission(spec, self.web, stored_urls)
        self.losses = Losses(spec, self.judge, self.urls, progress.tallies)

    def add(
        self, page: PageRecord, hooks: Iterable[PlanHook]
    ) -> tuple[set[int], list[SightingRow]]:
        """Put a page into the web. Return the links to score again, and the sightings to keep."""
        changed, sightings = graph.add_page(self.web, page)
        for hook in hooks:
            changed.update(hook.learn(page))
        return changed, sightings

    def add_stored(self, page: PageRecord, hooks: Iterable[PlanHook]) -> None:
        row, web = page.row, self.web
        url = web[row.url_id].url
        if url in self.spec.seed_urls:
            named = [web[node].url for node in (*row.links, *row.sitemap_urls)]
            self.urls.note_seed(url, graph.final_url(web, row), row.status, row.outcome, named)
        self.add(page, hooks)
