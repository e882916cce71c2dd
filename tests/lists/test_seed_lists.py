"""Lists of sites, as people keep them."""

import csv
import io
import json
from pathlib import Path

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler import InputError
from crawler.lists.choice import NO_CHOICE, Choice
from crawler.lists.seeds import read_seeds
from crawler.spec.skipped import in_list_order

SAVED = Path(__file__).with_name("saved")
"""LibreOffice saved these."""
TWO = ["a.test", "b.test"]
NO_ADDRESSES = [
    *("", "-", "—", "?", "n/a", "N/A", "n.a.", "k.A.", "none", "None", "null", "NaN", "TBD"),
    *("t.b.d.", "#N/A", "#REF!", "#NAME?", "1.5", "12", "0", "12:30", "01.02.2024", "no website"),
    *("coming soon", "http//x", "htps://x.test", "http://", "https://n/a", "http://none", "www."),
    *("http://1.5", "ftp://x.test", "ada@x.test", "mailto:ada@x.test", "x.test y.test"),
]


def read(text, choice=NO_CHOICE, name="pasted"):
    return read_seeds(Path(name), choice, text.encode())


def book(*sheets):
    (workbook := openpyxl.Workbook()).remove(workbook.active)
    for title, *rows in sheets:
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    workbook.save(data := io.BytesIO())
    return data.getvalue()


@pytest.mark.parametrize("heading", ["Website", "Web", "Home page", "Webseite", "Auftritt", ""])
@pytest.mark.parametrize("rival", ["LinkedIn link", "URL", "Link"])
@pytest.mark.parametrize(
    "cell",
    [
        "https://www.social.test/company/{}",
        "https://{}.social.test/in/someone",
        "info@{}.test",
    ],
)
def test_the_column_of_distinct_sites_wins(heading, rival, cell):
    rows = [f"Firm {each},{cell.format(each)},{each}.test" for each in "ab"]
    listed = read("\n".join([f"Company,{rival},{heading}", *rows]))
    assert (listed.seeds, listed.skipped_seeds) == (TWO, [])
    assert listed.seed_columns[0] == {"Company": "Firm a", rival: cell.format("a")}
    assert listed.reading.column == (heading or "column 3")


@pytest.mark.parametrize(
    ("text", "column"),
    [
        ("Link,Website\ns.test/a,\ns.test/b,\ns.test/c,c.test", "Website"),
        ("Profile,Own\ns.test/a,a.test", "Own"),
        ("News,Website\nn.test/a,a.test\nm.test/b,\no.test/c,\np.test/d,", "Website"),
        ("Profile,Website\ns.test/a,h.test/view/a/\ns.test/b,h.test/view/b/", "Website"),
        ("domain,url\na.test,a.test/jobs\nb.test,b.test/jobs", "url"),
        ("url,note\nh.test/a,x.test\nh.test/b,\nh.test/c,", "url"),
        ("Name,Where\nShop.com,shop.test\nAcme,a.test\nZenith,z.test", "Where"),
        ("User,Where\nada.byron,a.test\nkonrad.zuse,\nalan.turing,", "Where"),
        ("Website,Other\n,a.test\nn/a,b.test", "Other"),
        (
            "Link,Own\n" + "s.test/a,\n" * 500 + "".join(f"s.test/a,{n}.test\n" for n in range(50)),
            "Own",
        ),
    ],
    ids=lambda value: value[:20],
)
def test_which_column_is_taken(text, column):
    assert read(text).reading.column == column


@pytest.mark.parametrize("cell", NO_ADDRESSES)
@pytest.mark.parametrize("place", [0, 1, 2])
@pytest.mark.parametrize("header", [[], ["Company\tWeb"]], ids=["bare", "headed"])
def test_a_row_without_an_address_keeps_its_place(cell, place, header):
    rows = ["Acme\ta.test", "Zenith\tb.test"]
    rows.insert(place, f"Idle\t{cell}")
    listed = read("\n".join(header + rows))
    [row] = listed.skipped_seeds
    assert (listed.seeds, row.number, row.value) == (TWO, place + 1, cell)
    assert list(row.columns.values()) == ["Idle"]


@pytest.mark.parametrize(
    ("cell", "reason"),
    [
        ("", "this row has no address"),
        ("n/a", "'n/a' is not a web address"),
        ("http//x.test", "'http//x.test' is not a URL; did you mean 'http://x.test'?"),
        ("https://ada:s3cret@x.test/", "a URL cannot hold a user or password"),
        ("x.test/" + "y" * 9000, "FORAGER_MAX_URL_LENGTH"),
    ],
    ids=lambda value: value[:20],
)
def test_each_skipped_row_has_its_reason(cell, reason):
    [row] = read(f"Firm,url\nA,a.test\nB,{cell}").skipped_seeds
    assert reason in row.reason
    assert "s3cret" not in row.model_dump_json()


