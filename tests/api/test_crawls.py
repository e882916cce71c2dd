import io
import json
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest
from prometheus_client.parser import text_string_to_metric_families
from standardwebhooks import Webhook

from tests.support.blog import Blog
from tests.support.site import Reply, page, random_pages
from tests.support.waiting import wait_until


def test_a_crawls_whole_life(api, serve, spec):
    site = serve(random_pages(400), latency=0.25)
    created = api.post("/crawls", json=spec(site.url, budget={"pages": 200}, strategy="auto"))
    path = created.headers["Location"]
    assert (created.status_code, path) == (201, f"/crawls/{created.json()['id']}")
    api.wait(path, lambda crawl: crawl["goals"])
    assert api.delete(path).status_code == 409

    paused = api.post(f"{path}/pause").json()
    assert (paused["state"], paused["pages"]) == ("paused", len(site.fetched))
    site.latency = 0
    assert api.post(f"{path}/resume").json()["state"] == "queued"
    assert api.wait(path)["stop_reason"] == "page_budget"
    assert "raise its budget" in api.post(f"{path}/resume").json()["detail"]

    assert api.patch(path, json={"budget": {"pages": 250}}).json()["state"] == "queued"
    crawl = api.wait(path)
    assert crawl["pages"] == len(site.fetched) == len(set(site.fetched)) == 250
    assert crawl == api.read("/crawls", limit=1)[0]

    goals = api.items(f"{path}/goals", limit=7)
    gold = {site.url + target for target in site.fetched if "gold" in site.routes[target]}
    assert sorted(goal["url"] for goal in goals) == sorted(gold)
    assert api.items(f"{path}/goals", limit=50, order="newest") == goals[::-1]
    pages = api.items(f"{path}/pages", limit=100)
    assert [each["url"] for each in pages if each["is_goal"]] == [goal["url"] for goal in goals]
    waiting = api.items(f"{path}/frontier", limit=30)
    priorities = [each["priority"] for each in waiting]
    assert (len(waiting), priorities) == (crawl["frontier"], sorted(priorities, reverse=True))
    assert not {each["url"] for each in waiting} & {each["url"] for each in pages}
    assert api.read(f"{path}/curve")["points"][-1] == {"pages": 250, "goals": len(goals)}
    assert api.read(f"{path}/explain")["pages"] == 249

    exported = api.get(f"{path}/export", params={"format": "jsonl"})
    assert "attachment" in exported.headers["Content-Disposition"]
    assert list(map(json.loads, exported.iter_lines())) == [g | {"text": "gold"} for g in goals]
    assert api.delete(path).status_code == 204
    assert api.get(path).status_code == 404


def test_chunks_are_exported_in_the_size_that_is_asked_for(api, serve, spec):
    site = serve({"/": "<h1 id=ore>Ore</h1><p>There is gold here.<p>There is tin there."})
    api.wait(path := api.start(spec(site.url)))
    exported = api.get(f"{path}/export?format=chunks.jsonl&chunk_size=30")
    assert [(each["url"], each["text"]) for each in map(json.loads, exported.iter_lines())] == [
        (f"{site.url}/#ore", "# Ore\n\nThere is gold here."),
        (f"{site.url}/#ore", "There is tin there."),
    ]
    assert api.get(f"{path}/export?format=chunks.jsonl&chunk_size=0").status_code == 422


def test_an_idempotency_key_makes_one_crawl(api, serve, spec):
    site, key = serve({"/": "gold"}), {"Idempotency-Key": "once"}
    with ThreadPoolExecutor(8) as threads:
        answers = list(
            threads.map(lambda _: api.post("/crawls", json=spec(site.url), headers=key), range(8))
        )
    [(status, path)] = {(answer.status_code, answer.headers["Location"]) for answer in answers}
    assert (status, api.wait(path)["goals"], site.fetched) == (201, 1, ["/"])
    other = api.post("/crawls", json=spec(site.url, name="other"), headers=key)
    assert (other.status_code, "another spec" in other.json()["detail"]) == (422, True)


def events(api, path, **headers):
    with api.stream("GET", f"{path}/events", headers=headers) as response:
        blocks = response.raise_for_status().read().decode().strip().split("\n\n")
    return [dict(line.split(": ", 1) for line in block.splitlines()) for block in blocks]


def test_events_follow_a_crawl_and_resume_after_the_last_id(api, serve, spec):
    path = api.start(spec(serve(random_pages(60), latency=0.05).url))
    live = events(api, path)
    goals = [event for event in live if event["event"] == "goal"]
    assert [json.loads(event["data"]) for event in goals] == api.items(f"{path}/goals")
    assert "progress" in [event["event"] for event in live]
    assert (live[-1]["event"], json.loads(live[-1]["data"])["state"]) == ("end", "finished")
    assert events(api, path, **{"Last-Event-ID": goals[4]["id"]}) == [*goals[5:], live[-1]]
    assert api.get("/crawls/nothing/events").status_code == 404


