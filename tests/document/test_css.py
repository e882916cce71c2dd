"""Selectors, with Chromium's `querySelectorAll` as the reference."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crawler.document.css import check_selector, select
from crawler.document.dom import parse_html
from crawler.document.parsers import parse
from tests.support.browser import chromium
from tests.support.content import handed

SHOP = """<!doctype html><html lang=en-GB><main><article class=a><h1>Kettle</h1>
<p class=price title="a, b) > c">1</p><p class="price sale">2</p><p></p><p> </p>
<p dir=rtl></p><i lang=de>d<b>e</b></i>
</article><div class="price md:flex">3</div></main><aside><p class=price id=1a>4</p></aside>
<ul><li>1<li class=x>2<li>3<li class=x>4<li class=x>5</ul><template><p class=price></template>
<input type=checkbox checked><input type=radio><input disabled><input required><input readonly>
<input placeholder=x>
<fieldset disabled><legend><input></legend><input></fieldset><textarea></textarea><button></button>
<select><option>a<option selected>b</select><select><option disabled>c<option>d<option>e</select>
<select><optgroup><option>f</optgroup><optgroup disabled><option>g</select>
<div contenteditable><b></b></div><details open></details><svg viewBox="0 0 1 1"><a/></svg>"""
SELECTORS = r"""
:is(main, article) .price | :where(main) .price | :has(h1) .price | :not(main) .price | p, .price
:IS(h1) ~ p | :is(:is(main) .price) | :is(main) .price:not(.sale) | .price, h1 | :is(p, :bogus)
:has(> article > p) | article:has(main p) | :has(+ aside p) | :has( /* a, b */ h1 ) | :not(:has(p))
li:nth-child(2 of .x) | :nth-child(1 of.x) | :nth-last-child(odd of ul > *) | li:nth-child(-n + 2)
:first-child | :only-child | html:nth-child(1) > :nth-child(2) | :scope > body | p:empty
:is([title="a, b) > c"]) + p | :has(.md\:flex) | :has(#\31 a) | :has([viewBox]) | :is(main
:lang(en) | :lang(de) | :checked | :disabled | :enabled | :optional | :read-write | :read-only
:open | :dir(rtl) | :dir(ltr) | :empty | [class=price | :placeholder-shown
[VIEWBOX] | p:not(.sale"""


def branches(chance, depth):
    tags = chance.choices(["div", "span", "main"], k=chance.randint(1, 3) if depth else 0)
    return " text <!-- -->".join(
        f"<{tag} class={chance.choice('xyz')}>{branches(chance, depth - 1)}</{tag}>" for tag in tags
    )


def any_selector(chance, depth=2, may_have=True):
    def compound():
        simple = chance.choice(["", "", "div", "span", ".x", ".y"])
        if not depth or chance.random() < 0.4:
            return simple or "*"
        starts = ["is(", "where(", "not(", "nth-child(2 of ", "nth-last-child(odd of "]
        start = chance.choice([*starts, "has(", "has(>", "has(+", "has(~"] if may_have else starts)
        inner = (
            any_selector(chance, depth - 1, may_have and "has" not in start)
            for _ in range(chance.randint(1, 2))
        )
        return f"{simple}:{start}{', '.join(inner)})"

    steps = (chance.choice([" ", ">", " + ", " ~ "]) + compound() for _ in range(2))
    return compound() + "".join(list(steps)[: chance.randint(0, 2)])


def test_a_selector_matches_what_it_does_in_chromium():
    chance = random.Random(0)
    cases = {
        SHOP: [each for line in SELECTORS.strip().splitlines() for each in line.split(" | ")],
        f"<!doctype html>{branches(chance, 5)}": [any_selector(chance) for _ in range(400)],
    }
    places_in_chromium = """selectors => {
        const all = [...document.querySelectorAll("*")];
        return selectors.map(s => [...document.querySelectorAll(s)].map(e => all.indexOf(e)));
    }"""
    with chromium() as browser:
        tab = browser.new_page()
        for html, selectors in cases.items():
            tab.set_content(html)
            expected = dict(
                zip(selectors, tab.evaluate(places_in_chromium, selectors), strict=True)
            )
            tree = parse_html(html)
            places = {node: place for place, node in enumerate(tree.select("*"))}
            assert {s: [places[node] for node in select(tree, s)] for s in selectors} == expected
            assert tree.html.lower() == parse_html(html).html.lower()


@pytest.mark.parametrize(
    ("selector", "texts"),
    [
        (":lexbor-contains('Kettle')", ["Kettle"]),
        ('h1:lexbor-contains("KETT" i)', ["Kettle"]),
        (":lexbor-contains(KETT)", []),
    ],
)
def test_a_stored_selector_by_text_still_matches(selector, texts):
    check_selector(selector)
    assert [node.text for node in select(parse_html(SHOP), selector)] == texts


def test_goals_and_fields_match_alike():
    selector = ":is(main, article) .price:not(div)"
    assert parse("http://a.test/", "text/html", SHOP.encode()).has_element(selector)
    assert handed(SHOP, one=selector, all=[selector]).fields == {"one": "1", "all": ["1", "2"]}


@pytest.mark.parametrize(
    ("selector", "blamed"),
    [
        ("p.price::text", "'::text'"),
        ("main :nth-col(2) p", r"':nth-col\(2\)'"),
        ("p:not(b, :invalid)", ":invalid"),
        (":is(p:contains(x))", ":contains"),
        ("p,", "'p,'"),
        ("> p", "'> p'"),
        ("", "''"),
        pytest.param(":is(" * 5000, ":is", id="deep"),
    ],
)
def test_what_cannot_be_matched_is_named(selector, blamed):
    with pytest.raises(ValueError, match=f"{blamed}.* is not a valid CSS selector"):
        check_selector(selector)


PIECES = [
    *" ,>+~()[]\"'\\:*",
    ":is(",
    ":not(",
    ":has(",
    ":nth-child(",
    " of ",
    "2",
    "p",
    "/*",
    "*/",
]


@settings(max_examples=1000)
@given(st.lists(st.sampled_from(PIECES), max_size=8).map("".join))
def test_a_selector_that_passes_the_check_fails_on_no_page(selector):
    try:
        check_selector(selector)
    except ValueError:
        return
    found = select(parse_html(SHOP), selector)
    assert len(found) == len(set(found))


@pytest.mark.parametrize("selector", ['[title="a b', "[title='a b", '[title="a b"', "[id=x"])
def test_the_end_of_a_selector_closes_its_string_and_its_bracket(selector):
    tree = parse_html('<p id=x title="a b">1</p><p title="a">2</p>')
    assert [element.text for element in select(tree, selector)] == ["1"]
