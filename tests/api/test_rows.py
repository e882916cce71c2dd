"""Samples and records over REST, and in the dashboard."""

import threading
from html import escape

from openpyxl import load_workbook
from playwright.sync_api import expect

from tests.support.dashboard import press, sign_in
from tests.support.shop import WARES, shop

MARKUP = "<img src=x onerror=alert(1)>"


def test_a_sample_is_checked_at_once_and_the_workers_read_by_it(api, serve, spec):
    site = serve(shop())
    sample = {"url": f"{site.url}/", "values": {"name": "Tea pot", "price": "£24"}}
    asked = spec(site.url, sample=sample)
    del asked["goal"]
    [error] = api.post("/crawls", json=asked).json()["errors"]
    assert (error["field"], error["detail"][-8:]) == ("sample.values.price", "'£24.00'")

    sample["values"]["price"] = "24.00"
    records = [{"name": name, "price": price} for name, price, _ in WARES]
    assert api.post("/check", json={"url": site.url, "sample": sample}).json()["records"] == records
    created = api.post("/crawls", json=asked, headers={"Idempotency-Key": site.url})
    crawl = api.wait(path := created.headers["Location"])
    assert [goal["records"] for goal in api.items(f"{path}/goals")] == [records]
    assert crawl["spec"]["sample"] == sample

    site.log.clear()
    again = api.post("/crawls", json=asked, headers={"Idempotency-Key": site.url})
    refined = api.post(f"{path}/refine", json={"sample": {"values": {"link": "/shop/tea-pot"}}})
    api.wait(path := refined.headers["Location"])
    [goal] = api.items(f"{path}/goals")
    assert goal["records"][0] == records[0] | {"link": f"{site.url}/shop/blue-mug"}
    assert (again.json()["id"], site.log) == (crawl["id"], [])


def test_a_sample_is_behind_the_guard(start_server, serve, spec):
    site = serve(shop())
    sample = {"url": site.url, "values": {"name": "Tea pot"}}
    with start_server("--workers", 0) as api:
        [error] = api.post("/crawls", json=spec(site.url, sample=sample)).json()["errors"]
    assert "FORAGER_ALLOW_NETWORKS" in error["detail"]
    assert site.log == []


def test_a_table_is_tried_filled_refined_and_exported(tab, api, serve):
    site, may_end = serve(shop([*WARES, (escape(MARKUP), "1.00", None)])), threading.Event()
    jug = site.routes["/shop/milk-jug"]
    site.routes["/shop/milk-jug"] = lambda _: may_end.wait(25) and jug
    site.routes["/"] += "<a href=/shop/odd>More</a>"
    site.routes["/shop/odd"] = jug.replace("Milk jug", escape(MARKUP))
    tab.goto("/")
    sign_in(tab, api.token)
    tab.get_by_role("link", name="New crawl").click()
    tab.get_by_role("radio", name="As a table").check()
    tab.get_by_label("Sample page").fill(f"{site.url}/shop/blue-mug")
    values = tab.get_by_label("Values on it")
    values.fill("name = Blue mug\nprice=£12.98")
    press(tab, "Try")
    expect(tab.get_by_text("the nearest text is '£12.99'")).to_be_visible()
    values.fill("name = Blue mug\nprice=£12.99")
    press(tab, "Try")
    expect(tab.get_by_role("cell")).to_have_text(["Blue mug", "£12.99"])
    expect(tab.get_by_text("price: the text of p.price.")).to_be_visible()

    press(tab, "Start crawl")
    table = tab.get_by_role("region", name="Table")
    expect(table.get_by_role("row").filter(has_text="Tea pot")).to_contain_text("£24.00")
    expect(table.get_by_role("row").filter(has_text="Milk jug")).to_have_count(0)
    may_end.set()
    expect(table.get_by_text("5 rows.")).to_be_visible()
    expect(table.get_by_role("cell", name=MARKUP, exact=True)).to_be_visible()

    press(tab, "Refine")
    tab.get_by_label("Values on it").fill("weight=350 g")
    press(tab, "Judge again")
    expect(table.get_by_role("columnheader")).to_have_text(["name", "price", "weight", "From"])
    expect(table.get_by_role("row").filter(has_text="Gift card")).to_contain_text("(nothing)")
    press(tab, "Export")
    tab.get_by_label("Format").select_option("xlsx")
    with tab.expect_download() as download:
        press(tab, "Download")
    with download.value.path().open("rb") as file:
        assert 12.99 in {cell for row in load_workbook(file).active.values for cell in row}
