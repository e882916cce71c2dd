"""Input past a limit is refused in one short line, and large input costs a poll nothing."""

import json

import pytest

from crawler import Crawls, InputError
from tests.support.marks import embedded_only

GOAL = ["--all", "--pages", 1]
DEEP = "[" * 600 + "]" * 600


@embedded_only
@pytest.mark.parametrize(
    ("flags", "name", "content", "cause"),
    [
        (["--seeds"], "s.txt", 10**9, "too large, at more than 50,000,000 bytes"),
        (["--seeds"], "s.txt", "a.test/\n" * 10**6, "more than the 100,000 entries of FORAGER_MAX"),
        (["--seeds"], "s.txt", "\n" * 10**7, "far more lines than"),
        (["--seeds"], "s.csv", f"url\na.test/{'x' * 200_000}", "FORAGER_MAX_URL_LENGTH"),
        (["--seeds"], "s.txt", f"ftp://{'x' * 200_000}", "is not an http or https URL"),
        (["a.test", "--targets"], "t.json", f'{{"name": "A", "x": {DEEP}}}', "nested too deeply"),
        (["a.test", "--targets"], "t.csv", f"name,description\nA,{'x' * 200_000}", "at most 5000"),
        (["a.test", "--like"], "page.html", 10**9, "too large"),
        (["a.test", "--cookies"], "c.txt", 10**9, "too large"),
        (["--spec"], "s.json", "[" * 100_000, "nested too deeply"),
        (["--spec"], "s.json", {"seeds": ["a.test"] * 10**6}, "1,000,000 entries are more than"),
        (["a.test", "--spec"], "s.json", {"goal": {"text": "(" + "a" * 5_000_000}}, "missing )"),
        (["a.test", "--spec"], "s.json", {"goal": {"text": "a" * 5_000_000}}, "too large"),
        (["a.test", "--spec"], "s.json", {"goal": {"selector": "[" * 10**6}}, "not a valid CSS"),
        (["a.test", "--spec"], "s.json", {"x" * 10**6: 1}, "unknown field"),
    ],
    ids=lambda value: str(value)[:20],
)
def test_one_short_line_with_the_cause(forager, tmp_path, flags, name, content, cause):
    with (path := tmp_path / name).open("w") as file:
        if isinstance(content, int):
            file.truncate(content)
        else:
            file.write(content if isinstance(content, str) else json.dumps(content))
    result = forager("crawl", *GOAL, *flags, path)
    [line] = result.stderr.splitlines()
    assert (result.returncode, cause in line, len(line) < 500) == (2, True, True), line[:999]


@embedded_only
def test_a_file_without_end(forager):
    assert "too large" in forager("crawl", *GOAL, "--seeds", "/dev/zero").stderr


def test_a_list_of_crawls_does_not_carry_their_seeds(forager, settings, spec):
    crawls, seeds = Crawls(settings), [f"a.test/{number}" for number in range(10_000)]
    crawl = crawls.submit(spec(*seeds, goal={"targets": [{"name": f"N {n}"} for n in range(99)]}))
    crawls.extend(crawl.id, {"pages": 7})
    listed = forager("list", "--json").stdout
    [short] = [each["spec"] for each in json.loads(listed)]
    assert (len(listed) < 5000, short["seeds"], short["budget"]["pages"]) == (True, seeds[:10], 7)
    assert short["abridged"] == {"seeds": 10_000, "targets": 99, "positive": 0, "negative": 0}
    with pytest.raises(InputError, match="abridged: this spec has lost most of its entries"):
        crawls.submit(short)

    [whole] = json.loads(forager("list", "--json", "--whole-specs").stdout)
    assert whole == json.loads(forager("show", crawl.id, "--json").stdout)
    assert whole["spec"]["seeds"] == crawls.list()[0].spec.seeds == seeds
    assert len(list(crawls.targets(crawl.id))) == 99
