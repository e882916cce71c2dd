"""Many records to a page, from one item's values or from a selector."""

import random

import pytest

from crawler.document.rows import asked
from tests.support.rows import URL, framed, rows_of, taught

TALKS = [
    ("09:00", "Opening words", "Ada Byron"),
    ("09:45", "Sorting at scale", "Grace Hopper"),
    ("11:00", "Why tests fail", "Alan Turing"),
    ("14:30", "On engines", "Charles Babbage"),
    ("15:15", "Lambdas for all", "Alonzo Church"),
]
NAMES = ("time", "talk", "speaker")
LAYOUTS = {
    "cards": (
        "<div class=grid>{}</div>",
        "<div class=talk>{}</div>",
        ("<span class=when>{}</span>", "<h3><a href=/t>{}</a></h3>", "<p class=who>{}</p>"),
    ),
    "bare": ("<ul>{}</ul>", "<li>{}</li>", ("<time>{}</time> ", "<b>{}</b> ", "<em>{}</em>")),
    "labelled": (
        "<div>{}</div>",
        "<article>{}</article>",
        ("<p>Time: {}</p>", "<h2>{}</h2>", "<p><b>Speaker:</b> {}</p>"),
    ),
    "without an element": (
        "<div>{}</div>",
        "{}",
        ("<h4>{}</h4>", "<p class=title>{}</p>", "<p class=by>{}</p>"),
    ),
    "definitions": ("<dl>{}</dl>", "{}", ("<dt>{}</dt>", "<dd>{}</dd>", "<dd><i>{}</i></dd>")),
    "one text": ("<ul>{}</ul>", "<li>{}</li>", ("{} - ", "{}", " ({})")),
}


def listing(layout, talks):
    whole, item, parts = LAYOUTS[layout]
    cells = (
        "".join(part.format(value) for part, value in zip(parts, talk, strict=True) if value)
        for talk in talks
    )
    return "<h1>Schedule</h1>" + whole.format("".join(map(item.format, cells)))


def as_records(talks):
    return [dict(zip(NAMES, talk, strict=True)) for talk in talks]


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("shown", [0, 2])
def test_each_item_of_each_page_gives_a_record(layout, shown):
    read = taught(listing(layout, TALKS[:3]), **as_records(TALKS)[shown])
    chance = random.Random(shown)
    for _ in range(15):
        talks = chance.sample(TALKS, chance.randint(1, 5))
        talks = [(*talk[:2], talk[2] if chance.random() < 0.7 else None) for talk in talks]
        rows = read(listing(layout, talks))
        assert (rows.fields, rows.records, rows.score) == ({}, as_records(talks), 1)
    assert read("<h1>Venue</h1><p>By the river.</p>").records == []


def table(talks, header=NAMES, cell="th"):
    lines = ["".join(f"<{cell}>{name}" for name in header)]
    lines += ["".join(f"<td>{value or ''}" for value in talk) for talk in talks]
    return f"<table><tr>{'<tr>'.join(lines)}</table>"


@pytest.mark.parametrize("cell", ["th", "td><b"])
def test_a_table_is_read_by_its_columns(cell):
    read = taught(table(TALKS, cell=cell), **as_records(TALKS)[0])
    talks = [TALKS[3], ("12:00", "Lunch", None), (None, "Posters", "Everyone")]
    assert read(table(talks, cell=cell)).records == as_records(talks)
    assert read(table([t[::-1] for t in talks], NAMES[::-1], cell)).records == as_records(talks)


def test_cells_may_span_rows_and_columns():
    read = taught(table(TALKS), **as_records(TALKS)[1])
    rows = "<tr><td rowspan=2>10:00<td>One<td>Ada<tr><td>Two<td>Bo<tr><td>12:00<td colspan=2>Lunch"
    assert read(table([]).replace("</table>", f"{rows}</table>")).records == as_records(
        [("10:00", "One", "Ada"), ("10:00", "Two", "Bo"), ("12:00", "Lunch", None)]
    )


def test_a_row_may_begin_with_a_heading_that_is_no_label():
    rows = "".join(f"<tr><th>{time}<td>{talk}<td>{who}" for time, talk, who in TALKS)
    read = taught(f"<table>{rows}</table>", talk="Opening words", speaker="Ada Byron")
    assert [tuple(each.values()) for each in read(f"<table>{rows}</table>").records] == [
        talk[1:] for talk in TALKS
    ]


