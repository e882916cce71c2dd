import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler.document import media

VAGUE = "application/octet-stream"
PNG = b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"


@pytest.mark.parametrize(
    ("declared", "name", "head", "found"),
    [
        (VAGUE, "get", b"%PDF-1.7", "application/pdf"),
        ("text/html", "a.html", b"%PDF-1.7", "application/pdf"),
        ("", "a.pdf", PNG, "image/png"),
        ("", "a.pdf", b"<!DOCTYPE html><p>Not found", "text/html"),
        ("text/html", "a.csv", b"<p>Sign in", "text/html"),
        ("text/html", "a", b"<p>A stray \x01 character", "text/html"),
        (VAGUE, "get", b"a;b\n1;2\n", "text/csv"),
        ("text/plain", "a.csv", b"a,b\n1,2\n", "text/csv"),
        ("text/plain", "a.json", b"{}", "text/plain"),
        ("application/vnd.ms-excel", "a.csv", b"a,b\n", "text/csv"),
        ("application/zip", "a.xlsx", b"PK\x03\x04\0\0", media.of_name("a.xlsx")),
    ],
)
def test_a_vague_type_is_put_right(declared, name, head, found):
    assert media.is_vague(declared)
    assert media.media_type(media.sniff(declared, name, head, {"text/csv"})) == found


@pytest.mark.parametrize(
    ("path", "named"),
    [
        ("a.PNG?size=2", "image/png"),
        ("a.tar.gz", "application/gzip"),
        ("wiki/File:Map.png", None),
        ("about/node.js", None),
        ("a.png/", None),
        ("view?file=a.png", None),
    ],
)
def test_only_a_sure_ending_names_a_file(path, named):
    assert media.surely_named(f"http://a.test/{path}") == named


TYPES = ["text/html", "text/csv", "text/css", "image/png", "text"]
SETS = st.builds(
    media.MediaTypes,
    st.frozensets(st.sampled_from([*TYPES, "text/*", "image/*", "*/*"])),
    st.frozensets(st.sampled_from(TYPES), max_size=1),
)


@given(SETS, SETS, st.sampled_from([*TYPES, "text/plain", "font/woff"]))
def test_a_type_is_in_the_intersection_if_it_is_in_both(some, others, media_type):
    assert (media_type in some & others) == (media_type in some and media_type in others)
