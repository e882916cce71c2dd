import os
import subprocess
import sys
import sysconfig
import zipfile
from pathlib import Path

from tests.support.command import goal_urls
from tests.support.site import page

ROOT = Path(__file__).parents[1]


def test_the_wheel_crawls_outside_the_checkout(serve, tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    [wheel] = tmp_path.glob("forager_crawler-*.whl")
    with zipfile.ZipFile(wheel) as archive:
        archive.extractall(tmp_path / "installed")
    shipped = {path.name for path in (tmp_path / "installed/api/dashboard").iterdir()}
    assert shipped == {path.name for path in (ROOT / "api/dashboard").iterdir()}
    site = serve({"/": page("/a"), "/a": "gold"})
    # With -S no .pth file is read, so an editable install cannot stand in for the wheel.
    command = [sys.executable, "-S", "-c", "from crawler.cli.main import main; main()"]
    path = os.pathsep.join([str(tmp_path / "installed"), sysconfig.get_path("purelib")])
    result = subprocess.run(
        [*command, "crawl", site.url, "--text", "gold", "--pages", "2"],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
    )
    assert goal_urls(result.stdout) == [site.url + "/a"], result.stderr
