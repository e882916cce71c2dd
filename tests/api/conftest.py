from contextlib import closing, contextmanager

import pytest
from playwright.sync_api import expect

from tests.support.api import Api
from tests.support.browser import chromium
from tests.support.command import Command

expect.set_options(timeout=60_000)


@contextmanager
def serving(data_dir, *arguments, **settings):
    with closing(Command(data_dir=data_dir, **settings)) as forager:
        server = forager.start_logging("serve", "--port", 0, *arguments)
        with Api(server, settings.get("api_token")) as client:
            yield client
        assert server.stop() == 0
        assert not [entry for entry in server.logged() if "exc_info" in entry]


@pytest.fixture(scope="session")
def api(tmp_path_factory):
    """A server with a token and a worker that may fetch from loopback. Tests share it."""
    settings = {"api_token": "let-me-in", "allow_networks": "127.0.0.1/32"}
    with serving(tmp_path_factory.mktemp("served"), **settings) as client:
        yield client


@pytest.fixture
def start_server(tmp_path):
    return lambda *arguments, **settings: serving(tmp_path / "served", *arguments, **settings)


@pytest.fixture
def tab(api):
    """A tab in which no script fails, the CSP blocks nothing, and no other server is asked."""
    with chromium() as browser:
        tab = browser.new_page(base_url=api.url)
        faults, asked = [], []
        tab.on("pageerror", faults.append)
        tab.on("console", lambda said: "Policy" in said.text and faults.append(said.text))
        tab.on("request", lambda request: asked.append(request.url.removeprefix("blob:")))
        yield tab
        assert (faults, [url for url in asked if not url.startswith(api.url)]) == ([], [])
