"""Lists over REST and in the dashboard's form."""

import re
from base64 import b64encode
from pathlib import Path

import pytest
from playwright.sync_api import expect

from tests.support.dashboard import press, sign_in, want_gold

SAVED = Path(__file__).parents[1] / "lists" / "saved"


@pytest.fixture
def form(tab, api):
    tab.goto("/")
    sign_in(tab, api.token)
    tab.get_by_role("link", name="New crawl").click()
    want_gold(tab)
    return tab


@pytest.fixture
def firms(serve):
    """A list in which the sites are third, with the profiles' host and the sites."""
    shared, one, other = (serve({"/": "sand"}) for _ in range(3))
    rows = [
        ["Firms to watch", "", ""],
        ["Company", "LinkedIn link", "Webseite"],
        ["Acme", f"{shared.url}/acme", one.url],
        ["<b>Idle</b>", f"{shared.url}/idle", "n/a"],
        ["Zénith", f"{shared.url}/zenith", other.url],
    ]
    return rows, shared, [one.url, other.url]


def started(tab, api):
    press(tab, "Start crawl")
    expect(tab).to_have_url(re.compile("#/crawls/"))
    return api.read(tab.url.partition("#")[2])["spec"]


def copy(tab):
    tab.get_by_role("link", name="Copy").click()
    expect(tab.get_by_label("Seed URLs")).not_to_have_value("")


def upload(tab, kind, content):
    file = {"name": "list.csv", "mimeType": "text/csv", "buffer": content}
    tab.get_by_label(f"A file of {kind}").set_input_files(file)


def test_the_route_says_what_it_took_and_takes_a_choice(api):
    content = b64encode((SAVED / "firms.xlsx").read_bytes()).decode()
    file = {"kind": "seeds", "name": "firms.xlsx", "content": content}
    listed = api.post("/lists", json=file).json()
    assert [row["number"] for row in listed["skipped_seeds"]] == [2, 4]
    assert listed["reading"]["summary"] == (
        "2 URLs from the column 'Webseite' of the sheet 'Firms', with the header on line 3"
    )
    assert len(api.post("/lists", json=file | {"column": "B"}).json()["seeds"]) == 3
    refused = api.post("/lists", json=file | {"sheet": "Old"})
    assert (refused.status_code, refused.json()["detail"]) == (
        422,
        "firms.xlsx: it has no sheet 'Old', only 'Firms', 'Read me'",
    )


@pytest.mark.parametrize("is_pasted", [False, True], ids=["uploaded", "pasted"])
def test_a_list_is_read_shown_and_copied(form, api, firms, is_pasted):
    rows, shared, sites = firms
    if is_pasted:
        form.get_by_label("Seed URLs").fill("\n".join(map("\t".join, rows)))
    else:
        upload(form, "seeds", "\r\n".join(map(";".join, rows)).encode("cp1252"))
    expect(form.get_by_text("2 URLs from the column 'Webseite'")).to_be_visible()
    expect(form.get_by_text("Entry 2: 'n/a' is not a web address")).to_be_visible()
    spec = started(form, api)
    assert (spec["seeds"], spec["seed_columns"][1]["Company"]) == (sites, "Zénith")
    [skipped] = spec["skipped_seeds"]
    assert (skipped["number"], skipped["columns"]["Company"]) == (2, "<b>Idle</b>")

    copy(form)
    assert started(form, api) == spec
    copy(form)
    seeds = form.get_by_label("Seed URLs")
    seeds.fill(f"{seeds.input_value()}\n")  # the text is read anew
    assert (started(form, api), shared.log) == (spec, [])


def test_another_column_is_chosen_and_holds_over_an_edit(form, api, firms):
    rows, shared, _ = firms
    upload(form, "seeds", "\n".join(map(",".join, rows)).encode())
    column, seeds = form.get_by_label("Column"), form.get_by_label("Seed URLs")
    column.select_option("Company")
    expect(seeds).to_have_accessible_description(re.compile("no row has a URL in the column"))
    column.select_option("LinkedIn link")
    expect(form.get_by_text("3 URLs from the column 'LinkedIn link'")).to_be_visible()
    seeds.fill(f"{seeds.input_value()}\n{shared.url}/more")
    names = ["acme", "idle", "zenith", "more"]
    assert started(form, api)["seeds"] == [f"{shared.url}/{name}" for name in names]


def test_another_sheet_is_chosen(form):
    form.get_by_label("A file of seeds").set_input_files(SAVED / "firms.ods")
    form.get_by_label("Sheet", exact=True).select_option("Read me")
    expect(form.get_by_label("Seed URLs")).to_have_value(re.compile("crm.test/report"))


def test_pasted_targets_with_a_header_that_is_chosen(form, api, serve):
    form.get_by_label("Seed URLs").fill(serve({"/": "sand"}).url)
    form.get_by_role("radio", name="From a list").check()
    form.get_by_label("Names to find").fill("Fach\tWer\nmaths\tAda Byron\nlogic\tTBD")
    panel = form.get_by_role("group", name="Which pages count")
    panel.get_by_label("Header").select_option("1")
    panel.get_by_label("Column").select_option("Wer")
    expect(panel).to_contain_text("1 name from the column 'Wer', with the header on line 1.")
    goal = started(form, api)["goal"]
    assert goal["targets"] == [{"name": "Ada Byron", "description": "maths"}]
    assert [(row["number"], row["value"]) for row in goal["skipped_targets"]] == [(2, "TBD")]
    expect(form.get_by_role("region", name="Targets")).to_contain_text("1 missing, 1 skipped.")
    copy(form)
    assert started(form, api)["goal"] == goal


def test_typing_does_not_ask_for_the_token(tab):
    tab.goto("/#/new")
    with tab.expect_response(lambda answer: answer.status == 401):
        tab.get_by_label("Seed URLs").fill("a.test")
    want_gold(tab)
    expect(tab.get_by_label("API token")).to_have_count(0)
