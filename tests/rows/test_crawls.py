"""Samples, kinds and lists in whole crawls, with their exports and refinements."""

import csv
import io
import json
from datetime import datetime
from itertools import pairwise

import pytest
from openpyxl import load_workbook

from crawler import InputError
from crawler.records import NO_BODY
from crawler.store.exports import sheet, xlsx
from tests.support.browser import chromium_path
from tests.support.marks import embedded_only
from tests.support.rows import framed
from tests.support.shop import WARES, path_of, shop, ware
from tests.support.site import Reply, redirect

MUG = {"name": "Blue mug", "price": "£12.99"}
PRICES = {name: f"£{price}" for name, price, _ in WARES}
CARDS = {"each": ".card", "extract": {"name": "a", "price": ".price"}}


@pytest.fixture
def site(serve):
    return serve(shop())


def sample(site, **values):
    return {"url": f"{site.url}/shop/blue-mug", "values": values or MUG}


def column(goals, name):
    return {goal.fields["name"]: goal.fields[name] for goal in goals}


def csv_rows(crawls, crawl, format="csv"):
    return list(csv.DictReader(io.StringIO(b"".join(crawls.export(crawl.id, format)).decode())))


def workbook(crawls, crawl):
    return load_workbook(io.BytesIO(b"".join(crawls.export(crawl.id, "xlsx"))))


def test_the_pages_that_are_built_like_the_sample_are_the_goals(run, crawls, site):
    crawl, goals = run(site.url, goal=None, sample=sample(site))
    assert column(goals, "price") == column(crawls.goals(crawl.id), "price") == PRICES
    assert crawl.requests == len(site.log)
    assert crawls.get(crawl.id).model_dump(mode="json")["spec"]["sample"] == sample(site)


@embedded_only
def test_a_crawl_steers_towards_them(run, serve):
    site = serve(shop(notes=60))
    steered = {"strategy": "auto", "concurrency": 1, "budget": {"pages": 6}}
    _, goals = run(site.url, goal=None, sample=sample(site), **steered)
    assert column(goals, "price") == PRICES


@embedded_only
def test_another_goal_gets_the_fields_and_may_ask_for_them(run, site):
    goal = {"url": "about|jug"}
    _, goals = run(site.url, goal=goal, record="product")
    assert column(goals, "price") == {"About us": None, "Milk jug": "8.50"}
    _, goals = run(site.url, goal=goal | {"has_record": True}, record="product")
    assert column(goals, "price") == {"Milk jug": "8.50"}


@embedded_only
@pytest.mark.parametrize(
    ("path", "values", "field", "said"),
    [
        ("/shop/blue-mug", {"price": "£12.98"}, "sample.values.price", "nearest text is '£12.99'"),
        ("/gone", MUG, "sample.url", "HTTP 404"),
        ("/a.txt", MUG, "sample.url", "it is text/plain, not HTML"),
    ],
)
def test_a_wrong_sample_is_refused_before_the_crawl(crawls, spec, site, path, values, field, said):
    site.routes["/a.txt"] = Reply("Blue mug", headers={"Content-Type": "text/plain"})
    with pytest.raises(InputError, match=said) as refusal:
        crawls.start(spec(site.url, sample={"url": site.url + path, "values": values}))
    assert ([each.field for each in refusal.value.faults], site.fetched) == ([field], [path])
    assert crawls.list() == []


@embedded_only
@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ({"goal": None}, "goal: Field required"),
        ({"goal": {"has_record": True}}, "goal: has_record needs sample, record or each"),
        ({"record": "car"}, "record: Input should be 'product'"),
        ({"each": "li"}, "each: say with extract what to take"),
        ({"each": "li[" + "(", "extract": {"a": "b"}}, "each: .* is not a valid CSS selector"),
        ({"sample": {"url": "a.test", "values": {}}}, "sample.values: give at least one"),
        ({"sample": {"url": "a.test", "values": {"a": 1.5}}}, "sample.values.a: give it as text"),
        ({"sample": {"url": "a.test", "values": {"a": " "}}}, "sample.values.a: give the value"),
        ({"sample": {"url": "a.test", "values": MUG}, "extract": {"name": "b"}}, "'name' is also"),
        ({"sample": {"url": "a.test", "values": {"a": "b"}}, **CARDS}, "finds its own items"),
    ],
)
def test_a_spec_that_cannot_work_says_why(crawls, spec, fields, said):
    with pytest.raises(InputError, match=said):
        crawls.start(spec("a.test", **fields))


