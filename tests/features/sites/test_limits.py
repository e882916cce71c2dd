"""Limits on each site, and patience, as the server's log shows them."""

from collections import Counter, defaultdict
from urllib.parse import urlsplit

import pytest

from crawler import Crawls, InputError, Settings
from tests.support.cluster import Cluster
from tests.support.companies import careers_spec, companies, company, pages_by_site
from tests.support.marks import embedded_only
from tests.support.site import Generated, distinct, page, redirect
from tests.support.waiting import wait_until


def shops(url):
    """Any host has a front page and twelve more, all of which are goals on `rich` hosts."""
    host, path = urlsplit(url)[1:3]
    if path == "/":
        return page(*(f"/{number}" for number in range(12)), text=host)
    return page(text=f"{'gold' * ('rich' in host)} {path}") if path[1:].isdigit() else None


@pytest.fixture
def proxy(serve):
    return serve(Generated(shops))


@pytest.fixture
def crawls(settings, proxy):
    return Crawls(settings.model_copy(update={"proxy": proxy.url}))


def by_host(urls):
    return Counter(urlsplit(url).netloc for url in urls)


@pytest.mark.parametrize("strategy", ["auto", "bfs"])
def test_each_site_stops_at_its_first_limit_and_costs_nothing_more(crawls, proxy, spec, strategy):
    budget = {"pages_per_site": 7, "goals_per_site": 3}
    seeds = ["http://rich1.test", "http://poor.test", "http://rich2.test"]
    run = crawls.start(spec(*seeds, budget=budget, strategy=strategy))
    assert by_host(goal.url for goal in run) == {"rich1.test": 3, "rich2.test": 3}
    assert by_host(proxy.fetched) == {"rich1.test": 4, "rich2.test": 4, "poor.test": 7}
    assert (run.crawl.stop_reason, run.crawl.pages, run.crawl.frontier) == ("all_sites_done", 15, 0)


def test_a_higher_limit_goes_on_where_each_site_stopped(crawls, proxy, spec):
    run = crawls.start(spec("http://rich.test", "http://poor.test", budget={"pages_per_site": 2}))
    assert len(list(run)) == 1
    assert list(crawls.resume(run.crawl.id)) == []
    assert len(list(crawls.resume(run.crawl.id, pages_per_site=5))) == 3
    assert by_host(set(proxy.fetched)) == by_host(proxy.fetched) == {"rich.test": 5, "poor.test": 5}
    assert crawls.extend(run.crawl.id, {"pages": 100}).state == "finished"
    assert crawls.extend(run.crawl.id, {"pages_per_site": 6}).state == "queued"


@embedded_only
def test_a_limit_may_be_added_to_a_crawl_that_had_none(crawls, proxy, spec):
    run = crawls.start(spec("http://rich.test", "http://poor.test", budget={"pages": 4}))
    list(run)
    list(crawls.resume(run.crawl.id, pages=100, pages_per_site=6))
    assert by_host(proxy.fetched) == {"rich.test": 6, "poor.test": 6}


@embedded_only
def test_www_and_where_a_seed_redirects_are_one_site(crawls, proxy, spec):
    def answer(url):
        if url == "http://old.test/":
            return redirect("http://poor.test/")
        if url == "http://poor.test/":
            return page("http://www.poor.test/1", "http://old.test/2", "/3", "/4", "/5")
        return shops(url)

    proxy.routes = Generated(answer)
    run = crawls.start(spec("http://old.test", budget={"pages_per_site": 4}))
    list(run)
    assert by_host(proxy.fetched) == {"old.test": 2, "poor.test": 2, "www.poor.test": 1}
    [site] = crawls.sites(run.crawl.id)
    assert (site.seed, site.site, site.pages) == ("http://old.test", "poor.test", 4)


@embedded_only
@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize("concurrency", [1, 32])
def test_two_entries_that_lead_to_one_site_share_its_answer(
    crawls, proxy, spec, order, concurrency
):
    moved = {"http://old.test/": redirect("http://rich.test/")}
    proxy.routes = Generated(lambda url: moved.get(url) or shops(url))
    seeds = ["http://old.test", "http://rich.test"][::order]
    run = crawls.start(spec(*seeds, budget={"goals_per_site": 1}, concurrency=concurrency))
    [goal] = run
    assert [(site.seed, site.url, site.pages) for site in crawls.sites(run.crawl.id)] == [
        (seed, goal.url, 2) for seed in seeds
    ]


