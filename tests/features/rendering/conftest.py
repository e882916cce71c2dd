import shutil
import subprocess
from pathlib import Path

import pytest

from crawler import Crawls
from tests.support.browser import chromium_path, lacking


@pytest.fixture
def settings(embedded):
    """Rendering is the same on either kind of store."""
    return embedded.model_copy(update={"browser": chromium_path()})


@pytest.fixture
def read(settings, spec):
    """Renders pages, follows no link, and gives each with its content by its path."""

    def pages(site, *paths, configure=None, **overrides):
        crawls = Crawls(settings.model_copy(update=configure))
        fields = {"render": "always", "goal": {"all": True}, "scope": {"max_depth": 0}}
        run = crawls.start(spec(*(site.url + path for path in paths), **fields | overrides))
        list(run)
        pages.crawl = run.crawl
        pages.links = {each.url.removeprefix(site.url) for each in crawls.frontier(run.crawl.id)}
        return {
            page.url.removeprefix(site.url): crawls.page(run.crawl.id, page.page_number)
            for page in crawls.pages(run.crawl.id)
        }

    return pages


@pytest.fixture(scope="session")
def packages(tmp_path_factory):
    """A folder with the apps' sources, and their packages from npm."""
    if not shutil.which("npm"):
        lacking("needs npm")
    folder = shutil.copytree(Path(__file__).with_name("apps"), tmp_path_factory.mktemp("npm") / "a")
    command = ["npm", "ci", "--ignore-scripts", "--no-audit", "--prefer-offline"]
    if (done := subprocess.run(command, cwd=folder, capture_output=True, text=True)).returncode:
        lacking(f"npm cannot install the packages: {done.stderr[-300:]}")
    return folder
