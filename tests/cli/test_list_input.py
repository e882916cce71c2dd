import csv
import io
from datetime import datetime

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler import InputError
from crawler.cli.inputs.examples import read_examples
from crawler.lists.seeds import read_seeds
from crawler.lists.targets import read_targets

TWO = [("Émile Baudot", "telegraphs, Paris"), ("Byron, Ada", "")]


@pytest.fixture
def file(tmp_path):
    def write(content, name="list.csv"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    return write


def pairs(path):
    return [(target.name, target.description) for target in read_targets(path).targets]


def read_urls(path):
    return read_seeds(path).seeds


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(file, encoding, ending):
    text = 'name,description\nÉmile Baudot,"telegraphs, Paris"\n"Byron, Ada",\n'
    assert pairs(file(text.replace("\n", ending).encode(encoding))) == TWO


@pytest.mark.parametrize(("name", "encoding"), [("Пушкин", "cp1251"), ("山田太郎", "cp932")])
def test_other_code_pages_are_read_and_named(file, name, encoding):
    listed = read_targets(file(f"name\n{name}\n".encode(encoding)))
    assert listed.targets[0].name == name
    assert listed.reading.summary.endswith(f"read as {listed.reading.encoding}")


def test_markup_in_a_cell_does_not_set_the_encoding(file):
    assert pairs(file("name,about\nZoë,<meta charset=koi8-r>")) == [
        ("Zoë", "<meta charset=koi8-r>")
    ]


@pytest.mark.parametrize(
    "text",
    [
        "NAME;Description\nÉmile Baudot;telegraphs, Paris\n;\n\nByron, Ada;",
        "sep=;\nname;description;;\nÉmile Baudot;telegraphs, Paris;;\nByron, Ada",
        "Names\n\nid\tdescription\t Name \n1\ttelegraphs, Paris\tÉmile Baudot\n2\t\tByron, Ada",
        'Our list, 2026,\n"name" , "field", city\nÉmile Baudot, telegraphs, Paris\n"Byron, Ada" ,,',
        'First name,Last_Name,about\nÉmile,Baudot,"telegraphs,\nParis"\n"Byron,",Ada',
        '// ours\n{"Name": "Émile Baudot", "description": "telegraphs, Paris"}\n\n"Byron, Ada"\n',
        '[\n {"name": "Émile Baudot",\n "about": "telegraphs, Paris"},\n {"name": "Byron, Ada"}\n]',
    ],
)
def test_layouts(file, text):
    assert pairs(file(text)) == TWO


@pytest.mark.parametrize("top", ["", "# people\n", "Our list\nName\n"])
def test_a_name_per_line(file, top):
    path = file(f'{top} Émile Baudot \n\nByron, Ada\n"A ""B"" C"', "list.txt")
    assert [name for name, _ in pairs(path)] == ["Émile Baudot", "Byron, Ada", 'A "B" C']


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("name\n???", "no row has a name in the column 'name'; line 2: '[?]+' is not a name"),
        ('[\n{"name": "A"},\n{\n"name": }]', "line 4: not valid JSON"),
        ("description\nmaths", "it has no column of names"),
        (b"PK\x03\x04", "no workbook that can be read"),
        (b"%PDF\x00\x01\x02\x03", "not text in a known encoding; save it as UTF-8"),
        ("name\nAda".encode("utf-16-le"), "not text in a known encoding; save it as UTF-8"),
        ("name\n\n", "it has no entries"),
        ("", "it has no entries"),
    ],
)
def test_a_list_that_gives_nothing_names_the_cause(file, content, message):
    with pytest.raises(InputError, match=message):
        read_targets(file(content))


SCRAPS = st.sampled_from(
    [b"name", b"url", b"\xff\xfe", b"a.test", *(bytes([c]) for c in b'\n\r\0,;"{[]}#\xe9 ')]
)


@given(st.lists(SCRAPS, max_size=12).map(b"".join), st.sampled_from([pairs, read_urls]))
def test_any_bytes_give_entries_or_an_error_that_names_the_file(tmp_path_factory, content, read):
    (path := tmp_path_factory.getbasetemp() / "scraps.csv").write_bytes(content)
    try:
        outcome = len(read(path)) > 0
    except InputError as error:
        outcome = str(path) in str(error)
    assert outcome


