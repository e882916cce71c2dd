import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler.document.parsers import parse
from crawler.goals.topic import Topic
from crawler.text.words import words

OTHER = "<p>" + "The garden was quiet in the morning. " * 5


def finding(topic, html, threshold=None, path="/", listings=False):
    page = parse(f"http://a.test{path}", "text/html; charset=utf-8", html.encode())
    return Topic(topic, threshold, listings=listings).examine(page)


@pytest.mark.parametrize(
    ("topic", "html"),
    [
        ("battery recycling", "<p>Batteries are recycled here. We recycle each battery."),
        ("café", "<p>A CAFE by the river."),
        ("cafe", "<p>Two cafe\u0301s by the river."),
        ("Haus", "<html lang=de><p>Die Häuser am Fluss."),
        ('"solar panel"', "<p>Our solar panels work."),
        ("电池回收", "<p>废旧电池的回收很重要。电池回收站。"),
        ("リサイクル", "<p>電池をリサイクルします。"),
        ("แบตเตอรี่", "<p>การรีไซเคิลแบตเตอรี่สำคัญ"),
        ("C++", "<p>We write C++ here."),
        ("wind, solar", "<p>Only solar power."),
        ("how do I set up logical replication?", "<p>Logical replication needs a slot."),
        ("How to configure logical replication", "<p>Logical replication. " * 3),
        ("what's a replication slot", "<p>Each replication slot has a name."),
        ("Wie richte ich eine Wärmepumpe ein?", "<html lang=de><p>Wärmepumpen sind leise."),
        ("qu'est-ce que l'énergie solaire", "<html lang=fr><p>Les énergies solaires."),
        ("如何回收电池", "<p>废旧电池的回收很重要。电池回收站。"),
        ("Parkinson's disease", "<p>On Parkinson\u2019s disease."),
        ("soups and stews", f"<h1>Beef stew</h1><p>This stew takes an hour.{OTHER * 5}"),
        ("soups & stews", f"<h1>Leek soup</h1><p>This soup takes an hour.{OTHER * 5}"),
        ("sopas y guisos", "<html lang=es><h1>Sopa de ajo</h1><p>Una sopa."),
        ("wind and solar power", "<h1>Wind power</h1><p>Wind power is cheap."),
        ("Batterie", "<html lang=de><p>Die Autobatterien sind leer."),
        ("canción", "<html lang=en><p>Las canciones de la noche y de los días en el mar."),
    ],
)
def test_pages_that_are_about_the_topic(topic, html):
    assert finding(topic, html).holds


@pytest.mark.parametrize(
    ("topic", "html"),
    [
        ('"solar panel"', "<p>The panel discussed solar flares."),
        ("battery recycling", "<p>Battery, battery and battery again."),
        ("C++", "<p>We write C here."),
        ("art", "<p>Start the party with an artichoke."),
        ("电池", "<p>电话和水池。"),
        ("battery", f"<p>One battery.{OTHER * 20}"),
        ("how do I set up replication?", "<p>How do I set up a tent? I set it up like this."),
        ("wind and solar power", "<h1>Wind chimes</h1><p>The wind rings them."),
        ("difference between cats and dogs", "<h1>Cats</h1><p>Cats differ. Cats purr."),
        ("the Y chromosome", "<h1>The cell</h1><p>The cell divides."),
    ],
)
def test_pages_that_are_not(topic, html):
    assert not finding(topic, html).holds


@pytest.mark.parametrize(
    "furniture",
    [
        "<nav>{}</nav>",
        "<footer>{}</footer>",
        "<aside>{}</aside>",
        "<div role=navigation>{}</div>",
        "<div class=sidebar>{}</div>",
        "<div><a href=a>{}</a></div>",
        "<title>{}</title>",
    ],
)
def test_a_word_outside_the_content_never_makes_a_goal(furniture):
    assert not finding("battery", furniture.format("battery " * 9) + OTHER, threshold=0).holds


CRUMBS = {
    "@type": "BreadcrumbList",
    "itemListElement": [{"name": "Foster care", "item": "http://a.test/s/1"}],
}


@pytest.mark.parametrize(
    ("path", "markup"),
    [
        ("/foster-care/day-one", ""),
        ("/foster/care/1", ""),
        ("/files/FosterCare.html", ""),
        ("/1", "<nav aria-label=Breadcrumb><a href=/>Home</a><a href=/s>Foster care</a></nav>"),
        ("/1", "<div><a href=/>Home</a> &raquo; <a href=/s>Foster care</a> &raquo; Day one</div>"),
        ("/1", f"<script type=application/ld+json>{json.dumps(CRUMBS)}</script>"),
        ("/1", "<link rel=up href=/s title='Chapter 3. Foster Care'>"),
        ("/1", "<a accesskey=u href=foster-care.html>Up</a>"),
        ("/1", "<footer><a rel='category tag' href=/s>Foster care</a></footer>"),
        ("/1", "<p class=meta><a href=/tags/7>foster care</a></p>"),
        ("/1", "<meta property=article:tag content='Foster care'>"),
        ("/1", "<title>Day one | Foster families</title><a rel=tag href=/s>Care</a>"),
    ],
)
def test_a_page_is_about_what_it_is_filed_under(path, markup):
    found = finding("foster care", markup + OTHER, path=path)
    assert (found.holds, "it is filed under" in found.reason) == (True, True)


