import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler import CrawlSpec, Settings
from crawler.assembly.reading import page_rules
from crawler.document.parsers import parse
from crawler.engine.read.process import process
from crawler.features.site_search.form import SearchForm
from crawler.features.site_search.html_forms import search_form_of
from crawler.features.site_search.opensearch import in_description
from crawler.features.site_search.reader import Searching
from crawler.features.site_search.result_pages import next_page
from crawler.goals.judge import Judge
from crawler.http.messages import Body, Response
from crawler.spec import GoalSpec
from crawler.url import urls

OPENSEARCH = "http://a9.com/-/spec/opensearch/1.1/"


def asked(html, query="gold", charset="utf-8"):
    page = parse("http://a.test/x/y?old=1", f"text/html; charset={charset}", html.encode(charset))
    form = search_form_of(page)
    return form and form.url(query).removeprefix("http://a.test")


@pytest.mark.parametrize(
    ("form", "expected"),
    [
        ('<form><input name="s">', "/x/y?s=gold"),
        ('<form action="/f?gone=1" method="GET"><input type="search" name="w">', "/f?w=gold"),
        ('<form action="/suche"><input name="wort">', "/suche?wort=gold"),
        (
            '<form action="/f"><input name="q">'
            '<select name="in"><option>a<option selected>b</select>'
            '<input type="checkbox" name="c" checked><input type="checkbox" name="d">'
            '<input name="e" disabled><button name="go" value="1"></button><button name="lucky">',
            "/f?q=gold&in=b&c=on&go=1",
        ),
        ('<form action="//b.test/"><input name="q"></form><form><input name="s">', "/x/y?s=gold"),
        ('<form method="post"><input type="search" name="q">', None),
        ('<form><input type="search">', None),
        ('<form><input name="zip">', None),
        ('<form action="/research"><input name="name">', None),
        ('<form class="search"><input name="email">', None),
        ('<form class="search"><input type="email" name="q">', None),
        ('<form action="/subscribe"><input name="q">', None),
        ('<form><input name="q"><input type="password" name="p">', None),
        ('<form><input name="q"><textarea name="message"></textarea>', None),
        ('<form><input name="q"><input type="hidden" name="action" value="delete">', None),
        ('<form action="javascript:go()"><input name="q">', None),
    ],
)
def test_only_a_form_that_searches_by_get_is_filled_in(form, expected):
    assert asked(form) == expected


def test_a_query_is_sent_in_the_pages_encoding():
    assert asked('<p>搜索<form><input name="q">', "学金", "gbk") == "/x/y?q=%D1%A7%BD%F0"


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ('template="/s/{searchTerms}?n={count}&amp;l={language?}">', "/s/gold?n=50"),
        ('template="/s"><Param name="q" value="{searchTerms}"/>', "/s?q=gold"),
        ('method="POST" template="/s?q={searchTerms}">', None),
        ('template="http://{searchTerms}.a.test/">', None),
        ('template="/s">', None),
        ('template="/s?q={searchTerms}&amp;p={startPage}">', "/s?q=gold&p=1"),
        ('pageOffset="0" template="/s?q={searchTerms}&amp;p={startPage}">', "/s?q=gold&p=0"),
        ('indexOffset="0" template="/s/{searchTerms}/{startIndex?}">', "/s/gold/0"),
        ('template="/s?in={x:place?}&amp;q={searchTerms?}">', "/s?q=gold"),
        ('template="/s?in={x:place}&amp;q={searchTerms}">', None),
        ('template="/s?q={searchTerms}&amp;hl={searchTerms}">', "/s?q=gold&hl=gold"),
        ('template="http://{searchTerms}.a.test/?q={searchTerms}">', None),
        (f'xmlns:os="{OPENSEARCH}" template="/s?q={{os:searchTerms}}">', "/s?q=gold"),
        ('xmlns:p="p" p:method="post" template="/s?q={searchTerms}">', None),
        ('rel="suggestions" template="/s?q={searchTerms}">', None),
        ('rel="Results x" template="/s?q={searchTerms}">', "/s?q=gold"),
        (
            'xmlns:p="p" p:method="GET" pageOffset="0" template="/s?in=all">'
            '<p:Parameter name="q" value="{searchTerms}"/>'
            '<p:Parameter name="p" value="{startPage}"/>'
            '<p:Parameter name="n" value="{itemsPerPage}" minimum="0"/>'
            '<Param name="by" value="a&amp;b"/><MozParam name="x" value="y"/>',
            "/s?in=all&q=gold&p=0&by=a%26b",
        ),
    ],
)
def test_an_opensearch_template_is_filled_in(url, expected):
    form = in_description("http://a.test/osd", f'<d><Url type="text/html" {url}</Url></d>'.encode())
    assert (form and form.url("gold").removeprefix("http://a.test")) == expected


