"""Lists on the command line."""

import json

import pytest

from crawler import Crawls, InputError
from crawler.cli.goal_flags import GoalFlags
from crawler.cli.inputs.examples import read_examples
from tests.support.marks import embedded_only


def whole_spec(forager):
    return json.loads(forager("show", "last", "--json").stdout)["spec"]


@embedded_only
def test_seeds_say_what_was_taken_and_skipped(forager, serve, tmp_path):
    typed, shared, one, other = (serve({"/": "gold", "/a": "gold"}) for _ in range(4))
    rows = [f"A,{shared.url}/a,{one.url}", f"B,{shared.url}/b,n/a", f"C,{shared.url}/c,{other.url}"]
    (path := tmp_path / "firms.csv").write_text("\n".join(["Company,Link,Webseite", *rows]))
    crawl = ["crawl", "--seeds", path, "--text", "gold", "--pages", 9, "--delay", 0]

    said = forager(*crawl, typed.url).stderr
    assert "2 URLs from the column 'Webseite', with the header on line 1." in said
    assert "To take another, use --seeds-column." in said
    assert "entry 2 is skipped: 'n/a' is not a web address" in said
    spec = whole_spec(forager)
    assert (spec["seeds"], shared.log) == ([typed.url, one.url, other.url], [])
    [skipped] = spec["skipped_seeds"]
    assert (skipped["number"], skipped["value"], skipped["columns"]["Company"]) == (3, "n/a", "B")

    (saved := tmp_path / "spec.json").write_text(json.dumps(spec))
    forager(*crawl, "--seeds-column", "Link", "--spec", saved)
    assert sorted(shared.fetched) == ["/a", "/b", "/c"]
    assert "skipped_seeds" not in whole_spec(forager)


@embedded_only
def test_a_refinement_with_another_list_replaces_the_skipped_targets(forager, serve, tmp_path):
    (path := tmp_path / "people.csv").write_text("Name,Deputy\nAda,Grace\nTBD,Konrad")
    forager("crawl", serve({"/": "gold"}).url, "--targets", path, "--pages", 1)
    assert [row["value"] for row in whole_spec(forager)["goal"]["skipped_targets"]] == ["TBD"]
    forager("refine", "last", "--targets", path, "--targets-column", "Deputy")
    goal = whole_spec(forager)["goal"]
    assert [target["name"] for target in goal["targets"]] == ["Grace", "Konrad"]
    assert "skipped_targets" not in goal


def test_a_choice_needs_its_list():
    with pytest.raises(InputError, match="--targets-sheet needs --targets"):
        GoalFlags(targets_sheet="Old").fields()


def test_a_list_of_examples_warns_of_its_bad_rows(tmp_path, caplog):
    (path := tmp_path / "pages.txt").write_text("a.test/1\n" + "n/a\n" * 12)
    assert read_examples([str(path)]) == [{"url": "a.test/1"}]
    assert (caplog.text.count("is skipped"), "in all, 12 rows" in caplog.text) == (10, True)


def test_many_skipped_rows_are_abridged_in_polls(spec):
    rows = [
        {"number": n, "value": "x" * 300, "columns": {"a": "y" * 300}, "reason": "no"}
        for n in range(2, 502)
    ]
    goal = {"targets": [{"name": "Ada"}], "skipped_targets": rows[:99]}
    crawls = Crawls()
    crawl = crawls.submit(spec("a.test", skipped_seeds=rows, goal=goal))
    short = crawls.get(crawl.id, abridge=True).spec
    assert (short.abridged.skipped_seeds, short.abridged.skipped_targets) == (500, 99)
    assert len(short.model_dump_json()) < 12_000
    assert len(crawls.get(crawl.id).spec.skipped_seeds) == 500
