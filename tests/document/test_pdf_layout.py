"""A PDF's text is what a reader sees on its pages, in the order in which they read it."""

from operator import methodcaller

import pytest

from crawler.document.limits import PageLimits
from crawler.document.media import PDF
from crawler.document.parsers import parse, pdf
from tests.support.content import URL, handed
from tests.support.documents import by_hand, column, grid, photographed, scanned, typeset

RATES = [
    ["District", "Rate", "Households"],
    ["Harbour", "8.5%", "1,204"],
    ["Old Town", "7.25%", "986"],
    ["Marsh", "6.0%", "-312"],
]
TABLE = (
    "| District | Rate | Households |\n| --- | --- | --- |\n| Harbour | 8.5% | 1,204 |\n"
    "| Old Town | 7.25% | 986 |\n| Marsh | 6.0% | -312 |"
)


def sentences(subject, count=6):
    return " ".join(f"The {subject} was measured on day {n} of the survey." for n in range(count))


def set_in(size, y, text):
    return [methodcaller("setFontSize", size), (70, y, text), methodcaller("setFontSize", 11)]


def words(body):
    return handed(body, PDF).text.split()


@pytest.mark.parametrize("folio", ["{}", "Page {} of 4", "- {} -"])
def test_running_heads_and_page_numbers_go_and_the_sentence_goes_on(folio):
    texts = [
        f"{sentences('well')} The level fell by",
        f"two metres in May. {sentences('river')}",
        sentences("lake"),
        sentences("sea"),
    ]
    pages = [
        [(70, 810, "Water Board, annual report"), *column(text), (290, 30, folio.format(number))]
        for number, text in enumerate(texts, 1)
    ]
    assert words(typeset(*pages)) == " ".join(texts).split()
    assert "fell by two metres in May." in handed(typeset(*pages), PDF).markdown


def test_a_last_line_that_several_pages_share_stays_if_it_touches_the_body():
    texts = [f"{sentences(subject, 90)}" for subject in ("well", "dam", "lake", "sea")]
    pages = [column(text, y=790)[:55] for text in texts]
    assert words(typeset(*pages)) == [
        w for page in pages for *_, line in page for w in line.split()
    ]


def test_a_heading_of_one_word_is_a_heading():
    page = [*set_in(24, 780, "Budget"), *column(sentences("rent")), *set_in(15, 600, "Roads")]
    markdown = handed(typeset([*page, *column(sentences("road"), y=575)]), PDF).markdown
    assert markdown.split("\n\n") == ["# Budget", sentences("rent"), "## Roads", sentences("road")]


@pytest.mark.parametrize("size", [11, 18])
def test_the_title_is_on_the_first_page_although_a_later_one_has_larger_text(size):
    first = [*set_in(size, 780, "Report on the wells"), *column(sentences("well"))]
    last = [*set_in(40, 780, "Thank you for reading"), *column(sentences("dam"))]
    assert parse(URL, PDF, typeset(first, last)).title == "Report on the wells"


def test_a_title_of_two_lines_is_whole():
    page = [*set_in(30, 780, "Report on"), *set_in(30, 720, "the wells")]
    body = typeset([*page, *column(sentences("well"), y=660)])
    assert parse(URL, PDF, body).title == "Report on the wells"


def test_columns_come_one_after_the_other():
    left, right = sentences("well", 14), sentences("river", 14)
    page = [*column(left, width=42), *column(right, x=320, width=42)]
    across = sorted(page, key=lambda item: -item[1])
    assert words(typeset(across)) == f"{left} {right}".split()


@pytest.mark.parametrize("is_ruled", [False, True])
def test_a_table_of_figures_is_a_table(is_ruled):
    def rules(canvas):
        canvas.grid([65 + 130 * n for n in range(4)], [615 - 22 * n for n in range(5)])

    page = [*column(sentences("levy")), *grid(RATES), *column(sentences("rent"), y=470)]
    markdown = handed(typeset(page + [rules] * is_ruled), PDF).markdown
    assert markdown.replace("\\", "").split("\n\n") == [sentences("levy"), TABLE, sentences("rent")]


@pytest.mark.parametrize(
    ("end", "start", "elsewhere", "written"),
    [
        ("lithium-", "ion", "", "lithium-ion"),
        ("lithium-", "ion", "A lithium-ion cell is light.", "lithium-ion"),
        ("recharge-", "able", "A rechargeable cell is dear.", "rechargeable"),
    ],
)
def test_a_word_that_a_line_parts_is_written_as_elsewhere(end, start, elsewhere, written):
    page = [
        (70, 740, f"Most of the cells that reach the depot in the course of a year are {end}"),
        (70, 726, f"{start} cells. {elsewhere}"),
    ]
    assert f"are {written} cells." in handed(typeset(page), PDF).text


def test_no_line_is_lost_where_a_font_claims_to_be_very_tall():
    lines = ["Harbour dues rise in April.", "Moorings stay as before.", "Cranes cost nine crowns."]
    shown = " ".join(f"({line})'" for line in lines).encode()
    font = (
        b"<</Type/Font/Subtype/TrueType/BaseFont/Tall/FontDescriptor"
        b"<</FontName/Tall/Flags 32/Ascent 9000/Descent -9000/FontBBox[0 -9000 1000 9000]>>>>"
    )
    body = by_hand(b"BT/F 11 Tf 14 TL 70 740 Td %s ET" % shown, font)
    assert words(body) == " ".join(lines).split()


def test_what_is_typed_into_a_form_or_onto_a_page_is_read():
    def fill(canvas):
        canvas.acroForm.textfield(name="vessel", value="Northern Star", x=200, y=730)
        canvas.freeTextAnnotation("Approved in March", "/Helv 11 Tf", (70, 500, 300, 520))

    text = handed(typeset([(70, 740, "Name of the vessel"), fill]), PDF).text
    assert text.count("Northern Star") == text.count("Approved in March") == 1


def test_a_scan_is_read_with_its_table():
    body = photographed(typeset([*column(sentences("levy", 3)), *grid(RATES)]))
    assert handed(body, PDF).markdown.replace("\\", "") == f"{sentences('levy', 3)}\n\n{TABLE}"
    assert parse(URL, PDF, body).omissions == ()


def test_scans_past_the_limit_are_counted():
    body = photographed(typeset(column(sentences("well", 1)), column(sentences("dam", 1))))
    document = parse(URL, PDF, body, PageLimits(scanned_pages=1))
    assert document.text == sentences("well", 1)
    assert document.omissions == (("scanned pages that were not read: 1", "max_scanned_pages"),)


def test_without_ocr_the_note_names_the_extra(monkeypatch):
    monkeypatch.setattr(pdf, "find_spec", lambda _: None)
    whole = parse(URL, PDF, photographed(typeset(column("The wells are dry."))))
    assert "needs OCR (install the extra forager-crawler[ocr])" in whole.unread
    [omission] = parse(URL, PDF, scanned("The annual report", 2)).omissions
    assert omission.note.endswith("need OCR: 2 (install the extra forager-crawler[ocr])")