@embedded_only
def test_under_domain_scope_a_site_is_the_registrable_domain(crawls, proxy, spec):
    front = {"http://a.test/": page("http://x.a.test/", "http://y.a.test/")}
    proxy.routes = Generated(lambda url: front.get(url) or shops(url))
    list(
        crawls.start(spec("http://a.test", budget={"pages_per_site": 5}, scope={"mode": "domain"}))
    )
    assert len(proxy.fetched) == 5


@embedded_only
def test_sites_with_the_very_same_page_each_have_their_goal(crawls, spec):
    run = crawls.start(
        spec("http://rich1.test/3", "http://rich2.test/3", budget={"goals_per_site": 1})
    )
    assert len(list(run)) == 2


@embedded_only
def test_a_site_whose_seed_is_its_goal_is_asked_for_no_sitemap(crawls, proxy, spec):
    list(crawls.start(spec("http://rich.test/3", budget={"goals_per_site": 1}, sitemaps=True)))
    assert proxy.log == ["http://rich.test/robots.txt", "http://rich.test/3"]


def test_patience_ends_a_crawl_after_so_many_pages_without_a_goal(run, serve, settings):
    chain = {f"/{n}": page(f"/{n + 1}", text="gold" * (n in (2, 6, 20))) for n in range(30)}
    site = serve(distinct(chain))
    crawl, goals = run(f"{site.url}/0", budget={"patience": 4})
    assert (crawl.stop_reason, crawl.pages, len(goals)) == ("out_of_patience", 11, 2)
    assert Crawls(settings).extend(crawl.id, {"pages": 50}).state == "finished"
    [late] = Crawls(settings).resume(crawl.id, patience=14)
    assert late.page_number == 21


@embedded_only
def test_patience_holds_with_many_pages_in_flight(run, serve):
    site = serve(distinct({"/": page(*range(50))} | {f"/{n}": page() for n in range(50)}))
    crawl, _ = run(site.url, budget={"patience": 7})
    assert len(site.fetched) == crawl.pages == 7


@pytest.mark.parametrize("field", ["pages_per_site", "goals_per_site", "patience"])
def test_a_limit_is_a_positive_whole_number(spec, field):
    with pytest.raises(InputError, match=f"budget.{field}"):
        Crawls().start(spec("http://a.test", budget={field: 0}))


def test_what_one_site_teaches_makes_the_next_cheap(serve):
    proxy = serve(companies())
    crawls = Crawls(Settings(proxy=proxy.url))
    run = crawls.start(careers_spec(120, pages_per_site=6) | {"sitemaps": False, "concurrency": 4})
    list(run)
    late = [
        site for site in crawls.sites(run.crawl.id, after=48) if company(site.number - 1).has_page
    ]
    assert sum(site.status == "found" and site.pages <= 3 for site in late) > len(late) / 2


@pytest.mark.parametrize(("per_site", "least"), [(1, 10), (None, 1)])
def test_a_small_budget_goes_deep_on_some_of_many_sites(serve, per_site, least):
    proxy = serve(companies())
    spec = careers_spec(1000, pages=150, goals_per_site=per_site)
    run = Crawls(Settings(proxy=proxy.url)).start(spec)
    assert len(list(run)) >= least
    assert run.crawl.pages == 150 > 1.5 * len(pages_by_site(proxy.log))


def test_the_limits_hold_with_three_workers_a_killed_planner_and_a_lost_redis(serve, tmp_path):
    proxy = serve(companies(), latency=0.02)
    with Cluster(tmp_path, proxy=proxy.url) as cluster:
        crawls = Crawls(cluster.settings)
        crawl_id = crawls.submit(careers_spec(150, pages_per_site=4)).id
        for pages, fault in (
            (60, cluster.kill_the_planners_worker),
            (200, cluster.restart_redis_empty),
        ):
            wait_until(lambda pages=pages: crawls.get(crawl_id).pages >= pages)
            fault()
        wait_until(lambda: crawls.get(crawl_id).finished_at, patience=120)
        assert crawls.get(crawl_id).stop_reason == "all_sites_done"
        sites = list(crawls.sites(crawl_id))
    asked, found = pages_by_site(proxy.log), defaultdict(list)
    for number, site in enumerate(sites):
        assert len(set(asked[number])) <= site.pages <= 4
        found[site.status].append(site)
        if company(number).careers in asked[number]:
            assert (asked[number][-1], site.goals) == (company(number).careers, 1)
    assert len(found["found"]) > 50
    assert not found["unfinished"]
