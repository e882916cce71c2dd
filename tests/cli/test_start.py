"""A crawl's start waits for no library that it does not use."""

import json
import subprocess
import sys

import pytest

from tests.support.command import Command

UNUSED = {
    *("alembic", "rich", "warcio", "pythonjsonlogger", "psycopg", "fastapi"),
    *("sqlalchemy.dialects.postgresql", "crawler.lists.files"),
    *("crawler.store.exports", "crawler.store.text_index"),
}


def test_a_quiet_crawl_in_an_empty_folder_imports_nothing_that_it_does_not_use(
    serve, spec, tmp_path
):
    site = serve({"/": "gold"})
    (tmp_path / "spec.json").write_text(json.dumps(spec(site.url)))
    forager = Command(data_dir=tmp_path / "empty")
    forager.env["PYTHONPROFILEIMPORTTIME"] = "1"
    done = forager.afresh("crawl", "--quiet", "--spec", tmp_path / "spec.json")
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert (done.returncode, json.loads(done.stdout)["url"]) == (0, site.url + "/")
    assert "crawler.store.schema" in imported
    assert imported & UNUSED == set()


@pytest.mark.parametrize(
    ("modules", "unused"),
    [
        ("crawler.cli.main, crawler.cli.watch", {"numpy", "scipy", "crawler.search"}),
        ("crawler.spec, crawler.records", {"selectolax", "sqlalchemy", "numpy"}),
    ],
)
def test_a_module_brings_no_library_of_another_process(modules, unused):
    code = f"import sys, {modules}; print(*sys.modules)"
    imported = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert unused.intersection(imported) == set()