@pytest.mark.parametrize(
    "markup",
    [
        "<nav><a href=/category/foster-care>Foster care</a></nav>",
        "<div class=tagcloud><a rel=tag href=/tag/foster-care>Foster care</a></div>",
        "<div class=related-posts><article><a rel=tag href=/s>Foster care</a></article></div>",
        "<p>" + "".join(f"<a href=/tag/{n}>foster care {n}</a>" for n in range(50)),
        "<p class=breadcrumb><a href=/>Foster care</a></p>",
        "<link rel=next href=/foster-care title='Foster care'>",
        "<meta name=keywords content='foster care'>",
    ],
)
def test_what_the_whole_site_or_another_page_is_filed_under_is_no_evidence(markup):
    assert not finding("foster care", OTHER + markup, path="/1").holds


def test_a_feed_or_a_script_is_not_about_the_folder_that_it_lies_in():
    kinds = ["text/plain", "text/xml", "text/javascript"]
    files = [parse("http://a.test/foster-care/1", kind, b"x") for kind in kinds]
    assert [Topic("foster care").examine(file).holds for file in files] == [True, False, False]


def card(number, tag="article"):
    return f"<{tag}><h2><a href=/{number}>Foster care, day {number}</a></h2>{OTHER}</{tag}>"


LINKS = "".join(f"<p><a href=/{n}>Foster care, day {n}</a> by Ann" for n in range(9))


@pytest.mark.parametrize(
    ("path", "html"),
    [
        ("/tag/foster-care/", card(1)),
        ("/foster-care", card(1) + card(2)),
        ("/foster-care", card(1, "span") + card(2, "span")),
        ("/foster-care", f"<a href=/1><h2>One</h2></a>{OTHER}<a href=/2><h2>Two</h2></a>{OTHER}"),
        ("/foster-care", f"<h1>Foster care</h1>{LINKS}"),
        ("/category/foster-care/page/2/", f"<body class=archive>{OTHER * 3}"),
    ],
)
def test_a_listing_counts_only_if_it_is_asked_for(path, html):
    left_out = finding("foster care", html, path=path)
    assert (left_out.holds, left_out.miss, left_out.score > 0.5) == (False, "listing", True)
    assert finding("foster care", html, path=path, listings=True).holds


@pytest.mark.parametrize(
    ("path", "html"),
    [
        ("/1", card(1)),
        ("/foster-care", f"<h1>Foster care</h1>{OTHER * 2}{LINKS}"),
        ("/foster-care", f"<h1>Foster care</h1>{OTHER * 5}<div>{card(1)}{card(2)}</div>"),
        ("/foster-care", (card(1) + card(2) + LINKS).replace("href=/", "href=//b.test/")),
        ("/foster-care", f"<body class=single><img src=a.png>{LINKS}"),
        ("/category/foster-care", OTHER * 3),
    ],
)
def test_a_page_with_content_of_its_own_is_no_listing(path, html):
    assert finding("foster care", html, path=path).holds


def test_a_near_miss_is_one_that_a_lower_threshold_would_keep():
    found = [finding("battery", "<p>battery" + OTHER * pages) for pages in (1, 3, 30)]
    assert [(each.holds, each.miss) for each in found] == [
        (True, None),
        (False, "near"),
        (False, None),
    ]


def test_the_score_rises_with_mentions_and_with_the_title():
    scores = [
        finding("battery", html + OTHER * 5).score
        for html in ("", "<p>battery", "<p>battery battery", "<h1>Battery</h1><p>battery")
    ]
    assert scores[0] == 0
    assert scores == sorted(set(scores))
    assert finding("battery", "<p>battery" + OTHER * 5, threshold=scores[1]).holds


@given(st.text(max_size=20).filter(words), st.lists(st.text(max_size=40), min_size=2, max_size=4))
def test_a_score_does_not_depend_on_the_pages_before(topic, texts):
    pages = [parse("http://a.test/", "text/plain", text.encode()) for text in texts]
    shared = Topic(topic)
    in_order = [shared.examine(page).score for page in pages]
    assert in_order == [Topic(topic).examine(page).score for page in pages]
    assert all(0 <= score <= 1 for score in in_order)