@pytest.mark.parametrize(
    "seed",
    """localhost intranet:8080 http://intranet/ 10.0.0.1 127.0.0.1:81/a [::1]:80 wiki.corp A.TEST.
    münchen.test //a.test a.test/x;y a.test/@1,2 https://a.test/?q=a|b na.test""".split(),  # noqa: SIM905
)
def test_odd_addresses_that_are_right(seed):
    assert read(f"{seed}\n{seed}").seeds == [seed, seed]


@pytest.mark.parametrize(
    "text",
    [
        "a.test, b.test",
        "a.test,\nb.test,",
        "\ta.test\nb.test",
        "Our sites\na.test\nb.test",
        "Our sites:\n\nURL\na.test\nb.test",
        "# Sites, sorted\na.test\n#http://old.test\nb.test",
        "```\n\u200ea.test\u200b\n\x1b[31mb.test\x1b[0m\x00\n```",
        "Acme\ta.test\nZenith\tb.test",
        "Acme, a.test\nZenith, b.test",
        "Our sites\nAcme\ta.test\nZenith\tb.test",
        "Our sites\t\n\t\nAcme\ta.test\nZenith\tb.test",
        "Our sites\t\nFirm\tWeb\nAcme\ta.test\nZenith\tb.test",
        "Source:,https://crm.test/\nFirm,Website,Size\nAcme,a.test,1\nZenith,b.test,2",
        "Details,,Sales,\nFirm,Webseite,2023,2024\nAcme,a.test,1,2\nZenith,b.test,3,4",
        "# of staff,Auftritt\n1,a.test\n2,b.test",
        "Firm,Web\nAcme,a.test\nFirm,Web\nZenith,b.test",
        "sep=;\nFirm;Web;Size\nAcme, Inc.;a.test;1,5\nZenith;b.test;2,5",
        "| Firm | Web |\n|---|---|\n| Acme | a.test |\n| Zenith | b.test |",
        'Firm,Web,Note\nAcme,a.test,"open\nZenith,b.test,"x, y"',
        "Firm,Profile,Web\nAcme, Inc.,s.test/a,a.test\nZenith,s.test/b,b.test",
        '{"count": 2, "sites": [{"links": {"home": "a.test"}}, {"links": {"home": "b.test"}}]}',
        '[["Firm", "Web"], ["Acme", "a.test"], ["Zenith", "b.test"]]',
        '{"firm": "Acme", "web": "a.test"}\n"b.test"',
    ],
)
def test_layouts(text):
    listed = read(text)
    skipped = [row.value or row.columns for row in listed.skipped_seeds]
    # A title that nothing sets apart could be a firm without a site.
    assert (listed.seeds, skipped) in [(TWO, []), (TWO, [{"column 1": "Our sites"}])]


def test_a_wide_row_without_an_address_is_not_taken_for_the_header():
    listed = read("Firm,Web,\nIdle,under way,ask again\nAcme,a.test,")
    assert (listed.reading.header, listed.skipped_seeds[0].value) == (1, "under way")


@pytest.mark.parametrize(
    "text",
    ["a.test" + ",x" * 1000, "\n".join(json.dumps({n: "a.test"}) for n in range(1001))],
    ids=["csv", "json"],
)
def test_too_many_columns(text):
    with pytest.raises(InputError, match="more than 1,000 columns"):
        read(text)


def test_a_comma_parts_full_urls_from_their_notes():
    assert read("http://a.test/,Acme\nhttp://b.test/x,Zenith").seeds[1] == "http://b.test/x"
    assert read("http://a.test/x,Acme", name="a.csv").seeds == ["http://a.test/x"]


def test_no_cell_is_lost():
    listed = read("Note,Web,Note,,Note (2)\n1,a.test,2,3,4,5\n6,b.test")
    names = ["Note", "Note (2)", "column 4", "Note (2) (2)", "column 6"]
    assert [list(row) for row in listed.seed_columns] == [names, names]
    assert ["".join(row.values()) for row in listed.seed_columns] == ["12345", "6"]


def test_a_broken_json_line_is_one_skipped_row():
    listed = read('{"url": "a.test"}\n{"url": x}\n{"url": "b.test"}\nnull')
    assert (listed.seeds, [row.number for row in listed.skipped_seeds]) == (TWO, [2, 4])
    assert listed.skipped_seeds[0].reason.startswith("not valid JSON")


@pytest.mark.parametrize("column", ["Profile", "profile", "B", "2"])
def test_another_column_can_be_chosen(column):
    listed = read("Firm,Profile,Web\nA,s.test/a,a.test\nB,s.test/b,b.test", Choice(column))
    assert listed.seeds == ["s.test/a", "s.test/b"]
    assert listed.seed_columns[0] == {"Firm": "A", "Web": "a.test"}