@embedded_only
def test_a_sample_may_be_saved_redirected_or_rendered(run, site):
    saved = {"url": f"{site.url}/shop/old", "html": ware(*WARES[0]), "values": MUG}
    assert column(run(site.url, goal=None, sample=saved)[1], "price") == PRICES
    assert "/shop/old" not in site.log

    site.routes["/p"] = redirect("/deep/page")
    site.routes["/deep/page"] = "<h1>Mug</h1><img src=mug.png>"
    moved = {"url": f"{site.url}/p", "values": {"picture": f"{site.url}/deep/mug.png"}}
    [goal] = run(f"{site.url}/p", goal={"all": True}, sample=moved)[1]
    assert goal.fields == moved["values"]

    site.routes["/app"] = "<p id=a></p><script>a.textContent = 'Shown' + ' late'</script>"
    late = {"url": f"{site.url}/app", "values": {"text": "Shown late"}}
    browser = {"browser": chromium_path()}
    [goal] = run(late["url"], goal=None, sample=late, render="auto", configure=browser)[1]
    assert goal.fields == late["values"]


@embedded_only
def test_the_delay_holds_between_the_sample_and_the_crawl(run, site):
    run(site.url, sample=sample(site), politeness={"delay": 1.5}, budget={"pages": 1})
    assert min(later - earlier for earlier, later in pairwise(site.times)) > 1.2


def test_records_are_in_the_goal_and_in_each_export(run, crawls, site):
    crawl, [goal] = run(site.url, goal=None, budget={"pages_per_site": 9}, **CARDS)
    records = [{"name": name, "price": price} for name, price in PRICES.items()]
    assert (goal.fields, goal.records) == ({}, records)
    assert json.loads(b"".join(crawls.export(crawl.id)))["records"] == records
    assert crawls.page(crawl.id, goal.page_number).records == records
    rows = csv_rows(crawls, crawl)
    assert [(r["url"], r["name"], r["price"]) for r in rows] == [
        (goal.url, *e) for e in PRICES.items()
    ]
    [answer] = csv_rows(crawls, crawl, "sites.csv")
    assert answer["price"].split("\n") == list(PRICES.values())


CELLS = {
    "12": 12,
    "-0.50": -0.5,
    "1,299.00": 1299,
    "£1,299.50": 1299.5,
    "1.299,50 €": 1299.5,
    "2024-05-01": datetime(2024, 5, 1),
    "2024-05-01T19:30:00+02:00": datetime(2024, 5, 1, 19, 30),
    **{
        text: text
        for text in (
            *("=1+1", "+442079460958", "@SUM(A1)", "{=A1}", "http://a.test/", "1e5", "1.299 €"),
            *("3,5", "2024-13-45", "<r><t>x</t></r>", "_x000A_", "TRUE"),
        )
    },
}


@embedded_only
def test_a_workbook_has_typed_cells_and_no_formula(run, crawls, serve, monkeypatch):
    items = (
        f"<li><b>{text.replace('<', '&lt;')}</b><i>{n:02}</i><u>{n}</u>"
        for n, text in enumerate(CELLS)
    )
    site = serve({"/": f"<title>=HYPERLINK(1)</title>{''.join(items)}<li><b>{'x' * 40_000}"})
    crawl, _ = run(site.url, goal=None, each="li", extract={"value": "b", "room": "i", "sku": "u"})
    monkeypatch.setattr(xlsx, "MAX_ROWS", 12)
    pages = workbook(crawls, crawl).worksheets
    header = [cell.value for cell in pages[0][1]]
    *rows, long = (
        dict(zip(header, row, strict=True)) for page in pages for row in page.iter_rows(2)
    )
    values = [row["value"].value for row in rows]
    assert [each.replace("_x005F", "") if isinstance(each, str) else each for each in values] == [
        *CELLS.values()
    ]
    assert {cell.data_type for row in rows for cell in row.values()} == {"s", "n", "d"}
    assert [rows[3]["value"].number_format, rows[0]["score"].value] == ['"£"#,##0.00', 1]
    assert [rows[11][name].value for name in ("room", "sku")] == ["11", "11"]
    assert (len(long["value"].value), long["value"].value.endswith(xlsx.CUT)) == (32_767, True)
    assert csv_rows(crawls, crawl)[7]["value"] == "'=1+1"


@embedded_only
def test_facts_get_a_column_for_each_label(run, crawls, serve, monkeypatch):
    facts = "<ul><li>title: A<li>Size: {}<li>{}: yes</ul><a href=/2>Next</a>"
    site = serve({"/": facts.format("S", "Boxed"), "/2": facts.format("L", "Glazed")})
    crawl, _ = run(site.url, goal=None, record="facts")
    rows = [list(row.items())[-4:] for row in csv_rows(crawls, crawl)]
    assert rows[1] == [("fields.title", "A"), ("Size", "L"), ("Boxed", ""), ("Glazed", "yes")]
    monkeypatch.setattr(sheet, "MAX_FACTS", 3)
    assert csv_rows(crawls, crawl)[1]["more facts"] == "Glazed: yes"


