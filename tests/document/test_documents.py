import io
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler.document.limits import PageLimits
from crawler.document.media import DOCX, PDF
from crawler.document.parsers import parse
from tests.support.content import handed
from tests.support.documents import pdf, word

URL = "http://a.test/reports/a"
FIRST = "The wells of the valley held more nitrate than in any year before, and two were closed."
SECOND = "See http://b.test/wells for <b>each</b> *well*."
REPORT = pdf("Water quality", f"{FIRST}\n{SECOND}", "Page two.", link="annex.pdf")


def test_a_pdf_has_a_title_paragraphs_links_and_metadata():
    document, content = parse(URL, PDF, REPORT), handed(REPORT, PDF)
    assert (document.title, document.unread) == ("Water quality", None)
    assert [(link.url, link.anchor) for link in document.links] == [
        ("http://a.test/reports/annex.pdf", "Water quality"),
        ("http://b.test/wells", ""),
    ]
    assert content.text.split("\n") == ["Water quality", FIRST, SECOND, "Page two."]
    assert content.markdown.startswith(f"# Water quality\n\n{FIRST}\n\n")
    assert "&lt;b>each&lt;/b> \\*well\\*" in content.markdown
    assert (content.metadata.author, content.metadata.published) == ("The Agency", "2000-01-01")


def test_a_word_file_has_its_structure_and_not_its_running_head():
    body = word("Water quality", SECOND)
    assert parse(URL, DOCX, body).title == "Water quality"
    assert handed(body, DOCX).text.split("\n") == ["Water quality", SECOND, "2024 7"]
    assert handed(body, DOCX).markdown.endswith("| 2024 | 7 |")


@pytest.mark.parametrize(
    ("declared", "title"),
    [("Report 7", "Report 7"), ("Microsoft Word - a.doc", "Wells"), ("1", "Wells"), ("", "Wells")],
)
def test_a_declared_title_counts_unless_a_program_made_it_up(declared, title):
    assert parse(URL, PDF, pdf("Wells", FIRST, title=declared)).title == title
    assert parse(URL, DOCX, word("Wells", FIRST, title=declared)).title == title


def bomb():
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("word/document.xml", bytes(60_000_000))
    return file.getvalue()


@pytest.mark.parametrize(
    ("kind", "body", "note"),
    [
        (PDF, lambda: pdf(""), "may be a scan"),
        (PDF, lambda: pdf("Secret", password="a"), "encrypted"),
        (PDF, lambda: REPORT[:300], "broken"),
        (PDF, lambda: b"", "broken"),
        (DOCX, lambda: word("a", "b")[:3000], "broken"),
        (DOCX, lambda: b"PK\x05\x06" + bytes(18), "broken"),
        (DOCX, lambda: b"\xd0\xcf\x11\xe0" + bytes(600), "encrypted"),
        (DOCX, bomb, "unpacks to more than"),
    ],
)
def test_a_file_without_text_says_why(kind, body, note):
    document = parse(URL, kind, body())
    assert (document.text, note in document.unread) == ("", True)


@pytest.mark.parametrize("limits", [{"document_pages": 2}, {"document_characters": 9}])
def test_a_long_pdf_is_cut_with_a_note(limits):
    document = parse(URL, PDF, pdf("", "first", "other", "third"), PageLimits(**limits))
    assert document.text.startswith("first oth")
    assert [each.note for each in document.omissions] == ["only the first 2 of 3 pages were read"]


def test_threads_can_read_pdfs_at_once():
    with ThreadPoolExecutor(4) as threads:
        titles = threads.map(lambda _: parse(URL, PDF, REPORT).title, range(100))
    assert set(titles) == {"Water quality"}


@given(st.sampled_from([(PDF, REPORT), (DOCX, word("a", "b"))]), st.randoms(use_true_random=False))
def test_a_damaged_file_has_text_or_a_note(file, chance):
    kind, body = file[0], bytearray(file[1])
    for _ in range(5):
        body[chance.randrange(len(body))] = chance.randrange(256)
    document = parse(URL, kind, bytes(body))
    assert bool(document.text) != bool(document.unread)