def test_another_header_can_be_chosen():
    text = "Idle,under way\nAcme,a.test"
    assert read(text).seed_columns == [{"Idle": "Acme"}]
    assert read(text, Choice(header=0)).skipped_seeds[0].value == "under way"


@pytest.mark.parametrize(
    ("choice", "message"),
    [
        (Choice("Site"), "it has no column 'Site', only 'Firm', 'Web'"),
        (Choice("Firm"), "no row has a URL in the column 'Firm'; line 2: 'Acme' is not a web"),
        (Choice(sheet="Old"), "it has no sheet 'Old', because it is not a workbook"),
        (Choice(header=9), "line 9 is not one of its first 20 rows"),
    ],
)
def test_a_choice_that_gives_nothing(choice, message):
    with pytest.raises(InputError, match=message):
        read("Firm,Web\nAcme,a.test", choice)


@pytest.mark.parametrize("text", ["n/a\n-", "Firm,Email\nAcme,ada@a.test", "Acme\nZenith", "url"])
def test_a_list_without_an_address_is_refused(text):
    with pytest.raises(InputError, match=r"^pasted: (no row has a URL|it has no entries)"):
        read(text)


def test_the_sheet_with_the_list_is_taken_unless_another_is_chosen():
    notes = ["Notes", ["Source", "https://crm.test/"]]
    data = book(notes, ["Now", ["Auftritt"], ["a.test"], ["b.test"]], ["Old", ["c.test"]])
    listed = read_seeds(Path("a.xlsx"), content=data)
    assert (listed.seeds, listed.reading.sheets) == (TWO, ["Notes", "Now", "Old"])
    assert read_seeds(Path("a.xlsx"), Choice(sheet="old"), data).seeds == ["c.test"]


@pytest.mark.parametrize("path", sorted(SAVED.glob("firms*")), ids=lambda path: path.name)
def test_what_libreoffice_saves(path):
    listed = read_seeds(path)
    assert listed.seeds == ["https://acme.test/", "www.zenith.test"]
    assert [(row["Company"], row["Growth"], row["Founded"]) for row in listed.seed_columns] == [
        ("Acme, Inc.", "-3.5", "2001-02-03"),
        ('Café "Zénith"', "7", "2010-06-07"),
    ]
    skipped = [(row.number, row.columns["Company"]) for row in listed.skipped_seeds]
    assert skipped == [(2, "Müller & Söhne"), (4, "Total")]
    assert (listed.reading.column, listed.reading.header) == ("Webseite", 3)


@pytest.mark.parametrize(
    ("start", "delimiter", "encoding"),
    [("", ",", "utf-8-sig"), ("sep=;\r\n", ";", "cp1252"), ("", "\t", "utf-16")],
)
def test_what_excel_saves(start, delimiter, encoding):
    rows = [["Firma", "Webseite", ""], ["Müller, Söhne\nKöln", "a.test", ""], ["", "", ""]]
    csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(rows)
    listed = read_seeds(Path("a.csv"), content=(start + text.getvalue()).encode(encoding))
    assert listed[:3] == (["a.test"], [{"Firma": "Müller, Söhne\nKöln"}], [])


def test_an_address_behind_a_cells_words():
    listed = read_seeds(SAVED / "linked.xlsx")
    assert listed.seeds == ["https://acme.test/jobs", "https://zenith.test/", "typed.test"]
    assert listed.seed_columns[0] == {"Company": "Acme", "Site": "Visit"}
    assert [row.columns["Company"] for row in listed.skipped_seeds] == ["Idle"]
    assert read_seeds(SAVED / "linked.xls").seeds[0] == "https://acme.test/jobs"


NOTES = st.text('ab é1,;\t"|\n#', max_size=8).map(lambda text: f"x{text}x")
ROWS = st.lists(st.tuples(NOTES, st.none() | st.sampled_from(NO_ADDRESSES)), max_size=6)


@given(ROWS, st.sampled_from([*",;\t", "json"]), st.sampled_from(["Web", "Auftritt"]))
def test_every_row_comes_back_in_its_place(rows, form, heading):
    cells = [(note, f"s{n}.test" if bad is None else bad) for n, (note, bad) in enumerate(rows)]
    cells.append(("last", "last.test"))
    text = io.StringIO()
    if form == "json":
        json.dump([{"Firm": note, heading: web} for note, web in cells], text)
    else:
        csv.writer(text, delimiter=form).writerows([("Firm", heading), *cells])
    listed = read(text.getvalue())
    used = zip(listed.seed_columns, listed.seeds, strict=True)
    back = [
        row if isinstance(row, tuple) else (row.columns, row.value)
        for row in in_list_order(used, listed.skipped_seeds)
    ]
    assert back == [({"Firm": note}, web) for note, web in cells]
    assert len(listed.skipped_seeds) == sum(bad is not None for _, bad in rows)