@pytest.mark.parametrize(
    ("elements", "expected"),
    [
        ("", "q=%E9%87%91&l=*"),
        ("<InputEncoding> Shift_JIS </InputEncoding>", "q=%8B%E0&ie=Shift_JIS&l=*"),
        (
            "<InputEncoding>GBK</InputEncoding><InputEncoding>utf-8</InputEncoding>",
            "q=%E9%87%91&l=*",
        ),
        ("<InputEncoding>none</InputEncoding><Language>ja</Language>", "q=%E9%87%91&l=ja"),
        ('<Url type="text/html" method="post" template="/?p={searchTerms}"/>', "q=%E9%87%91&l=*"),
        ('<Url type="text/html" template="/"/>', "q=%E9%87%91&l=*"),
        ("<SyndicationRight>Closed</SyndicationRight>", None),
    ],
)
def test_the_rest_of_an_opensearch_description_is_obeyed(elements, expected):
    url = '<Url type="text/html" template="/?q={searchTerms}&ie={inputEncoding?}&l={language}"/>'
    form = in_description(
        "http://a.test/osd", f'<d xmlns="{OPENSEARCH}">{elements}{url}</d>'.encode()
    )
    assert (form and form.url("金").removeprefix("http://a.test/?")) == expected
    assert form is None or form.query_in(form.url("金")) == "金"


@given(
    st.text(st.characters(exclude_categories=["Cs"]), min_size=1).filter(
        lambda text: text.strip(".")
    ),
    st.sampled_from(
        [
            "/s?in=1&q={searchTerms}",
            "/s/{searchTerms}/",
            "/s/{searchTerms}.html",
            "/s?q=all:{searchTerms}",
        ]
    ),
)
def test_a_query_stays_one_value_of_the_sites_own_url(query, template):
    form = SearchForm(f"http://a.test{template}")
    url = form.url(query)
    assert (urls.origin(url), form.query_in(url)) == ("http://a.test", query)


@pytest.mark.parametrize(
    ("here", "links", "expected"),
    [
        ("?q=a", {"?q=a&page=9": "9", "?q=a&page=2": "2", "?q=a&sort=1": "Date"}, "?q=a&page=2"),
        ("?q=a", {"?q=a&limit=50&offset=0": "50", "?q=a&offset=20": "20"}, "?q=a&offset=20"),
        ("page/2/?s=a", {"?s=a": "1", "page/3/?s=a": "Ältere"}, "page/3/?s=a"),
        ("?q=a", {"?q=a&by=x": "Date", "?q=a&after=x": "Next"}, "?q=a&after=x"),
        ("?q=a", {"?q=a&seite=3": "3", "?q=a&seite=2": "2"}, "?q=a&seite=2"),
        ("?q=a&page=3", {"?q=a&page=2": "Older", "?q=a&page=1": "More"}, None),
    ],
)
def test_the_next_page_is_told_from_the_other_links_to_a_search(here, links, expected):
    described = {f"http://a.test/{url}": (anchor, "", "a") for url, anchor in links.items()}
    found = next_page(f"http://a.test/{here}", 1, described)
    assert (found and found.removeprefix("http://a.test/")) == expected


@pytest.mark.parametrize(
    ("goal", "hint", "expected"),
    [
        ({"text": r"(?i)\bgold\s+bar|silver[|x]"}, None, ["gold bar", "silver", "gold", "bar"]),
        ({"topic": "tides, the moon"}, "orbit", ["tides", "moon", "orbit"]),
        ({"targets": [{"name": "Ida Noddack"}]}, "chemist", ["Ida Noddack"]),
        ({"content_types": ["pdf"]}, None, []),
    ],
)
def test_the_goals_own_words_are_asked_for_first(goal, hint, expected):
    assert Judge(GoalSpec(**goal), hint).queries == expected


def test_a_form_beside_a_generators_index_is_not_reported():
    rules = page_rules(
        CrawlSpec(seeds=["http://a.test/"], goal={"text": "gold"}, budget={"pages": 1}), Settings()
    )

    def reported(html):
        body = Body("text/html", html.encode(), is_complete=True)
        return process(Response("http://a.test/", 200, body=body), rules).part(Searching).form

    assert reported('<form><input name="q">') is not None
    assert reported('<script src="_static/doctools.js"></script><form><input name="q">') is None


def test_a_form_is_the_same_after_the_sketch_has_taken_its_parts_out_of_the_tree():
    html = '<form><input name="q"><select name="in"><option>a<option hidden selected>b</select>'
    page = parse("http://a.test/", "text/html", html.encode())
    assert page.sketch == []
    assert search_form_of(page).url("gold") == "http://a.test/?q=gold&in=b"
