"""The commands of the how-tos in docs, run as they stand against a site on loopback."""

import csv
import json
import re
import shlex
from pathlib import Path

import pytest
from openpyxl import load_workbook

from tests.support.browser import chromium_path
from tests.support.command import goal_urls
from tests.support.documents import pdf, served
from tests.support.marks import embedded_only
from tests.support.scripted import app
from tests.support.shop import NAMES, TALKS, WARES, conference, shop
from tests.support.site import Reply
from tests.support.town import COURSES, PDF, course, framed, town
from tests.support.zoo import folders, zoo

DOCS = Path(__file__).parents[2] / "docs"
PAGES = (
    "goals.md",
    "content.md",
    "rows.md",
    "sites.md",
    "refresh.md",
    "javascript.md",
    "review.md",
    "code.md",
)
HOW_TO = "".join((DOCS / name).read_text() for name in PAGES)

pytestmark = embedded_only


@pytest.fixture
def site(serve):
    return serve(town())


@pytest.fixture
def follow(forager, site, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def section(title, *, others=(), between=lambda: None):
        """`others` stand for the docs' further sites. `between` is called after each command."""
        text = HOW_TO.split(f"\n## {title}\n")[1].split("\n## ")[0]
        sites = iter([site, *others])
        for address in dict.fromkeys(re.findall(r"https://example\.\w+", text)):
            text = text.replace(address, next(sites).url)
        for name, content in re.findall(r"(?s)as `([\w.]+)`:\s+```\w+\n(.*?)```", text):
            Path(name).write_text(content)
        [script] = re.findall(r"(?s)```sh\n(.*?)```", text)
        results = []
        for line in script.replace("\\\n", "").splitlines():
            _, *words = shlex.split(line)
            words = [forager.newest()["id"] if word == "ID" else word for word in words]
            words += ["--delay", 0] if words[0] == "crawl" else []
            results.append(forager.afresh(*words))
            assert results[-1].returncode == 0, results[-1].stderr
            between()
        return results

    return section


def test_by_topic(follow, site):
    check, crawl = follow("By topic")
    assert re.match(r"\S+ is a goal, with a score of 0\.\d\d\.\n +topic +holds", check.stdout)
    assert goal_urls(crawl.stdout) == [f"{site.url}/news/batteries"]


def test_by_example(follow, site):
    Path("saved-courses").mkdir()
    for name in COURSES[:5]:
        Path("saved-courses", f"{name}.html").write_text(course(name))
    crawl, check = follow("By example")
    assert set(goal_urls(crawl.stdout)) == {f"{site.url}/courses/{name}" for name in COURSES}
    assert "Learned from 5 positive and 0 negative examples. Cross-validated" in crawl.stderr
    assert " is a goal" in check.stdout
    assert "2 negative examples. Cross-validated: F1" in check.stdout


def test_from_a_list(follow, site):
    crawl, show, _ = follow("From a list")
    found = {goal["target"] for goal in map(json.loads, crawl.stdout.splitlines())}
    assert found == {"Ada Byron", "Grace Hopper"}
    assert "Targets: 2 found, 1 missing." in crawl.stderr
    assert re.search(r"Charles Babbage +missing\n", show.stdout)
    rows = csv.DictReader(Path("people.targets.csv").read_text().splitlines())
    people = f"{site.url}/people"
    assert [row["url"] for row in rows] == [f"{people}/ada-byron", f"{people}/grace-hopper", ""]


def test_files(follow):
    follow("Files")
    saved = {path.name: path.read_bytes() for path in Path("downloads").iterdir()}
    assert saved == {"report.pdf": PDF, "get.csv": b"a,b\n1,2\n"}


def test_a_markdown_corpus(follow, site):
    teaser = "<h2><a href=/news/batteries>Old cells</a></h2><p>We recycled batteries."
    site.routes["/tag/battery-recycling"] = framed("Battery recycling", teaser)
    site.routes["/news/"] += "<a href=/tag/battery-recycling>More</a>"
    crawl, _ = follow("A Markdown corpus on one topic")
    assert "Listings on the topic, which are no goals: 1." in crawl.stderr
    [file] = Path("corpus").iterdir()
    assert file.name == "news-batteries.md"
    assert file.read_text().startswith(f'---\nurl: "{site.url}/news/batteries"\n')
    assert file.read_text().endswith("# Old cells\n\nWe recycled batteries. Recycle a battery!\n")


def test_passages_for_a_search_index(follow, site):
    site.routes["/news/batteries"] = framed("Old cells", "<h2 id=where>Where</h2><p>At the depot.")
    follow("Passages for a search index")
    chunks = list(map(json.loads, Path("chunks.jsonl").read_text().splitlines()))
    [chunk] = [each for each in chunks if "depot" in each["text"]]
    assert (chunk["url"], chunk["headings"]) == (
        f"{site.url}/news/batteries#where",
        ["Old cells", "Where"],
    )
    assert {f"{site.url}/courses/{name}" for name in COURSES} <= {each["url"] for each in chunks}


def test_pdf_reports_on_a_subject(follow, site):
    wells = pdf("Wells", "The groundwater has fallen. We measure the groundwater monthly.")
    site.routes["/report.pdf"] = served(pdf("Budget", "We spent less.", link="/2024/7.pdf"))
    site.routes["/2024/7.pdf"] = served(wells)
    follow("An agency's PDF reports on a subject")
    assert {path.name: path.read_bytes() for path in Path("reports").iterdir()} == {"7.pdf": wells}
    report = json.loads(Path("reports.jsonl").read_text())
    assert (report["title"], report["text"][:26]) == ("Wells", "Wells\nThe groundwater has ")


def test_by_selector(follow, site, forager):
    prices = {"kettle": "19.50 €", "teapot": "12.00 €"}
    for name, price in prices.items():
        product = f"<div class=product><img class=hero src={name}.png><b class=price>{price}</b>"
        site.routes[f"/shop/{name}"] = framed(name, product)
        site.routes["/"] += f"<a href=/shop/{name}>{name}</a>"
    follow("By selector")
    check = forager("check", f"{site.url}/shop/kettle", "--all", "--extract", "price=.price")
    assert re.search(r"price: +19.50 €", check.stdout)
    rows = csv.DictReader(Path("prices.csv").read_text().splitlines())
    assert sorted((row["name"], row["price"], row["picture"]) for row in rows) == [
        (name, price, f"{site.url}/shop/{name}.png") for name, price in prices.items()
    ]


def test_a_catalogue_by_one_example(follow, site):
    site.routes = shop()
    check, _, _ = follow("A catalogue by one example")
    assert re.search(r"price: +£12.99\n(?s:.*)price: +the text of p.price\n", check.stdout)
    header, *rows = load_workbook("catalogue.xlsx").active.values
    found = [[dict(zip(header, row, strict=True))[name] for name in NAMES] for row in rows]
    assert sorted(found) == sorted([name, float(price), size] for name, price, size in WARES)


def test_a_conferences_schedule(follow, site):
    site.routes = conference()
    follow("A conference's schedule")
    rows = csv.DictReader(Path("schedule.csv").read_text().splitlines())
    found = [(row["day"], row["time"], row["talk"], row["speaker"]) for row in rows]
    assert sorted(found) == sorted(TALKS)


def test_each_companys_email_address(follow, site, serve):
    credit = "<footer>Call +44 20 7946 0958. Website by <a href=mailto:hi@pixels.test>Pixels</a>"
    site.routes["/"] += f"<a href=/reach-us>Contact</a>{credit}"
    site.routes["/reach-us"] = framed("Contact", "Write to sales [at] steel [dot] test.") + credit
    others = [serve({"/": "<a href=mailto:info@bank.test>Write</a>"}), serve({"/": "Closed."})]
    follow("Each company's e-mail address", others=others)
    rows = csv.DictReader(Path("sites.csv").read_text().splitlines())
    assert [(row["company"], row["email"], row["phone"], row["status"]) for row in rows] == [
        ("First Steel", "sales@steel.test", "+442079460958", "found"),
        ("Second Bank", "info@bank.test", "", "found"),
        ("Third Foods", "", "", "not_found"),
    ]
    assert site.fetched == ["/", "/reach-us"]


def test_a_column_that_was_forgotten(follow, site):
    site.routes, requests = shop(), []
    _, refine = follow(
        "A column that was forgotten", between=lambda: requests.append(len(site.log))
    )
    goals = map(json.loads, refine.stdout.splitlines())
    assert sorted(goal["fields"]["weight"] or "" for goal in goals) == sorted(
        w or "" for *_, w in WARES
    )
    assert requests[0] == requests[1]


def test_the_careers_page_of_each_company(follow, site, serve):
    site.routes["/"] += "<a href=/work>Careers</a>"
    site.routes["/work"] = framed("Careers", "Join us.")
    others = [serve({"/": "We hire nobody."}), serve({"/": Reply(status=403)})]
    follow("The careers page of each company", others=others)
    rows = csv.DictReader(Path("sites.csv").read_text().splitlines())
    assert [(row["company"], row["sector"], row["status"], row["url"]) for row in rows] == [
        ("First Steel", "industry", "found", f"{site.url}/work"),
        ("Second Bank", "finance", "not_found", ""),
        ("Third Foods", "retail", "unreadable", ""),
    ]
    assert site.fetched == ["/", "/work"]


def test_a_weekly_watch(follow, site):
    def a_week_passes():
        site.routes["/news/"] += "<a href=/news/ferry>A new ferry</a>"
        site.routes["/news/ferry"] = framed("A new ferry", "It opens in May.")
        site.routes.pop("/news/batteries", None)

    crawl, refresh = follow("A weekly watch", between=a_week_passes)
    changes = {each["url"]: each["change"] for each in map(json.loads, refresh.stdout.splitlines())}
    assert changes == {f"{site.url}/news/ferry": "new", f"{site.url}/news/batteries": "gone"}
    unchanged = len(crawl.stdout.splitlines()) - 1
    assert "1 new, 0 changed, 1 gone" in refresh.stderr
    assert f"with {unchanged} unchanged, 0 not looked at." in refresh.stderr


def test_a_single_page_app_as_markdown(follow, site, forager):
    forager.env["FORAGER_BROWSER"] = chromium_path()
    site.routes = {"/": app("say(location.hash ? '<b>Boil</b> it.' : '<a href=#/use>Use</a>')")}
    _, crawl, _ = follow("A single-page app as Markdown")
    assert "Rendered in the browser: 2 of 2 pages." in crawl.stderr
    assert Path("corpus/use.md").read_text().endswith("**Boil** it.\n")


def test_a_threshold_that_was_too_strict(follow, site):
    site.routes = zoo(3)
    crawl, refine = follow("A threshold that was too strict")
    assert (crawl.stdout, len(goal_urls(refine.stdout))) == ("", 6)
    assert "The nearest page is" in crawl.stderr


def test_marking_pages(follow, site):
    site.routes = zoo(4)
    _, refine, search = follow("Marking pages")
    assert folders(map(json.loads, search.stdout.splitlines()))["cats"] == 4
    assert "/cars/" not in refine.stdout


def test_your_own_judge(follow, site):
    [crawl] = follow("Your own judge")
    assert set(goal_urls(crawl.stdout)) == {f"{site.url}/courses/{name}" for name in COURSES}
