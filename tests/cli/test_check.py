import json

from tests.support.command import goal_urls
from tests.support.marks import embedded_only
from tests.support.town import town

pytestmark = embedded_only


def test_it_says_which_field_fails_and_stores_nothing(forager, serve):
    site = serve(town())
    done = forager(
        "check", f"{site.url}/news/storm", "--topic", "battery", "--title", "storm", "--json"
    )
    check = json.loads(done.stdout)
    assert (done.returncode, check["is_goal"]) == (0, False)
    assert check["holds"] == {"title": True, "topic": False}
    assert "“battery” 0" in check["reasons"]["topic"]
    assert (site.fetched, forager("list", "--json").stdout) == (["/news/storm"], "[]\n")


def test_it_obeys_robots_and_names_what_went_wrong(forager, serve):
    site = serve({"/robots.txt": "User-agent: *\nDisallow: /"})
    refused, aimless = forager("check", site.url, "--topic", "a"), forager("check", site.url)
    assert (refused.returncode, refused.stderr) == (
        1,
        f"forager: {site.url}/: forbidden by robots.txt\n",
    )
    assert (aimless.returncode, "a check needs a goal" in aimless.stderr) == (2, True)


def test_a_specs_headers_go_only_to_its_own_seeds(forager, serve, spec, tmp_path):
    own, other = serve({"/": "gold"}), serve({"/": "gold"})
    (path := tmp_path / "spec.json").write_text(json.dumps(spec(own.url, headers={"Key": "k"})))
    assert all(" is a goal" in forager("check", s.url, "--spec", path).stdout for s in (own, other))
    assert [site.headers["/"]["Key"] for site in (own, other)] == ["k", None]


def test_seeds_from_a_file_add_to_those_typed(forager, serve, tmp_path):
    site = serve({"/a": "gold", "/b": "more gold"})
    (tmp_path / "seeds").write_text(f"Seeds;\r\nURL;note\r\n{site.url}/b;é\r\n", "utf-16")
    done = forager(
        "crawl", f"{site.url}/a", "--seeds", tmp_path / "seeds", "--text", "gold", "--pages", 5
    )
    assert sorted(goal_urls(done.stdout)) == [f"{site.url}/a", f"{site.url}/b"]