def test_a_refresh_lists_streams_and_exports_its_changes(api, serve, spec):
    site = serve(blog := Blog(6))
    first = api.wait(path := api.start(spec(site.url)))
    assert api.post(f"{path}/refresh", json={"budget": {"goals": 1}}).status_code == 422
    assert api.get(f"{path}/export", params={"format": "changes.jsonl"}).status_code == 422
    blog.publish(3)
    del blog.posts[0]

    created = api.post(f"{path}/refresh")
    assert (created.status_code, created.json()["based_on"]) == (201, first["id"])
    streamed = events(api, later := created.headers["Location"])
    changes = api.items(f"{later}/changes", limit=1)
    assert [json.loads(each["data"]) for each in streamed if each["event"] == "change"] == changes
    assert {each["url"].removeprefix(site.url): each["change"] for each in changes} == {
        "/post/0": "gone",
        "/post/6": "new",
        "/post/8": "new",
    }
    exported = api.get(f"{later}/export", params={"format": "changes.jsonl"})
    assert [json.loads(line)["url"] for line in exported.iter_lines()] == [
        each["url"] for each in changes
    ]
    assert len(api.items(f"{later}/goals", limit=3)) == api.read(later)["goals"] == 4

    again = api.post(f"{path}/refresh", json={"budget": {"pages": 2}, "latest": True})
    last = api.wait(again.headers["Location"])
    assert (last["based_on"], last["pages"]) == (created.json()["id"], 2)


def test_sites_are_listed_in_parts_and_by_status(api, serve, spec):
    seeds = [serve({"/": text}).url for text in ("gold", "sand", "gold", "gold")]
    columns = [{"firm": name} for name in "abcd"]
    api.wait(path := api.start(spec(*seeds, seed_columns=columns, budget={"goals_per_site": 1})))
    assert [site["columns"] for site in api.items(f"{path}/sites", limit=3)] == columns
    found = api.items(f"{path}/sites", limit=1, status="found")
    assert [site["number"] for site in found] == [1, 3, 4]
    counts = {"found": 3, "not_found": 1, "unreadable": 0, "unfinished": 0, "skipped": 0}
    assert api.read(f"{path}/sites", limit=1)["counts"] == counts


def test_a_webhook_is_signed_retried_and_sent_for_each_ending(api, serve, spec):
    replies = iter([Reply(status=503), Reply(status=204), Reply(status=204)])
    receiver, secret = serve({"/hook": lambda _: next(replies)}), "whsec_c2lnbi1tZQ=="
    webhook = {"url": receiver.url + "/hook", "secret": secret}
    site = serve({"/": page("/a"), "/a": "gold"})
    path = api.start(spec(site.url, budget={"pages": 1}, webhook=webhook))

    def delivered():
        return [d["attempts"] for d in api.read(f"{path}/deliveries") if d["state"] == "delivered"]

    wait_until(delivered)
    api.patch(path, json={"budget": {"pages": 2}})
    wait_until(lambda: delivered() == [2, 1])
    messages = [Webhook(secret).verify(body, headers) for headers, body in receiver.posts]
    assert [(m["type"], m["data"]["goals"]) for m in messages] == [
        ("crawl.finished", goals) for goals in (0, 0, 1)
    ]
    first, again, second = (headers["webhook-id"] for headers, _ in receiver.posts)
    assert first == again != second


def test_secrets_reach_the_seed_and_nothing_else(api, serve, spec):
    receiver = serve({"/T0/hush?key=hush": ""})
    site = serve({"/": Reply("gold", headers={"Set-Cookie": "session=hush"})})
    fields = spec(
        site.url,
        headers={"X-Key": "hush"},
        webhook={"url": f"{receiver.url}/T0/hush?key=hush", "secret": "hush"},
    )
    path = api.start(fields)
    wait_until(lambda: receiver.posts)
    answers = [
        *map(
            api.get, [path, "/crawls", f"{path}/events", f"{path}/export?format=warc", "/metrics"]
        ),
        api.post("/crawls", json=fields | {"headers": {"X-Key": "hush\n"}}),
        api.post("/crawls", json={"headers": ["hush"]}),
        api.get(f"{path}/deliveries"),
        api.post("/crawls", json=fields | {"seeds": ["https://ada:hush@*.a.test"]}),
        api.post("/crawls", json=fields | {"https://ada:hush@a.test": 1}),
        api.post("/check", json={"url": "ftp//ada:hush@a.test", "goal": {"all": True}}),
        api.get("/crawls/ada:hush@a.test"),
    ]
    assert site.headers["/"]["X-Key"] == "hush"
    assert "hush" not in str([[a.text for a in answers], receiver.posts, api.server.lines])
    copied = api.post("/crawls", json=api.read(path)["spec"])
    assert [error["field"] for error in copied.json()["errors"]] == [
        "headers.X-Key",
        "webhook.url",
        "webhook.secret",
    ]


