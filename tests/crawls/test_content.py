"""The ways out for a page's content."""

import csv
import io
import json
import subprocess
import zipfile

import pytest
import yaml

from crawler import Crawls, InputError
from crawler.engine.pool import spawning
from tests.support.marks import embedded_only
from tests.support.site import Reply, page

TITLE = '=1+1 "a": b\n--- #\uffff'
KETTLE = (
    f"<html lang=en><meta charset=utf-8><title>{TITLE}</title><meta name=description content=Hot>"
    "<nav><a href=/>Home</a></nav><h1>Kettle</h1><p>Of <a href=gold>gold</a>\0\x1b."
    "<p class=price>-5<ul><li>S<li>M</ul>"
)
EXTRACT = {"price": ".price", "title": "h1", "sizes": ["li"], "colour": ".colour"}
FIELDS = {"price": "-5", "title": "Kettle", "sizes": ["S", "M"], "colour": None}
TEXT = "Kettle\nOf gold.\n-5\nS\nM"


@pytest.fixture
def site(serve):
    return serve({"/": page("/shop/kettle.html", text="sand"), "/shop/kettle.html": KETTLE})


def exported(crawls, crawl, format, **options):
    return b"".join(crawls.export(crawl.id, format, **options))


def test_a_goal_carries_what_was_asked_for_and_is_read_back_the_same(run, crawls, site):
    crawl, [goal] = run(site.url, extract=EXTRACT, content=["markdown"], keep_bodies="none")
    assert goal.markdown == f"# Kettle\n\nOf [gold]({site.url}/shop/gold).\n\n\\-5\n\n- S\n- M"
    assert (goal.fields, goal.metadata.description, goal.text) == (FIELDS, "Hot", None)
    assert list(crawls.goals(crawl.id)) == [goal]
    assert json.loads(exported(crawls, crawl, "jsonl")) == goal.model_dump()
    assert crawls.page(crawl.id, 2).markdown == goal.markdown


def test_the_rest_is_made_from_the_kept_bodies(run, crawls, site):
    crawl, [goal] = run(site.url, extract=EXTRACT, keep_bodies="all")
    assert json.loads(exported(crawls, crawl, "jsonl")) == goal.model_dump() | {"text": TEXT}
    home, kettle, missing = (crawls.page(crawl.id, number) for number in (1, 2, 3))
    assert (kettle.text, kettle.fields, kettle.markdown[:8]) == (TEXT, FIELDS, "# Kettle")
    assert (home.text, home.fields["sizes"]) == ("sand\nlink", ["link"])
    assert (missing.outcome, missing.text) == ("http_error", None)
    assert [each.score for each in crawls.pages(crawl.id)] == [0, 1, None]
    for number in (0, 4, 2**70):
        with pytest.raises(InputError, match=f"has no page {number}"):
            crawls.page(crawl.id, number)


@embedded_only
@pytest.mark.parametrize("processes", [1, None])
def test_content_is_made_where_no_process_can_be(run, settings, site, monkeypatch, processes):
    crawl, _ = run(site.url)
    monkeypatch.setattr(spawning, "COMMAND", ["/no/such/python"])
    monkeypatch.setattr(spawning, "Popen", subprocess.Popen)
    crawls = Crawls(settings.model_copy(update={"crawl_processes": processes}))
    assert crawls.page(crawl.id, 2).text == TEXT


@embedded_only
def test_csv_has_a_column_for_each_field(run, crawls, site):
    crawl, _ = run(site.url, extract=EXTRACT)
    [row] = csv.DictReader(io.StringIO(exported(crawls, crawl, "csv").decode()))
    assert list(row.items())[-4:] == [
        ("price", "-5"),
        ("fields.title", "Kettle"),
        ("sizes", "S\nM"),
        ("colour", ""),
    ]


