"""Where a refresh spends its pages."""

import pytest

from tests.support.blog import Blog
from tests.support.marks import embedded_only
from tests.support.site import Reply, distinct, page

pytestmark = embedded_only


def xml(text):
    return Reply(text, headers={"Content-Type": "application/xml"})


def sitemap(site, dates):
    entries = (
        f"<url><lastmod>{date}</lastmod><loc>{site.url}{path}</loc></url>"
        for path, date in dates.items()
    )
    return xml(f"<urlset>{''.join(entries)}</urlset>")


@pytest.mark.parametrize("strategy", ["auto", "bfs"])
def test_new_goals_are_found_through_the_listings_in_few_pages(watch, strategy):
    watched = watch(blog := Blog(100), strategy=strategy)
    blog.publish(12)
    assert watched.refresh(pages=22) == {f"/post/{number}": "new" for number in range(100, 112, 2)}


def test_new_links_that_the_budget_left_wait_for_the_next_refresh(watch, blog):
    watched = watch(blog)
    blog.publish(4)
    assert watched.refresh(pages=1) == {}
    assert watched.refresh() == {"/post/10": "new", "/post/12": "new"}


def test_what_the_first_crawl_left_is_not_called_new(watch):
    watched = watch(blog := Blog(60), budget={"pages": 5})
    blog.publish(2)
    assert watched.refresh(pages=50) == {"/post/60": "new"}


def test_a_page_that_was_missing_comes_first_once_it_is_listed_anew(watch):
    others = {f"/{number}": page("/soon", text="gold") for number in range(30)}
    watched = watch(distinct({"/": page(*others), **others}))
    watched.site.routes |= distinct({"/": page(*others, "/soon"), "/soon": page(text="gold")})
    assert watched.refresh(pages=3) == {"/soon": "new"}


def test_a_sitemaps_lastmod_points_to_the_page_that_has_changed(crawls, serve, spec):
    paths = [f"/{number}" for number in range(40)]
    site = serve(distinct({"/": page(*paths)} | dict.fromkeys(paths, page(text="gold"))))
    dates = dict.fromkeys(paths, "2020-01-01")
    site.routes["/sitemap.xml"] = sitemap(site, dates)
    list(first := crawls.start(spec(site.url, sitemaps=True)))
    site.routes |= {"/7": page(text="gold, edited"), "/unlinked": page(text="new gold")}
    site.routes["/sitemap.xml"] = sitemap(
        site, dates | dict.fromkeys(["/7", "/unlinked"], "2020-02-01")
    )
    changes = crawls.refresh(first.crawl.id, pages=3)
    assert {goal.url.removeprefix(site.url): goal.change for goal in changes} == {
        "/7": "changed",
        "/unlinked": "new",
    }


def test_a_feed_is_read_although_its_page_is_not_modified(watch):
    def front(headers):
        if headers["If-Modified-Since"] == date:
            return Reply(status=304)
        link = "<link rel=alternate type=application/rss+xml href=/feed>"
        return Reply(link + page(text="Welcome"), headers={"Last-Modified": date})

    date = "Mon, 01 Jan 2024 00:00:00 GMT"
    routes = {"/": front, "/feed": xml("<rss><channel></channel></rss>"), "/new": page(text="gold")}
    watched = watch(routes)
    watched.refresh()
    routes["/feed"] = xml("<rss><channel><item><link>/new</link></item></channel></rss>")
    assert watched.refresh() == {"/new": "new"}
    assert next(watched.crawls.pages(watched.last.id)).status == 304


def test_after_a_partial_crawl_a_feeds_old_entries_are_not_called_new(watch):
    items = {"/old": "Mon, 01 Jan 2001 00:00:00 GMT", "/new": "Tue, 01 Jan 2097 00:00:00 GMT"}
    feed = "".join(
        f"<item><link>{p}</link><pubDate>{date}</pubDate></item>" for p, date in items.items()
    )
    front = "<link rel=alternate type=application/rss+xml href=/feed>" + page(*range(9))
    routes = distinct({"/": front} | dict.fromkeys(items, page(text="gold")))
    watched = watch(routes | {"/feed": xml(f"<rss>{feed}</rss>")}, budget={"pages": 2})
    assert watched.refresh(pages=20) == {"/new": "new"}


def test_a_refresh_that_is_resumed_fetches_no_page_twice(watch, crawls):
    watched = watch(blog := Blog(20))
    blog.publish(4)
    blog.posts[0] += " Edited."
    del blog.posts[2]
    blog.instead["/post/18"] = Reply(status=500)
    changes = watched.refresh(pages=3)
    for pages in (8, 13, 20, 100):
        run = crawls.resume(watched.last.id, pages=pages)
        changes |= {watched.path(goal.url): goal.change for goal in run}
    assert changes == {
        "/post/20": "new",
        "/post/22": "new",
        "/post/0": "changed",
        "/post/2": "gone",
    }
    counts = {"new": 2, "changed": 1, "gone": 1, "failed": 1, "unchanged": 7}
    assert run.crawl.refresh.model_dump(exclude_defaults=True) == counts
    assert len(set(watched.site.fetched)) == len(watched.site.fetched) == run.crawl.pages


def test_a_crawl_can_start_warm_from_a_refresh(watch, blog, crawls, spec):
    watched = watch(blog)
    watched.refresh()
    assert (
        len(list(crawls.start(spec(watched.site.url, strategy="auto", warm_start=watched.last.id))))
        == 5
    )
