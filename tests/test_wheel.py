import os
import subprocess
import sys
import sysconfig
import zipfile
from contextlib import closing
from pathlib import Path

import pytest

from tests.support.api import Api
from tests.support.command import Command, goal_urls
from tests.support.site import page

ROOT = Path(__file__).parents[1]
# With -S no .pth file is read, so an editable install cannot stand in for the wheel.
MAIN = ["-S", "-c", "from crawler.cli.main import main; main()"]


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    [wheel] = folder.glob("forager_crawler-*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(folder / "installed")
    return folder / "installed"


@pytest.fixture
def python(installed, tmp_path, monkeypatch):
    """Runs in a user's project, which has a folder `api` of its own."""
    (tmp_path / "api").mkdir()
    (tmp_path / "api/mine.py").write_text("print('mine')")
    monkeypatch.chdir(tmp_path)
    with closing(Command(data_dir=tmp_path / "data")) as command:
        command.path = sys.executable
        command.env["PYTHONPATH"] = os.pathsep.join([str(installed), sysconfig.get_path("purelib")])
        yield command


def test_the_wheel_crawls_outside_the_checkout(python, serve):
    site = serve({"/": page("/a"), "/a": "gold"})
    result = python(*MAIN, "crawl", site.url, "--text", "gold", "--pages", "2")
    assert goal_urls(result.stdout) == [site.url + "/a"], result.stderr


def test_the_wheel_serves_the_whole_dashboard(python):
    with Api(python.start_logging(*MAIN, "serve", "--port", 0, "--workers", 0)) as api:
        for file in (ROOT / "api/forager_api/dashboard").iterdir():
            assert api.get(f"/static/{file.name}").content == file.read_bytes()


def test_the_wheel_leaves_the_name_api_to_its_users(python, installed):
    packages = {path.name for path in installed.iterdir() if path.suffix != ".dist-info"}
    assert packages == {"crawler", "forager_api"}
    assert python("-S", "-c", "import crawler, api.mine").stdout == "mine\n"