CELLS = st.text('ab é,;\t"|\n', max_size=8).map(lambda text: f"x{text}x")


@given(st.lists(st.tuples(CELLS, CELLS), min_size=1, max_size=4), st.sampled_from(",;\t"))
def test_what_a_spreadsheet_writes_is_read_back(tmp_path_factory, rows, delimiter):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows([("Name", "Description"), *rows])
    (path := tmp_path_factory.getbasetemp() / "written.csv").write_bytes(text.getvalue().encode())
    written = [tuple(" ".join(cell.split()) for cell in row) for row in rows]
    assert pairs(path) == list(dict.fromkeys(written))


@pytest.mark.parametrize(
    "text",
    [
        "# seeds\nhttp://a.test/x;y\n\nb.test\n",
        "Our sites\nName,URL\nA,http://a.test/x;y\nB,b.test",
        '["http://a.test/x;y", "b.test"]',
    ],
)
def test_seeds(file, text):
    assert read_urls(file(text)) == ["http://a.test/x;y", "b.test"]


def test_examples_are_urls_pages_folders_or_lists(file, tmp_path):
    file("<meta charset=latin1><p>é".encode("latin-1"), "pages/a.html")
    file("<title>b</title>", "pages/deep/b")
    for aside in ("a_files/ad.html", ".c.html", "style.css"):
        file("<p>aside", f"pages/{aside}")
    given = ["a.test/x.html", tmp_path / "pages", file("http://b.test/", "urls.txt")]
    assert read_examples(list(map(str, given))) == [
        {"url": "a.test/x.html"},
        {"html": "<meta charset=latin1><p>é"},
        {"html": "<title>b</title>"},
        {"url": "http://b.test/"},
    ]
    with pytest.raises(InputError, match=r"cannot read missing\.html"):
        read_examples(["missing.html"])


@pytest.fixture
def workbook(tmp_path):
    def write(*sheets, name="list.xlsx", start=(1, 1)):
        (book := openpyxl.Workbook()).remove(book.active)
        for rows in sheets:
            sheet = book.create_sheet()
            for row, cells in enumerate(rows, start[0]):
                for column, value in enumerate(cells, start[1]):
                    sheet.cell(row, column, value)
        book.save(tmp_path / name)
        return tmp_path / name

    return write


@pytest.mark.parametrize("start", [(1, 1), (3, 2)])
@pytest.mark.parametrize("before", [[], [[]], [[["Read me", "first"]]]])
def test_a_workbook(workbook, start, before):
    rows = [["Our list"], [], ["Name", "Field", "City"], ["Émile Baudot", "telegraphs", "Paris"]]
    assert pairs(workbook(*before, [*rows, [], ["Byron, Ada"]], start=start)) == TWO


def test_a_workbooks_numbers_and_dates_are_as_it_shows_them(workbook):
    rows = [["name", "a", "b", "c"], [4711, 2.5, datetime(2024, 2, 1), 'A "B"\nC']]
    assert pairs(workbook(rows)) == [("4711", '2.5, 2024-02-01, A "B" C')]


@pytest.mark.parametrize("name", ["list.xlsx", "misnamed.csv"])
def test_a_workbook_of_urls(workbook, name):
    path = workbook([["http://a.test/x;y,z"], ["b.test"]], name=name, start=(2, 2))
    assert read_urls(path) == ["http://a.test/x;y,z", "b.test"]


def test_a_workbook_of_examples(workbook):
    assert read_examples([str(workbook([["url"], ["a.test"]]))]) == [{"url": "a.test"}]


def test_a_workbooks_faults_name_their_row(workbook):
    with pytest.raises(InputError, match=r"sheet 'Sheet'; line 4: .* is not an http"):
        read_urls(workbook([["url"], ["ftp://b.test"]], [["url"]], start=(3, 1)))


def test_a_workbook_with_a_cell_in_its_far_corner(tmp_path):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD1048576"] = "a.test"
    book.save(path := tmp_path / "list.xlsx")
    with pytest.raises(InputError, match="reaches to XFD1048576"):
        read_urls(path)


def test_a_long_cell_in_a_column_that_is_not_read(file):
    assert read_urls(file(f"url,notes\na.test,{'x' * 200_000}")) == ["a.test"]
