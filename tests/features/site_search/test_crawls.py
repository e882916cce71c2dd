from urllib.parse import parse_qs, quote, unquote, urlsplit

import pytest

from tests.support.marks import embedded_only
from tests.support.site import Generated, Reply, page, redirect
from tests.support.wikis import dokuwiki, mediawiki

FORM = '<form action="/find"><input type="hidden" name="in" value="all"><input name="q"></form>'
POSTS = {f"/post/{n}": f"{'gold' if n < 25 else 'silver'} nugget {n}" for n in range(40)}
SAND = {f"/sand/{n}": f"sand {n}" for n in range(60)}


def results(query, number, address, posts=POSTS):
    """Ten at a time, with links that only sort or filter them."""
    found = [path for path, text in posts.items() if query.lower() in text.lower()]
    more = [address(number + 1)] * (10 * number < len(found))
    others = f"{address(1)}{'&?'['?' not in address(1)]}sort=date", *more
    return page("/", *found[10 * number - 10 : 10 * number], *others, text=f"You sought {query}")


def searchable(front=FORM, head="", posts=POSTS, **more):
    """No link leads to a post."""
    routes = {"/": page(*SAND) + front, **SAND, **posts, **more}

    def answer(target):
        asked = parse_qs(urlsplit(target).query)
        if target.startswith("/find?") and "q" in asked:
            query, number = asked["q"][0], int(asked.get("page", [1])[0])
            listed = results(query, number, lambda n: f"/find?q={quote(query)}&page={n}", posts)
            return head + listed + FORM
        return routes.get(target)

    return Generated(answer)


def searches(site):
    return [target for target in site.log if target.startswith("/find")]


@pytest.fixture
def search(run):
    def crawl(site, pages=40, **fields):
        fields = {"strategy": "auto", "site_search": True, "budget": {"pages": pages}} | fields
        return run(getattr(site, "url", site), **fields)

    return crawl


def test_results_are_paged_through_cost_pages_and_are_no_goals(serve, search, crawls):
    site = serve(searchable())
    crawl, goals = search(site)
    assert {urlsplit(goal.url).path for goal in goals} == set(list(POSTS)[:25])
    assert searches(site) == ["/find?in=all&q=gold", "/find?q=gold&page=2", "/find?q=gold&page=3"]
    assert crawl.pages == len(site.fetched) == 40
    first = next(each for each in crawls.pages(crawl.id) if "/find" in each.url)
    assert (first.is_goal, first.detail) == (False, "page 1 of the site's results for “gold”")
    assert goals[0].path == [f"{site.url}/", first.url]


@pytest.mark.parametrize("stop", [1, 2, 9, 16])
def test_a_resumed_crawl_goes_on_where_its_search_was(serve, search, crawls, stop):
    site = serve(searchable())
    crawl, goals = search(site, stop)
    goals += crawls.resume(crawl.id, pages=40)
    assert (len(goals), len(searches(site))) == (25, 3)


@embedded_only
def test_without_the_flag_nothing_is_sent_and_the_summary_suggests_it(serve, forager):
    site = serve(searchable())
    command = "crawl", site.url, "--text", "gold", "--pages", 12, "--delay", 0
    assert f"(such as {site.url}/find). --site-search may" in forager(*command).stderr
    assert searches(site) == []
    done = forager(*command, "--site-search")
    assert len(done.stdout.splitlines()) >= 7
    assert "--site-search" not in done.stderr


@embedded_only
def test_further_words_are_sent_only_while_they_pay(serve, search):
    site = serve(searchable())
    crawl, _ = search(site, 200, goal={"text": "gold|silver"}, hint="a1x a2x a3x a4x a5x a6x a7x")
    asked = [parse_qs(urlsplit(each).query)["q"][0] for each in searches(site) if "in=" in each]
    assert (crawl.goals, asked[:2]) == (40, ["gold", "silver"])

    barren = serve(searchable())
    search(barren, 200, goal={"text": "a1x|a2x|a3x|a4x|a5x|a6x|a7x"})
    assert len(searches(barren)) == 4


@embedded_only
def test_results_without_a_goal_are_not_paged_through(serve, search):
    site = serve(searchable())
    search(site, 200, goal={"title": "nugget"})
    assert searches(site) == ["/find?in=all&q=nugget"]


