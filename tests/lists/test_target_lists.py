"""Lists of names, as people keep them."""

from pathlib import Path

import pytest

from crawler.lists.choice import NO_CHOICE, Choice
from crawler.lists.targets import read_targets

TWO = [("Ada Byron", "maths"), ("Konrad Zuse", "computers")]


def read(text, choice=NO_CHOICE, name="pasted"):
    return read_targets(Path(name), choice, text.encode())


def pairs(listed):
    return [(target.name, target.description) for target in listed.targets]


@pytest.mark.parametrize(
    "top",
    [
        "",
        "Name,Description\n",
        "Employee name,Subject\n",
        "Nom,Matière\n",
        "Our people\nPerson,Field\n",
        "Our people,\n,\n",
        "People to find:\n",
        "name,\n",
        "name,name\n",
    ],
)
@pytest.mark.parametrize("delimiter", [",", ";", "\t", " | "])
def test_with_any_header_or_none(top, delimiter):
    listed = read(f"{top}Ada Byron,maths\nKonrad Zuse,computers".replace(",", delimiter))
    assert (pairs(listed), listed.skipped_targets) == (TWO, [])


@pytest.mark.parametrize("delimiter", [",", ";", " | "])
def test_a_stray_tab_does_not_part_the_rows(delimiter):
    assert pairs(read("Ada\tByron,maths\nKonrad Zuse,computers".replace(",", delimiter))) == TWO


@pytest.mark.parametrize(
    "text",
    [
        "1,Ada Byron\n2,Konrad Zuse",
        "Kennung,Mitarbeiter\n1,Ada Byron\n2,Konrad Zuse",
        "Post,Wer\nada@a.test,Ada Byron\nkonrad@a.test,Konrad Zuse",
        "Company,Contact name\nAcme,Ada Byron\nZenith,Konrad Zuse",
        "Name;Vorname\nByron;Ada\nZuse;Konrad",
        "Ada Byron | maths\nKonrad Zuse",
        '{"people": [{"id": 1, "who": "Ada Byron"}, {"id": 2, "who": "Konrad Zuse"}]}',
    ],
)
def test_the_column_of_names_is_found(text):
    assert [target.name for target in read(text).targets] == ["Ada Byron", "Konrad Zuse"]


@pytest.mark.parametrize(
    "names",
    [
        ["Byron, Ada", "Zuse, Konrad"],
        ["1,3-Butadiene", "Flour 1,5 kg"],
        ["Walmart", "Target", "Costco"],
        ["Acme", "Booking.com", "Shop.com"],
        ["Dune", "1984", "2001"],
        ["The Name of the Rose", "Nan", "No Doubt", "Total"],
        ['"Weird Al" Yankovic', "Ada Byron"],
    ],
)
def test_a_name_is_not_taken_for_a_header_or_parted(names):
    assert [target.name for target in read("\n".join(names)).targets] == names


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        (",3", "this row has no name"),
        ("n/a,3", "'n/a' is not a name"),
        ("TBD,", "'TBD' is not a name"),
        ("#N/A,3", "'#N/A' is not a name"),
        ("Ada Byron,1", "this row repeats entry 1"),
        ("Total,3", "this row is a total"),
        ("Long," + "x" * 6000, "at most 5000"),
    ],
    ids=lambda value: value[:20],
)
def test_a_row_without_a_name_keeps_its_place(row, reason):
    listed = read(f"name,rooms\nAda Byron,1\nKonrad Zuse,2\n{row}")
    [skipped] = listed.skipped_targets
    assert (len(listed.targets), skipped.number, reason in skipped.reason) == (2, 3, True)
    assert f"{skipped.value},{skipped.columns['rooms']}" == row


def test_strings_in_json_have_no_header():
    assert pairs(read('["Target", "Walmart"]')) == [("Target", ""), ("Walmart", "")]


def test_ragged_rows_lose_no_cell():
    text = (
        "name,description\nByron, Ada,maths\nZuse,computers, Berlin\nHopper,compilers,navy\nPascal"
    )
    assert pairs(read(text)) == [
        ("Byron, Ada", "maths"),
        ("Zuse", "computers, Berlin"),
        ("Hopper", "compilers, navy"),
        ("Pascal", ""),
    ]


@pytest.mark.parametrize("choice", [Choice("Wer"), Choice("B", header=1)])
def test_an_unknown_header_is_a_row_until_the_user_says_otherwise(choice):
    text = "Fach,Wer\nmaths,Ada Byron\ncomputers,Konrad Zuse"
    assert read(text).reading.summary == "3 names from column 1, with no header"
    assert pairs(read(text, choice)) == TWO
