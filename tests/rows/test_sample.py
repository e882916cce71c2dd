"""One record to a page, from the values of one sample."""

import random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crawler.document.dom import parse_html
from crawler.document.rows.asked import SamplePage
from crawler.document.rows.sample.learning import NotOnSampleError, template_of
from tests.support.rows import URL, framed, rows_of, taught

LAYOUTS = {
    "table": ("<table>{}</table>", "<tr><th>{}</th><td>{}</td></tr>"),
    "plain table": ("<table>{}</table>", "<tr><td>{}</td><td>{}</td></tr>"),
    "definitions": ("<dl>{}</dl>", "<dt>{}</dt><dd>{}</dd>"),
    "list": ("<ul>{}</ul>", "<li>{}: {}</li>"),
    "bold": ("<p>{}</p>", "<b>{}:</b> {}<br>"),
    "bold without colon": ("<ul>{}</ul>", "<li><strong>{}</strong> {}</li>"),
    "colon apart": ("<ul>{}</ul>", "<li><strong>{}</strong>: {}</li>"),
    "spans": (
        "<div>{}</div>",
        "<div class=row><span class=k>{}</span><span class=v>{}</span></div>",
    ),
    "divs": ("<div>{}</div>", "<div><div>{}</div><div>{}</div></div>"),
    "headings": ("<div>{}</div>", "<h3>{}</h3><p>{}</p>"),
    "one line": ("<p>{}</p>", "{}: {} | "),
    "links": ("<p>{}</p>", "<span>{}:</span> <a href=/x>{}</a><br>"),
}
FACTS = {
    "Colour": ["Deep blue", "Red", "Moss green"],
    "Material": ["Stoneware", "Cast iron", "Glass"],
    "Maker": ["Hill and Sons", "Brook Works", "Tern"],
    "Height": ["12 cm", "9.5 cm", "110 cm"],
    "Width": ["8 cm", "31 cm", "7 cm"],
    "Weight": ["350 g", "1.2 kg", "90 g"],
}


def product(layout, facts, name="Blue mug"):
    whole, row = LAYOUTS[layout]
    return f"<h1>{name}</h1>" + whole.format("".join(row.format(*each) for each in facts.items()))


@pytest.mark.parametrize("layout", LAYOUTS)
def test_rows_may_move_go_missing_or_be_new(layout):
    first = {label: values[0] for label, values in FACTS.items()}
    asked = ["Colour", "Maker", "Height", "Weight"]
    read = taught(product(layout, first), name="Blue mug", **{each: first[each] for each in asked})
    chance = random.Random(layout)
    for _ in range(40):
        labels = chance.sample([*FACTS, "Depth", "Finish"], chance.randint(2, 8))
        facts = {each: chance.choice(FACTS.get(each, ["14 cm", "Matt"])) for each in labels}
        rows = read(product(layout, facts, "Tea pot"))
        assert rows.records is None
        assert rows.fields == {"name": "Tea pot", **{each: facts.get(each) for each in asked}}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_an_empty_value_is_null_and_one_value_makes_no_list(layout):
    read = taught(product(layout, {"Colour": "Blue", "Maker": "Tern", "Size": "Large"}), by="Tern")
    assert read(product(layout, {"Colour": "Red", "Maker": "", "Size": "Small"})).fields == {
        "by": None
    }
    assert read(product(layout, {"Maker": "Brook", "Size": "Small"})).fields == {"by": "Brook"}


