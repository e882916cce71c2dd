import pytest

from tests.support.blog import Blog


class Watched:
    """A site that has been crawled once. Paths stand for its URLs."""

    def __init__(self, crawls, site, spec):
        self.crawls, self.site = crawls, site
        list(run := crawls.start(spec))
        self.first = self.last = run.crawl

    def refresh(self, **options):
        """The changes since the last time."""
        self.site.log.clear()
        run = self.crawls.refresh(self.last.id, **options)
        changes = [(self.path(goal.url), goal.change) for goal in run]
        assert changes == [(self.path(g.url), g.change) for g in self.crawls.changes(run.crawl.id)]
        assert len(self.standing(run.crawl)) == run.crawl.goals
        self.last = run.crawl
        return dict(changes)

    def standing(self, crawl=None):
        return sorted(self.path(goal.url) for goal in self.crawls.goals((crawl or self.last).id))

    def counts(self):
        return self.last.refresh.model_dump(exclude_defaults=True)

    def path(self, url):
        return url.removeprefix(self.site.url)


@pytest.fixture
def blog():
    return Blog(10)


@pytest.fixture
def watch(crawls, serve, spec):
    def first_crawl(routes, seed="/", **fields):
        site = serve(routes)
        return Watched(crawls, site, spec(site.url + seed, **{"strategy": "auto", **fields}))

    return first_crawl