def test_metrics_and_logs_carry_the_crawl_id(api, serve, spec):
    crawl = api.wait(api.start(spec(serve({"/": page("/gone", text="gold")}).url)))
    samples = {
        (sample.name, sample.labels.get("outcome")): sample.value
        for family in text_string_to_metric_families(api.get("/metrics").text)
        for sample in family.samples
        if sample.labels.get("crawl_id") == crawl["id"]
    }
    assert samples[("forager_crawl_goals_total", None)] == 1
    assert samples[("forager_crawl_pages_total", "http_error")] == 1
    assert 'method="GET",route="/crawls/{id}",status="200"' in api.get("/metrics").text

    def logged():
        return {e["message"] for e in api.server.logged() if e.get("crawl_id") == crawl["id"]}

    wait_until(lambda: "crawl finished" in logged())
    assert logged() == {"POST /crawls", "crawl running", "crawl finished"}


JSON = {"Content-Type": "application/json"}
GOOD = '{"seeds": ["a.test"], "goal": {"text": "a"}, "budget": {"pages": 1}, %s}'


@pytest.mark.parametrize(
    ("body", "headers", "status", "detail"),
    [
        (GOOD % '"pags": 1', JSON, 422, "pags: unknown field"),
        (GOOD % '"concurrency": true', JSON, 422, "concurrency: must be a number"),
        (GOOD % '"\\ud800": 1', JSON, 422, "unicode"),
        (GOOD % '"politeness": {"delay": NaN}', JSON, 422, "politeness.delay"),
        (GOOD % '"webhook": "http://a.test/"', JSON, 422, '"secret"'),
        (GOOD % '"name": "caf\xe9"', JSON, 400, "not UTF-8"),
        (GOOD.replace("a.test", "file:///etc/passwd") % '"name": ""', JSON, 422, "not an http"),
        ('{\n"seeds": }', JSON, 400, "line 2"),
        ("[" * 100_000, JSON, 400, "nested too deeply"),
        ("", JSON, 422, "body"),
        ("[]", JSON, 422, "dictionary"),
        ("{}", {"Content-Type": "text/plain"}, 415, "application/json"),
        (" " * 20_000_001, JSON, 413, "20,000,000 bytes"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_a_bad_body_is_a_problem_that_names_the_cause(api, body, headers, status, detail):
    answer = api.post("/crawls", content=body.encode("latin-1"), headers=headers)
    assert answer.headers["Content-Type"] == "application/problem+json"
    assert answer.status_code == answer.json()["status"] == status
    assert detail in answer.json()["detail"]


def test_a_body_of_no_declared_length_is_cut_off_too(api):
    answer = api.post("/crawls", content=(b" " * 1_000_000 for _ in range(21)), headers=JSON)
    assert (answer.status_code, answer.json()["status"]) == (413, 413)


def test_the_limit_on_bodies_is_a_setting(start_server):
    with start_server("--workers", 0, max_api_body_bytes=10) as api:
        assert "than 10 bytes" in api.post("/crawls", json={"seeds": ["a.test"]}).json()["detail"]


def test_content_over_rest(api, serve, spec):
    site = serve({"/": "<h1>Gold</h1><p class=price>9"})
    asked = {"goal": {"all": True}, "content": ["text"], "extract": {"price": ".price"}}
    api.wait(path := api.start(spec(site.url, **asked)))
    [goal] = api.items(f"{path}/goals")
    assert (goal["text"], goal["fields"], "markdown" in goal) == ("Gold\n9", {"price": "9"}, False)
    whole = api.read(f"{path}/pages/1")
    assert (whole["markdown"], whole["fields"], whole["score"]) == (
        "# Gold\n\n9",
        {"price": "9"},
        1,
    )
    assert api.get(f"{path}/pages/2").status_code == 404
    export = api.get(f"{path}/export", params={"format": "markdown"})
    assert export.headers["Content-Disposition"].endswith('.zip"')
    assert zipfile.ZipFile(io.BytesIO(export.content)).read("index.md").endswith(b"# Gold\n\n9\n")
