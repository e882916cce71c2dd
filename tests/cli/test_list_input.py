import csv
import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler import InputError
from crawler.cli.inputs.examples import read_examples
from crawler.cli.inputs.lists import read_targets, read_urls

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
    return [(target.name, target.description) for target in read_targets(path)]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_ends(file, encoding, ending):
    text = 'name,description\nÉmile Baudot,"telegraphs, Paris"\n"Byron, Ada",\n'
    assert pairs(file(text.replace("\n", ending).encode(encoding))) == TWO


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
        ("Ada Byron\nZuse,computers", "line 2: this has several columns, which no header names"),
        ("name,description\n\nByron, Ada,maths", "line 3: this has more cells than the header"),
        ('name,description\nA,"one\ntwo"\nB,"open\nC,x', "line 4: a quoted cell does not end"),
        ("name,description\nA,b\n,maths", "line 3: this entry has no name"),
        ("title\nname,Name\nA,B", "line 2: two columns are called 'name'"),
        ("name\n???", "line 2: name: must have a word"),
        ('{"name": "A"}\n{"name": }', "line 2: not valid JSON"),
        ('{"name": "A"}\n\n7', "line 3: give an object"),
        ("name\nÉmile".encode() + b"\nZo\xeb", "line 3: this is not UTF-8, though line 2 has"),
        ("name\nÉmile".encode() + b" Zo\xeb", "line 2: this is not UTF-8"),
        (b"name\n" + "山田太郎".encode("cp932"), "line 2: this is neither"),
        ("description\nmaths", "line 2: this entry has no name"),
        (b"name\n" + "Пушкин".encode("cp1251"), "line 2: this is neither UTF-8 nor Windows-1252"),
        (b"PK\x03\x04", "save it as CSV"),
        (b"name\nAda\n\x01\x02", "line 3: this is not text"),
        ("name\n\n", "it has no entries"),
        ("", "it has no entries"),
    ],
)
def test_an_ambiguous_list_names_the_cause_and_the_line(file, content, message):
    with pytest.raises(InputError, match=message):
        read_targets(file(content))


SCRAPS = st.sampled_from(
    [b"name", b"url", b"\xff\xfe", b"a.test", *(bytes([c]) for c in b'\n\r\0,;"{[]}#\xe9 ')]
)


@given(st.lists(SCRAPS, max_size=12).map(b"".join), st.sampled_from([read_targets, read_urls]))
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
    assert pairs(path) == [tuple(" ".join(cell.split()) for cell in row) for row in rows]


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


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("Sites\na.test", "line 1: 'Sites' is not a URL"),
        ("a.test\nftp://b.test", "line 2: .* is not an http"),
        ("http://a.test/,Site A", "line 1: this has several columns"),
    ],
)
def test_bad_seeds(file, text, message):
    with pytest.raises(InputError, match=message):
        read_urls(file(text))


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
