"""Each quick way of reading a page gives what the plain way would."""

import html
import re

from hypothesis import given
from hypothesis import strategies as st

from crawler.page import urls
from crawler.page.fingerprint import letters
from crawler.page.parsers import parse

PARTS = ["/", "//", "\\", ".", "..", "?", "#", ":", "a", "é", "b.test", "http:", "https://", " "]
BASES = ["http://a.test/", "http://a.test/x/y?q=/z", "http://a.test/x/z", "https://a.test:8/x/"]


@given(st.lists(st.sampled_from(PARTS), max_size=5).map("".join))
def test_a_link_that_was_resolved_for_another_page_is_right_for_this_one(reference):
    for base in BASES:
        links = parse(base, "", f'<a href="{html.escape(reference)}">'.encode()).links
        assert {link.url for link in links} == {urls.resolve(reference, base)} - {None, base}


@given(st.text(st.sampled_from("aZ1_ é²-İß日\u0301\xa0") | st.characters()))
def test_letters_are_those_that_the_regex_finds(text):
    assert letters(text) == set(re.findall(r"[^\W\d_]+", text.lower()))