@embedded_only
def test_markdown_is_a_file_for_each_goal_and_replaces_only_its_own(run, crawls, site, tmp_path):
    crawl, [goal] = run(site.url, extract=EXTRACT)
    folder = tmp_path / "corpus"
    assert crawls.export_markdown(crawl.id, folder) == crawls.export_markdown(crawl.id, folder) == 1
    [file] = folder.iterdir()
    _, front, markdown = file.read_text().split("---\n", 2)
    said = yaml.safe_load(front)
    assert (said["url"], said["title"], said["fields"]) == (goal.url, goal.title, FIELDS)
    assert markdown.strip() == crawls.page(crawl.id, 2).markdown
    zipped = zipfile.ZipFile(io.BytesIO(exported(crawls, crawl, "markdown")))
    assert {name: zipped.read(name) for name in zipped.namelist()} == {
        "shop-kettle.md": file.read_bytes()
    }

    file.write_text("My notes")
    crawls.export_markdown(crawl.id, folder)
    assert (file.read_text(), len(list(folder.iterdir()))) == ("My notes", 2)


@embedded_only
def test_any_url_gets_a_safe_name_of_its_own(run, crawls, serve, tmp_path):
    paths = ["/a", "/A", "/a/", "/a.html", "/%2E%2E%2Fup", "/con", "/.git", "/-rf", "/" + "é" * 300]
    routes = {path.replace("é", "%C3%A9"): f"Page {n}" for n, path in enumerate(paths)}
    crawl, goals = run(*(serve(routes).url + path for path in routes), goal={"all": True})
    assert crawls.export_markdown(crawl.id, tmp_path / "out") == len(goals) == len(paths)
    names = {file.name.casefold() for file in (tmp_path / "out").iterdir()}
    assert len(names) == len(paths)
    assert all(name[0].isalnum() and len(name.encode()) < 200 for name in names)


@embedded_only
def test_all_means_pages(run, serve):
    def file(media_type):
        return Reply(media_type, headers={"Content-Type": media_type})

    files = {"/notes": file("text/plain"), "/feed": file("text/xml"), "/style": file("text/css")}
    site = serve({"/": page(*files, "/logo.png")} | files)
    _, goals = run(site.url, goal={"all": True}, content="text")
    assert [goal.url.removeprefix(site.url) for goal in goals] == ["/", "/notes"]
    assert goals[1].text == "text/plain"


@embedded_only
def test_the_output_says_which_format_is_meant(forager, site, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    forager("crawl", site.url, "--text", "gold", "--pages", 9, "--delay", 0)
    crawl_id = forager.newest()["id"]
    for flags, status, said in [
        (["-o", "dir/"], 0, "Wrote 1 Markdown file to dir/."),
        (["-o", "all.zip"], 0, ""),
        (["-o", "out.txt"], 0, "Wrote JSON lines to out.txt. See --format."),
        (["-o", "out.md"], 2, "give a folder, as in --output out/"),
        (["-o", "new/", "--format", "csv"], 2, "it is a folder, and csv is one file"),
        (["--format", "markdown"], 2, "give --output DIR"),
    ]:
        result = forager("export", crawl_id, *flags)
        assert (result.returncode, said in result.stderr) == (status, True), result.stderr
    assert {path.name for path in tmp_path.iterdir()} == {"data", "dir", "all.zip", "out.txt"}
    assert zipfile.ZipFile("all.zip").namelist() == ["shop-kettle.md"]


@embedded_only
def test_markdown_without_bodies_is_refused_before_a_folder_is_made(run, crawls, site, tmp_path):
    crawl, _ = run(site.url, keep_bodies="none")
    with pytest.raises(InputError, match="--content markdown"):
        crawls.export_markdown(crawl.id, tmp_path / "out")
    assert not (tmp_path / "out").exists()


@embedded_only
def test_the_summary_tells_of_near_misses_and_listings(forager, serve):
    filler = "The garden was quiet in the morning. " * 15
    posts = {f"/{n}": page(text=f"{'kettle ' * n}{filler}") for n in (0, 1, 8, 9, 10)}
    site = serve({"/tag/kettle": page(*posts)} | posts)
    flags = [f"{site.url}/tag/kettle", "--topic", "kettle", "--pages", 9, "--delay", 0]
    summary = forager("crawl", *flags).stderr
    assert "3 goals in 6 pages" in summary
    assert "Near misses, under the threshold: 1. To take them without a request" in summary
    assert "Listings on the topic, which are no goals: 1. See --listings." in summary
    assert "4 goals in 6 pages" in forager("crawl", *flags, "--listings").stderr
