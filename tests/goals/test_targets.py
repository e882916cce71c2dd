import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler.document.parsers import parse
from crawler.goals.targets import Targets
from crawler.spec import Target
from crawler.text.words import words

LIST = [
    Target(name="Ada K. Byron"),
    Target(name="Émile Baudot"),
    Target(name="John Smith", description="chemistry, Leeds"),
    Target(name="John Smith", description="violin maker"),
    Target(name="Acme X1"),
    Target(name="Acme X1 Pro"),
    Target(name="minimize"),
    Target(name="山田太郎"),
]


def whose(html, path="/p"):
    page = parse(f"http://a.test{path}", "text/html; charset=utf-8", html.encode())
    finding = Targets(LIST).examine(page)
    return finding.target if finding.holds else None


@pytest.mark.parametrize(
    ("html", "target"),
    [
        ("<title>Ada Byron</title>", 0),
        ("<title>Byron, Ada</title>", 0),
        ("<title>Welcome to Dr. Ada Byron's home page</title>", 0),
        ("<title>Town College | Ada Byron</title><h1>Ada Byron</h1>", 0),
        ("<title>Town College</title><h1>Ada Byron</h1>", 0),
        ("<title>Ada's home page</title><p>I am Ada Byron.", 0),
        ("<title>EMILE BAUDOT - Town College</title>", 1),
        ("<title>John Smith</title><p>I teach chemistry.", 2),
        ("<title>John Smith</title><p>I make violins.", 3),
        ("<title>Acme X1 | Shop</title>", 4),
        ("<title>Acme X1 Pro | Shop</title>", 5),
        ("<title>optimize.minimize — Manual</title>", 6),
        ("<title>山田太郎</title>", 7),
    ],
)
def test_a_things_own_page(html, target):
    assert whose(html) == target


@pytest.mark.parametrize(
    "html",
    [
        "<title>People</title><h1>People</h1><ul><li>Ada Byron<li>Émile Baudot</ul>",
        "<title>People</title><h2>Ada Byron</h2><p>Maths<h2>Émile Baudot</h2>",
        "<title>Ada Byron wins a prize</title><h1>Ada Byron wins a prize</h1>",
        "<title>Ada Byron and Émile Baudot</title>",
        "<title>Teaching | Ada Byron</title><h1>Teaching</h1>",
        "<title>Ada Byron: Publications</title>",
        "<title>Ada Byron - Page 2 - Blog</title><h1>Ada Byron</h1>",
        "<title>Ada's home page</title><p>I am Ada Jones, a friend of Lord Byron.",
        "<title>Case for Acme X1 | Shop</title>",
        "<title>Acme X10 | Shop</title>",
        "",
    ],
)
def test_a_page_that_only_mentions_it(html):
    assert whose(html) is None


NAMES = (
    st.lists(
        st.sampled_from(["Ada", "K.", "Dr", "the", "Home", "C++", "7", "-", "(x)", "語", "a@b"]),
        max_size=4,
    )
    .map(" ".join)
    .filter(words)
)


@given(NAMES)
def test_a_page_whose_title_is_the_name_is_its_page(name):
    page = parse("http://a.test/p", "text/html; charset=utf-8", f"<title>{name}</title>".encode())
    assert Targets([Target(name=name)]).examine(page).holds