@pytest.mark.parametrize("layout", ["cards", "bare"])
def test_one_value_is_enough(layout):
    records = taught(listing(layout, TALKS), who="Ada Byron")(listing(layout, TALKS[1:])).records
    assert records == [{"who": talk[2]} for talk in TALKS[1:]]


def days(*parts):
    return "".join(
        f"<section id={day}><h2>{day}</h2>{table(talks)}</section>" for day, talks in parts
    )


def test_a_heading_above_a_group_goes_to_each_of_its_items():
    sample = days(("Monday", TALKS[:1]), ("Tuesday", TALKS[1:]))
    read = taught(sample, day="Monday", **as_records(TALKS)[0])
    records = read(days(("Friday", TALKS[:2]), ("Sunday", TALKS[4:]))).records
    assert [(each["day"], each["talk"]) for each in records] == [
        ("Friday", "Opening words"),
        ("Friday", "Sorting at scale"),
        ("Sunday", "Lambdas for all"),
    ]


def card(name, price="£5", state=""):
    return f"<li class='card {state}'><a href=/{name[0]}><h3>{name}</h3></a><p class=price>{price}"


def test_marked_items_count_and_other_lists_do_not():
    cups = card("Blue mug", "£3") + card("Red cup") + card("Tea pot")
    read = taught(f"<ul class=shelf>{cups}</ul>", name="Blue mug", price="£3", link="/B")
    aside = f"<aside><ul class=shelf>{card('Spoon')}{card('Fork')}</ul></aside>"
    shelf = card("Jug", "<del>£9</del> £7", "sale") + "<li class=advert>Buy more" + card("Urn", "")
    assert read(f"<ul class=shelf>{shelf}</ul>{aside}").records == [
        {"name": "Jug", "price": "£7", "link": "http://shop.test/J"},
        {"name": "Urn", "price": None, "link": "http://shop.test/U"},
    ]
    related = f"<h1>Jug</h1><div class=related><ul class=shelf>{cups}</ul></div>"
    assert read(related).score == 0


def test_a_menu_that_is_built_like_the_list_is_no_part_of_it():
    menu = (
        "<div id=left><ul><li><a href=/a>Home</a><span>new</span><li><a href=/b>News</a></ul></div>"
    )
    news = "".join(f"<li><a href=/{n}>Story {n}</a><span>2020-05-0{n}</span>" for n in (1, 2, 3))
    body = f"{menu}<div id=right><ul>{news}</ul></div>"
    records = taught(body, title="Story 1", date="2020-05-01")(body).records
    assert [each["title"] for each in records] == ["Story 1", "Story 2", "Story 3"]


def test_a_product_that_is_also_in_a_list_on_its_own_page_is_one_record():
    seen = f"<ul>{card('Blue mug', '£3')}{card('Red cup')}{card('Tea pot')}</ul>"
    read = taught(f"<h1>Blue mug</h1><p class=cost>£3</p>{seen}", name="Blue mug", price="£3")
    rows = read(f"<h1>Jug</h1><p class=cost>£8</p>{seen}")
    assert (rows.fields, rows.records) == ({"name": "Jug", "price": "£8"}, None)


def test_selectors_work_inside_each_match():
    html = framed(f"<h3>Shelf</h3><ul>{card('Jug')}<li class=card id=gone><h3>Urn</h3></ul>")
    selectors = {"name": "h3", "price": ".price", "link": "a@href", "id": "@id", "all": ["h3, p"]}
    assert rows_of(html, URL, each=".card", selectors=selectors).records == [
        {
            "name": "Jug",
            "price": "£5",
            "link": "http://shop.test/J",
            "id": None,
            "all": ["Jug", "£5"],
        },
        {"name": "Urn", "price": None, "link": None, "id": "gone", "all": ["Urn"]},
    ]
    itself = rows_of(html, each="li a:has(h3)", selectors={"link": "a@href", "text": ":scope"})
    assert itself.records == [{"link": "http://shop.test/J", "text": "Jug"}]


def test_a_list_beyond_the_limits_is_cut_and_says_so():
    long = rows_of("<li>x" * (asked.MAX_RECORDS + 1), each="li", selectors={"text": "li"})
    assert (len(long.records), long.notes) == (10_000, ["its list is cut after 10,000 records"])
    nested = rows_of("<div>" * 200 + "x" * 900_000, each="div", selectors={"text": ":scope"})
    assert (len(nested.records), nested.notes) == (12, ["its list is cut after 12 records"])
