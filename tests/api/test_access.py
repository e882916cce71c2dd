import http.client
from contextlib import closing

import pytest

from tests.support.command import Command
from tests.support.waiting import wait_until


@pytest.mark.parametrize(
    "header", [b"", b"Bearer", b"Bearer let-me-i", b"Basic let-me-in", b"Bearer \xff"]
)
def test_only_the_health_checks_and_the_shell_need_no_token(api, header):
    routes = [
        (method, path.replace("{id}", "x"))
        for path, operations in api.read("/openapi.json")["paths"].items()
        for method in operations
    ]
    routes += [("get", path) for path in ("/", "/docs", "/static/main.js", "/openapi.json", "/new")]
    statuses = {
        (path, api.request(method, path, headers={"Authorization": header}).status_code)
        for method, path in routes
    }
    assert {each for each in statuses if each[1] != 401} == {
        (path, 200) for path in ("/healthz", "/readyz", "/", "/docs", "/static/main.js")
    }


@pytest.mark.parametrize(
    "path", ["/static/../app.py", "/static/%2e%2e/app.py", "/static/../crawls"]
)
def test_the_shell_leads_nowhere_else(api, path):
    with closing(http.client.HTTPConnection(api.url.removeprefix("http://"))) as connection:
        connection.request("GET", path)  # httpx would tidy the path
        assert connection.getresponse().status == 404


def test_a_server_with_no_set_up(start_server, serve, spec):
    site = serve({"/": "gold"})
    with start_server() as api:
        for headers, status in [
            ({}, 200),
            ({"Host": "localhost:1", "Origin": "http://localhost:1"}, 200),
            ({"Host": "[::1]:8000"}, 200),
            ({"Host": "rebound.test"}, 403),
            ({"Host": "127.0.0.1.rebound.test"}, 403),
            ({"Origin": "http://other.test"}, 403),
            ({"Origin": "http://127.0.0.1:1"}, 403),
            ({"Origin": "null"}, 403),
        ]:
            assert api.get("/crawls", headers=headers).status_code == status, headers

        by_name = site.url.replace("127.0.0.1", "localhost")
        path = api.start(spec(site.url, by_name, webhook={"url": site.url, "secret": "s"}))
        crawl = api.wait(path)
        assert (crawl["state"], crawl["outcomes"]) == ("failed", {"address_refused": 2})
        assert "FORAGER_ALLOW_NETWORKS" in crawl["failure"]
        wait_until(lambda: [d["state"] for d in api.read(f"{path}/deliveries")] == ["failed"])
        assert site.log == []


def test_a_server_without_redis_is_alive_but_not_ready(start_server, closed_port):
    with start_server("--workers", 0, redis_url=f"redis://127.0.0.1:{closed_port}") as api:
        assert [api.get(path).status_code for path in ("/healthz", "/readyz")] == [200, 503]
        assert str(closed_port) not in api.get("/readyz").text


def test_serve_says_why_it_does_not_start(tmp_path, serve):
    with closing(Command(data_dir=tmp_path)) as forager:
        exposed = forager("serve", "--host", "0.0.0.0")
        taken = forager("serve", "--port", serve({}).host.split(":")[1])
    assert (exposed.returncode, "set FORAGER_API_TOKEN" in exposed.stderr) == (2, True)
    assert (taken.returncode, "already in use" in taken.stderr) == (1, True)
