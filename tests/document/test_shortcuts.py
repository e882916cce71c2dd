"""Each quick way of reading a page gives what the plain way would."""

import html
import re

from hypothesis import given, settings
from hypothesis import strategies as st

from crawler.document.fingerprint import letters
from crawler.document.parsers import parse
from crawler.document.steering import Steering
from crawler.url import urls

PARTS = ["/", "//", "\\", ".", "..", "?", "#", ":", "a", "é", "b.test", "http:", "https://", " "]
PARTS += ["../", "_", "~", "%2e", "%41", "x/", ","]
BASES = ["http://a.test/", "http://a.test/x/y?q=/z", "http://a.test/x/z", "https://a.test:8/x/"]


@settings(max_examples=500)
@given(st.lists(st.sampled_from(PARTS), max_size=6).map("".join))
def test_a_link_that_was_resolved_for_another_page_is_right_for_this_one(reference):
    for base in BASES:
        links = parse(base, "", f'<a href="{html.escape(reference)}">'.encode()).links
        assert {link.url for link in links} == {urls.resolve(reference, base)} - {None, base}


@given(st.text(st.sampled_from("aZ1_ é²-İß日\u0301\xa0") | st.characters()))
def test_letters_are_those_that_the_regex_finds(text):
    assert letters(text) == set(re.findall(r"[^\W\d_]+", text.lower()))


@given(st.text("nNaAs x", max_size=9))
def test_a_short_word_counts_where_the_plain_regex_finds_it(text):
    plain = r"(?i:(?<![a-z])nans?(?![a-z]))|Nans?(?![a-z])|(?<![A-Z])NAN(?![A-Z](?![a-z]))"
    for each in (text, f"{text}NAN", f"Nan{text}", f"{text}nan{text}"):
        assert Steering(["nan"]).words_in(each) == bool(re.search(plain, each))