@embedded_only
def test_each_target_is_sought_by_its_name(serve, search):
    names = ["Zoë Q&A Ward", "Ben Okri", "Ida Noddack", "Li Wei", "Omar Hadid", "Eva Lind"]
    people = {f"/p/{n}": f"<title>{name}</title><h1>{name}</h1>" for n, name in enumerate(names)}
    site = serve(searchable(posts=people))
    crawl, goals = search(site, goal={"targets": [{"name": name} for name in names]})
    assert ({goal.target for goal in goals}, crawl.stop_reason) == ({*names}, "all_targets_found")
    assert searches(site)[0] == "/find?in=all&q=Zo%C3%AB%20Q%26A%20Ward"


@embedded_only
@pytest.mark.parametrize(
    ("front", "more", "fields"),
    [
        (FORM.replace("<form", "<form method=post"), {}, {}),
        (FORM, {"/robots.txt": "User-agent: *\nDisallow: /find"}, {}),
        (FORM, {}, {"scope": {"exclude": "/find"}}),
        (FORM, {}, {"scope": {"exclude": "q=", "mode": "prefix"}}),
        (FORM, {}, {"scope": {"exclude": "=gold"}}),
        (FORM, {}, {"goal": {"all": True}}),
    ],
)
def test_what_may_not_be_sent_is_not(serve, search, front, more, fields):
    site = serve(searchable(front, **more))
    assert search(site, 10, **fields)[0].pages == 10
    assert (searches(site), site.posts) == ([], [])


@embedded_only
def test_another_sites_form_is_neither_used_nor_suggested(serve, search):
    engine = serve(searchable())
    site = serve(searchable(FORM.replace("/find", f"{engine.url}/find")))
    search(site, 10)
    assert (engine.log, search(site, 10, site_search=False)[0].tallies.get("site_search")) == (
        [],
        None,
    )


@embedded_only
def test_results_marked_noindex_and_nofollow_are_followed(serve, search):
    site = serve(searchable(head='<meta name="robots" content="noindex,nofollow">'))
    crawl, _ = search(site)
    assert (crawl.goals, crawl.kept_out) == (25, [])


@embedded_only
def test_an_opensearch_description_is_read_only_with_the_flag(serve, search):
    front = '<link rel="search" type="application/opensearchdescription+xml" href="/osd">'
    described = """<OpenSearchDescription xmlns="http://a9.com/-/spec/opensearch/1.1/">
        <Url type="application/x-suggestions+json" template="/suggest?q={searchTerms}"/>
        <Url type="text/html" template="/find?q={searchTerms}&amp;page={startPage?}"/>
        </OpenSearchDescription>"""
    site = serve(
        searchable(front, **{"/osd": Reply(described, headers={"Content-Type": "text/xml"})})
    )
    search(site, site_search=False)
    assert "/osd" not in site.log
    assert (search(site)[0].goals, searches(site)[0]) == (25, "/find?q=gold")


@embedded_only
def test_a_search_that_is_redirected_to_a_path_is_paged_through_there(serve, search, crawls):
    def answer(target):
        if target.startswith("/find?"):
            return redirect("/search/gold/")
        if target.startswith("/search/"):
            _, _, query, *rest = unquote(target).split("/")
            number = int(rest[1]) if rest[0] == "page" else 1
            return results(query, number, lambda n: f"/search/{query}/page/{n}/")
        return {"/": page(*SAND) + FORM, **SAND, **POSTS}.get(target)

    crawl, goals = search(serve(Generated(answer)), 5)
    goals += crawls.resume(crawl.id, pages=40)
    assert {urlsplit(goal.url).path for goal in goals} == set(list(POSTS)[:25])


@embedded_only
def test_a_search_that_goes_straight_to_a_page_can_find_a_goal(serve, search):
    site = serve({"/": FORM, "/find?in=all&q=gold": redirect("/wiki/gold"), "/wiki/gold": "gold"})
    assert [goal.url for goal in search(site)[1]] == [f"{site.url}/wiki/gold"]


@embedded_only
@pytest.mark.parametrize("wiki", [dokuwiki, mediawiki])
def test_a_real_wiki_gives_up_pages_that_nothing_links_to(tmp_path, search, wiki):
    pages = {
        f"Note{n}": f"A lump of {'gold' if n < 24 else 'slate'}, number {n}." for n in range(40)
    }
    (folder := tmp_path / "wiki").mkdir()
    with wiki(folder, pages) as url:
        _, goals = search(url, 60, goal={"text": "lump of gold"})
    assert {goal.title.split()[0].capitalize() for goal in goals} >= set(list(pages)[:24])
    assert not any("search" in goal.url.lower() for goal in goals)
