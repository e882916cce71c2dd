from base64 import b64encode

from tests.support.zoo import folders, links, zoo


def faults(response):
    assert response.status_code == 422, response.text
    return {each["field"]: each["detail"] for each in response.json()["errors"]}


def test_search_near_misses_and_a_refinement_by_the_workers(api, serve, spec):
    site = serve(zoo(4))
    site.routes["/other/"] = links(["/other/0", "/other/1"])  # so the budget is just enough
    site.routes["/other/1"] += links(["/other/2", "/other/3", "/other/4"])
    first = api.wait(
        path := api.start(
            spec(site.url, concurrency=1, goal={"topic": "jaguar"}, budget={"pages": 19})
        )
    )
    assert folders(api.items(f"{path[:-3]}/goals", q="gearbox", limit=3)) == {"cars": 4}
    assert folders(api.items(f"{path}/pages", near_misses=True)) == {"notes": 4}
    assert sum(row["pages"] for row in api.read(f"{path}/spending")) == 19

    site.log.clear()
    created = api.post(f"{path}/refine", json={"goal": {"topic_threshold": 0.3}})
    assert (created.status_code, created.json()["based_on"]) == (201, first["id"])
    events = api.get(f"{(refined := created.headers['Location'])}/events").text
    assert (events.count("event: goal"), site.log) == (12, [])
    api.patch(refined, json={"budget": {"pages": 2}}).raise_for_status()
    assert api.wait(refined, lambda crawl: crawl["stop_reason"] == "page_budget")["pages"] == 2
    assert "not fetched" in faults(api.post(f"{path}/refine", json={"wrong": ["a.test"]}))["wrong"]


def test_a_check_says_why_and_stores_nothing(api, serve):
    site = serve(zoo(1))
    asked = {"url": f"{site.url}/cats/0", "goal": {"topic": "jaguar"}, "extract": {"name": "h1"}}
    check = api.post("/check", json=asked).raise_for_status().json()
    assert (check["holds"], check["fields"]) == ({"topic": True}, {"name": "Story /cats/0"})
    assert "HTTP 404" in faults(api.post("/check", json=asked | {"url": f"{site.url}/x"}))["url"]
    assert faults(api.post("/check", json={"goal": {"text": "("}})).keys() == {"url", "goal.text"}
    assert site.url not in api.get("/crawls").text


def test_no_route_runs_a_function_or_leaves_the_guard(start_server, serve, spec):
    site, goal = serve({"/": "gold"}), {"function": "os:system"}
    with start_server("--workers", 0) as api:
        assert "goal.function" in faults(api.post("/crawls", json=spec(site.url, goal=goal)))
        assert "goal.function" in faults(api.post("/check", json={"url": site.url, "goal": goal}))
        for goal in {"all": True}, {"examples": {"positive": [{"url": site.url}]}}:
            refused = faults(api.post("/check", json={"url": site.url, "goal": goal}))
            assert "FORAGER_ALLOW_NETWORKS" in refused["url"]
    assert site.log == []


def test_a_list_file_becomes_the_fields_of_a_spec(api):
    def read(kind, data):
        return api.post(
            "/lists", json={"kind": kind, "name": "a.csv", "content": b64encode(data).decode()}
        )

    seeds = read("seeds", "Firm;Website\nMüller;a.test\n".encode("utf-16")).json()
    assert (seeds["seeds"], seeds["seed_columns"]) == (["a.test"], [{"Firm": "Müller"}])
    assert read("targets", b"name\nAda\n?").json()["skipped_targets"][0]["number"] == 2
    assert read("seeds", b"").json()["detail"] == "a.csv: it has no entries"