def test_a_refinement_adds_corrects_and_takes_out_fields_without_a_request(run, crawls, site):
    first, _ = run(site.url, goal=None, sample=sample(site), extract={"made": "td"})
    site.log.clear()

    def refine(earlier, **changes):
        running = crawls.refine(earlier.id, **changes)
        assert [goal.fields for goal in running] == [
            g.fields for g in crawls.goals(running.crawl.id)
        ]
        return running.crawl

    added = refine(first, sample={"values": {"weight": "350 g", "price": "12.99"}})
    other = {"url": site.url + path_of("Tea pot"), "values": {"made": "Stoke", "code": "077"}}
    last = refine(added, sample=other, extract={"name": "title"}, without_fields=["weight"])
    assert column(crawls.goals(first.id), "price") == PRICES
    assert column(crawls.goals(added.id), "weight") == {name: weight for name, _, weight in WARES}
    assert site.log == []

    crawls.delete(first.id)
    crawls.delete(added.id)
    refreshed = crawls.refresh(last.id)
    assert list(refreshed) == []
    crawls.delete(last.id)
    jug = {"price": "8.50", "made": "Stoke", "code": "087", "name": "Milk jug | The shop"}
    assert jug in [goal.fields for goal in crawls.goals(refreshed.crawl.id)]
    assert all(
        crawls.page(refreshed.crawl.id, g.page_number).text
        for g in crawls.goals(refreshed.crawl.id)
    )


@embedded_only
def test_two_refinements_of_one_crawl_each_have_their_own_fields(run, crawls, site):
    first, _ = run(site.url, goal={"url": "mug"}, extract={"name": "h1"}, keep_bodies="all")
    by_kind = list(crawls.refine(first.id, {"url": "shop"}, record="product"))
    as_before = list(crawls.refine(first.id, {"url": "shop"}))
    assert column(by_kind, "price") == {name: price for name, price, _ in WARES}
    assert {tuple(goal.fields.items()) for goal in as_before} == {(("name", n),) for n in PRICES}


@embedded_only
def test_a_refinement_says_what_it_cannot_read(run, crawls, site):
    crawl, _ = run(site.url, goal=None, sample=sample(site))
    for changes, said in [
        ({"sample": {"values": {"weight": "35 g"}}}, "the nearest text is '350 g'"),
        ({"sample": {"url": f"{site.url}/notes/1", "values": {"a": "hot"}}}, "was not kept"),
        ({"without_fields": ["sku"]}, "no selector and no sample gives a field 'sku'"),
    ]:
        with pytest.raises(InputError, match=said):
            crawls.refine(crawl.id, **changes)

    listed, _ = run(site.url, goal=None, sample={"url": site.url, "values": MUG})
    with pytest.raises(InputError, match="give those of an item that is not the first"):
        crawls.refine(listed.id, sample={"values": {"heading": "Welcome"}})
    second = {"heading": "Welcome", "name": "Tea pot", "price": "£24.00"}
    [goal] = crawls.refine(listed.id, sample={"values": second})
    assert [each["heading"] for each in goal.records] == ["Welcome"] * 4

    bare, _ = run(site.url, goal={"url": "shop"}, extract={"name": "td"}, keep_bodies="none")
    with pytest.raises(InputError, match="has kept no bodies"):
        crawls.refine(bare.id, extract={"name": "h1"})
    list(running := crawls.refine(bare.id, extract={"name": "h1"}, pages=3))
    goals = {goal.fields["name"]: goal.note for goal in crawls.goals(running.crawl.id)}
    assert goals.pop(None) == NO_BODY
    assert [(name in PRICES, note) for name, note in goals.items()] == [(True, None)] * 3


@embedded_only
def test_a_refresh_sees_a_change_in_a_record(run, crawls, serve):
    site = serve({"/": framed("<p class=card><a href=/ data-price=1>Mug</a>")})
    crawl, _ = run(site.url, goal=None, each=".card", extract={"price": "a@data-price"})
    site.routes["/"] = site.routes["/"].replace("price=1", "price=2")
    [goal] = crawls.refresh(crawl.id)
    assert (goal.change, goal.records) == ("changed", [{"price": "2"}])


@embedded_only
def test_the_command_line_checks_any_page_and_names_each_mistake(forager, site):
    flags = "--sample", f"{site.url}/shop/blue-mug", "--value", "name=Blue mug", "--delay", 0
    about = forager("check", f"{site.url}/about", *flags, "--value", "weight=350 g", "--json")
    check = json.loads(about.stdout)
    assert (check["is_goal"], check["learned"]["weight"]) == (
        False,
        "the text of td, labelled 'Weight'",
    )
    assert check["fields"] == {"name": "About us", "weight": None}
    listed = forager("check", site.url, "--each", ".card", "--extract", "name=a", "--delay", 0)
    assert listed.stdout.endswith("\nname\nBlue mug\nTea pot\nGift card\nMilk jug\n")
    for words, said in [
        (
            [*flags, "--value", "price=£13"],
            "'£13' is not on the sample: the nearest text is '£12.99'",
        ),
        ([*flags, "--value", "name=Mug"], "--value has the name 'name' twice"),
        ([*flags, "--value", "£12.99"], "--value takes NAME=TEXT"),
        (flags[:2], "--sample needs what you see on it"),
        (flags[2:], "--value needs --sample"),
    ]:
        refused = forager("crawl", site.url, "--pages", 5, *words)
        assert (refused.returncode, said in refused.stderr) == (2, True), refused.stderr
