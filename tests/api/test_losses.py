"""The dashboard says truly what a crawl has lost."""

from playwright.sync_api import expect

from tests.support.dashboard import press, sign_in
from tests.support.documents import scanned, served
from tests.support.site import Generated, Reply, page


def test_a_site_that_goes_down_is_named_and_its_urls_are_resumed(tab, start_server, serve, spec):
    routes = {f"/{number}": page(text=f"gold {number}") for number in range(40)}
    routes["/"] = page(*routes)

    def until_the_third_goal(path):
        return Reply(raw=b"") if len(site.fetched) > 4 else routes.get(path)

    site = serve(Generated(until_the_third_goal))
    with start_server(allow_networks="127.0.0.1/32", host_patience=0) as api:
        crawl = api.wait(path := api.start(spec(site.url, concurrency=1)))
        assert (crawl["awaits_hosts"], crawl["kept_out"][0]["cause"]) == (True, "hosts_down")
        own = tab.context.browser.new_page(base_url=api.url)
        own.goto(f"/#{path}")
        expect(own.get_by_role("status").first).to_have_text("Host down")
        waiting = f"{site.host} is down, with {crawl['frontier']} URLs waiting"
        expect(own.get_by_text(waiting)).to_be_visible()

        site.routes = routes
        press(own, "Resume")
        expect(own.get_by_text("There are no more links to follow.")).to_be_visible()
        assert (api.read(path)["goals"], api.read(path)["kept_out"]) == (40, [])


def test_a_goal_that_was_not_read_whole_says_so(tab, api, serve, spec):
    site = serve({"/a.pdf": served(scanned("The annual report", 2))})
    path = api.start(spec(f"{site.url}/a.pdf", goal={"content_types": ["pdf"]}))
    tab.goto(f"/#{path}")
    sign_in(tab, api.token)
    for card in ("Goals", "Kept out"):
        expect(tab.get_by_role("region", name=card, exact=True)).to_contain_text(
            "in which OCR has read nothing: 2"
        )