RELATED = "<section class=related><h2>You may like</h2>{}</section>".format(
    "".join(f"<div class=card><h3>Cup {n}</h3><p class=price>£{n}.50</p></div>" for n in range(3))
)
CASES = {
    "a neighbour with another class": (
        "<h1>Mug</h1><p class=price>£12.99</p><p class=stock>In stock</p>",
        "£12.99",
        {"<h1>Cup</h1><p class=stock>Sold out</p>": None},
    ),
    "related products": (
        f"<div class=product><h1>Mug</h1><p class=price>£12.99</p></div>{RELATED}",
        "£12.99",
        {
            f"<div class=product><h1>Cup</h1></div>{RELATED}": None,
            f"{RELATED}<div class=product><h1>Cup</h1><p class=price>£7</p></div>": "£7",
        },
    ),
    "related products that the sample lacks": (
        "<div class=product><h1>Mug</h1><p class=price>£12.99</p></div>",
        "£12.99",
        {f"<div class=product><h1>Cup</h1></div>{RELATED}": None},
    ),
    "a sale": (
        "<h1>Mug</h1><p class=price>£12.99</p>",
        "£12.99",
        {
            "<h1>Cup</h1><p class=price><del>£9.00</del> <ins>£7.50</ins></p>": "£7.50",
            "<h1>Cup</h1><p class=price><s>£9.00</s> £7.50</p>": "£7.50",
            "<h1>Cup</h1><p class='price old'>£9.00</p><p class='price sale'>£7.50</p>": "£7.50",
            "<h1>Cup</h1><p class=price>£7.50 <small>Save 20%</small></p>": "£7.50",
            "<h1>Cup</h1><p class=price>Call us</p>": "Call us",
        },
    ),
    "a sample on sale": (
        "<h1>Mug</h1><p class=price><del>£15.00</del> <ins>£12.99</ins></p>",
        "£12.99",
        {"<h1>Cup</h1><p class=price>£7.50</p>": "£7.50"},
    ),
    "a class that names the same thing": (
        "<h1>Mug</h1><p class=old-value>£15</p><p class=sale-value>£12.99</p><p class=item-sku>12",
        "£12.99",
        {
            "<h1>Cup</h1><p class=regular-value>£7.50</p><p class=item-sku>7": "£7.50",
            "<h1>Cup</h1><p class=item-sku>7": None,
        },
    ),
    "a value that is given with its label": (
        "<h1>Car</h1><ul><li>Engine: 2.0 l<li>Economy: 20 mpg<li>Tank: 50 l</ul>",
        "Economy: 20 mpg",
        {
            "<ul><li>Economy: 9 km/l<li>Engine: 3 l<li>Tank: 80 l</ul>": "Economy: 9 km/l",
            "<h1>Van</h1><ul><li>Engine: 2.0 l<li>Tank: 80 l</ul>": None,
        },
    ),
    "another layout": (
        "<div class=a><div class=b><div class=c><p class=cost>£12.99</p></div></div></div>",
        "£12.99",
        {"<section class=x><p class=cost>£7</section>": "£7", "<aside><p class=cost>£7": None},
    ),
    "a price in parts": (
        "<h1>Mug</h1><p class=cost><i>£</i>12<sup>.99</sup></p>",
        "£12.99",
        {"<h1>Cup</h1><p class=cost><i>£</i>1,207<sup>.50</sup></p>": "£1,207.50"},
    ),
    "a number without its sign": (
        "<h1>Mug</h1><p class=cost>Only £12.99 each</p>",
        "12.99",
        {"<h1>Cup</h1><p class=cost>Now £1,207 a pair</p>": "1,207"},
    ),
    "a number in a sentence": (
        "<h1>Mug</h1><p class=stock>In stock (22 available)</p>",
        "22",
        {
            "<h1>Cup</h1><p class=stock>In stock (1 available)</p>": "1",
            "<h1>Cup</h1><p class=stock>Out of stock</p>": None,
        },
    ),
    "a name between words": (
        "<h1>News</h1><p>Posted by Ada on Friday, 3 May</p>",
        "Ada",
        {"<h1>More</h1><p>Posted by Jon van der Berg on Monday, 12 June</p>": "Jon van der Berg"},
    ),
    "a part of an address": (
        "<h1>Inn</h1><address>1 High St<br>Austin, TX 78701</address>",
        "TX",
        {"<h1>Bar</h1><address>22 Low Rd<br>San Luis Obispo, CA 93401</address>": "CA"},
    ),
    "a link that is none elsewhere": (
        "<h1>News</h1><p class=by>By <a href=/ada>Ada</a> in Science</p>",
        "Ada",
        {"<h1>More</h1><p class=by>By a guest in Art</p>": "a guest"},
    ),
    "the first of several": (
        "<h1>Book</h1><p>by <a href=/a>Ada Byron</a></p>",
        "Ada Byron",
        {"<h1>Other</h1><p>by <a href=/b>Bo</a> and <a href=/a>Ada Byron</a></p>": "Bo"},
    ),
    "stress within a value": (
        "<h2>The long walk <span class=format>Hardback</span></h2>",
        "The long walk",
        {
            "<h2><i>Emma</i> and <em>her</em> kin <span class=format>Audio</span></h2>": (
                "Emma and her kin"
            ),
            "<h2>Emma</h2>": "Emma",
        },
    ),
    "paragraphs": (
        "<h1>Mug</h1><div class=about><p>It is blue.</p><p>It holds tea.</p></div>",
        "It is blue.\nIt holds tea.",
        {"<h1>Cup</h1><div class=about>Red.<ul><li>Small<li>Light</ul></div>": "Red. Small Light"},
    ),
    "paragraphs under a heading": (
        "<h2>About</h2><p>It is blue.</p><p>It holds tea.</p><h2>Care</h2><p>Wash it.</p>",
        "It is blue. It holds tea.",
        {"<h2>About</h2><p>One.</p><p>Two.</p><p>Three.</p><h2>Care</h2>": "One. Two. Three."},
    ),
    "values without labels or classes": (
        "<h1>Flat</h1><ul><li>Leeds</li><li>£950 pcm</li><li>2 bedrooms</li></ul>",
        "£950 pcm",
        {
            "<h1>House</h1><ul><li>York</li><li>£1,200 pcm</li><li>3 bedrooms</li></ul>": (
                "£1,200 pcm"
            ),
            "<h1>House</h1><ul><li>York</li><li>3 bedrooms</li></ul>": None,
            "<h1>House</h1><ul><li>New</li><li>York</li><li>£800 pcm</li></ul>": "£800 pcm",
        },
    ),
    "a label that changes with its value": (
        "<h1>Book</h1><dl><dt>Author</dt><dd>Ada</dd><dt>Pages</dt><dd>12</dd></dl>",
        "Ada",
        {"<h1>Other</h1><dl><dt>Pages<dd>9<dt>Authors<dd>Bo, Cy</dl>": "Bo, Cy"},
    ),
    "a column that has moved": (
        "<h1>Ada</h1><table><tr><th>Height<th>Weight<tr><td>170<td>60</table>",
        "60",
        {
            "<h1>Bo</h1><table><tr><th>Weight<th>Height<tr><td>80<td>190</table>": "80",
            "<h1>Bo</h1><table><tr><th>Height<th>Age<tr><td>190<td>30</table>": None,
        },
    ),
    "a picture": (
        "<img class=logo src=/logo.png><h1>Mug</h1><img class=hero src=mug.png>",
        f"{URL}mug.png",
        {"<img class=logo src=/logo.png><h1>Cup</h1><img class=hero src=cup.png>": f"{URL}cup.png"},
    ),
    "a script without spaces": (
        "<h1>通知</h1><p class=about>作者：张三 来源：学院</p>",  # noqa: RUF001
        "张三",
        {
            "<h1>新闻</h1><p class=about>作者：李小四 来源：学校</p>": "李小四",  # noqa: RUF001
            "<h1>新闻</h1><p class=about>作者： 来源：学校</p>": None,  # noqa: RUF001
        },
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_a_value_is_its_own_or_null(case):
    sample, value, others = CASES[case]
    read = taught(sample, value=value)
    assert read(sample).fields == {"value": " ".join(value.split())}
    assert {body: read(body).fields["value"] for body in others} == others


def test_a_name_that_is_repeated_before_a_value_is_no_label():
    inn = "<h1>{0}</h1><p><b>{0}</b><br>{1}<br><b>Hours</b><br>Daily</p>".format
    read = taught(inn("The Old Mill", "1 High St"), name="The Old Mill", street="1 High St")
    assert read(inn("Corner Cafe", "22 Low Rd")).fields["street"] == "22 Low Rd"


def test_equal_values_each_get_their_own_place():
    read = taught(
        product("table", {"Height": "8 cm", "Width": "8 cm"}), width="8 cm", height="8 cm"
    )
    other = product("table", {"Height": "9 cm", "Width": "4 cm"})
    assert read(other).fields == {"width": "4 cm", "height": "9 cm"}


@pytest.mark.parametrize(
    "typed", ["ADA'S MUG - 1 200 ML", "ada\u2019s  mug \u2013 1\xa0200 ml", "Ada's mug - 1200 ml"]
)
def test_a_value_is_found_as_people_type_it(typed):
    read = taught("<h1>Ada\u2019s mug \u2013 1&nbsp;200&shy; ml</h1>", name=typed)
    assert read("<h1>Tea pot</h1>").fields == {"name": "Tea pot"}


@pytest.mark.parametrize(
    ("typed", "nearest"),
    [("£12.98", "£12.99"), ("£12", "£12.99"), ("2.99", "£12.99"), ("Blu mug", "Blue mug")],
)
def test_a_value_that_is_not_there_is_refused_with_the_nearest_text(typed, nearest):
    html = framed("<h1>Blue mug</h1><p>It costs only £12.99 this week.</p>")
    with pytest.raises(NotOnSampleError) as refusal:
        template_of(SamplePage(URL, html, {"name": "Blue mug", "other": typed}))
    assert refusal.value.reasons == {
        "other": f"{typed!r} is not on the sample: the nearest text is {nearest!r}"
    }


def test_only_pages_that_are_built_like_the_sample_score():
    page = "<div class=product><h1>{}</h1>{}<div class=about><p>Fine.</p></div><button>Buy</button>"
    read = taught(page.format("Mug", "<p class=price>£3</p>"), name="Mug", price="£3")
    cards = "".join(f"<li class=card><h3>Cup {n}</h3><p class=price>£{n}</p>" for n in range(4))
    scores = {
        "whole": read(page.format("Cup", "<p class=price>£4</p>")).score,
        "no price": read(page.format("Cup", "")).score,
        "about": read("<h1>About us</h1><p>We sell mugs.</p>").score,
        "list": read(f"<h1>Cups</h1><ul>{cards}</ul>").score,
    }
    assert [name for name, score in scores.items() if score >= 0.5] == ["whole", "no price"]


TAGS = "h1 h2 p b a ul li dl dt dd table tr td th del nav span br title"
PIECES = st.sampled_from(
    [
        *(form.format(tag) for tag in TAGS.split() for form in ("<{}>", "</{}>", "<{} class=x>")),
        *("<td rowspan=2>", "<img src=/a.png>", "<a href=/b>", "<!-- -->", " ", ":", " | "),
        *("Ada", "Ada", "Size:", "£3", "£3", "12 cm", "by ", "é", "\u00df", "\ufb01"),
    ]
)
PAGES = st.lists(PIECES, max_size=40).map("".join)
TYPED = st.lists(
    st.sampled_from(["Ada", "£3", "12", "/a.png", "/b", "Ada £3", "SS", ":"]),
    min_size=1,
    max_size=3,
)


@settings(max_examples=300, derandomize=True, deadline=None)
@given(PAGES, TYPED, PAGES)
def test_any_page_gives_only_its_own_texts(sample, typed, other):
    values = {f"field{number}": value for number, value in enumerate(typed)}
    samples = [SamplePage(URL, sample * 3, values)]
    try:
        template_of(samples[0])
    except NotOnSampleError:
        return
    for html in sample, other, other + sample * 2:
        rows = rows_of(html, samples=samples)
        shown = set(parse_html(html).root.text + "fi ")
        for record in [rows.fields] if rows.records is None else rows.records:
            assert record.keys() == values.keys()
            assert all(
                v is None or v.startswith("http") or shown >= set(v) for v in record.values()
            )
