import json

import pytest

from tests.support.content import handed

SHOP = """<meta property="og:image" content="/og.png"><meta name=description content="/not a URL">
<h1> Blue\n kettle </h1><div class=price><b>12</b>.50&nbsp;€<script>x</script></div>
<div id=about><p>Steel.</p><p>Light.</p></div><script id=data>{"a": 1}</script>
<img class=hero src=../k.png srcset="k.png 1x, /k2.png 2x" data-src=l.png alt="A kettle">
<a href="mailto:a@b.test">Ask</a><a href=#top>Top</a><a>None</a>"""


@pytest.mark.parametrize(
    ("selector", "value"),
    [
        ("h1", "Blue kettle"),
        (".price", "12.50 €"),
        ("#about", "Steel. Light."),
        ("#data", '{"a": 1}'),
        (".missing", None),
        ("h1@title", None),
        ("img.hero@alt", "A kettle"),
        ("img.hero @SRC", "http://site.test/k.png"),
        ("img@data-src", "http://site.test/docs/l.png"),
        ("img@srcset", "http://site.test/docs/k.png 1x, http://site.test/k2.png 2x"),
        ("[property='og:image']@content", "http://site.test/og.png"),
        ("[name=description]@content", "/not a URL"),
        ("a[href='mailto:a@b.test']", "Ask"),
        (["a@href"], ["mailto:a@b.test", "http://site.test/docs/page.html#top"]),
        (["p, #about p"], ["Steel.", "Light."]),
        ([".missing"], []),
    ],
)
def test_a_field(selector, value):
    assert handed(SHOP, it=selector).fields == {"it": value}


def json_ld(value):
    text = value if isinstance(value, str) else json.dumps(value)
    return f'<script type="application/ld+json">{text}</script>'


SAID = {
    "description": "Of tides",
    "language": "en-GB",
    "author": "Ann & Bo",
    "published": "2024-03-01",
    "modified": "2024-04-01T10:00:00Z",
}
GRAPH = [
    {"@type": "WebSite", "description": "A whole site"},
    {"@type": "Person", "@id": "#ann", "name": "Ann &amp; Bo"},
    {
        "@type": "Article",
        "description": "Of tides",
        "inLanguage": "en-GB",
        "author": [{"@id": "#ann"}],
        "datePublished": "2024-03-01",
        "dateModified": "2024-04-01T10:00:00Z",
    },
]


@pytest.mark.parametrize(
    "html",
    [
        '<html lang=en-GB><meta name=Description content=" Of\ntides">'
        '<meta name=author content="Ann &amp; Bo">'
        "<meta property=article:published_time content=2024-03-01>"
        "<meta property=article:modified_time content=2024-04-01T10:00:00Z>",
        "<meta property=article:author content=https://social.test/ann>"
        + json_ld({"@graph": GRAPH}),
        "<meta property=og:description content='Of tides'><meta property=og:locale content=en_GB>"
        "<article><a rel=author>Ann &amp; Bo</a><time datetime=2024-03-01>1 March</time>"
        "<time class=updated datetime=2024-04-01T10:00:00Z></time></article>",
    ],
)
def test_metadata_wherever_the_page_has_it(html):
    assert handed(html).metadata.model_dump(exclude={"json_ld"}) == SAID


@pytest.mark.parametrize(
    ("block", "objects"),
    [
        ('[{"a": 1}, {"b": 2}, 3]', [{"a": 1}, {"b": 2}]),
        ('//<![CDATA[\n{"a": "b\nc"};\n//]]>', [{"a": "b\nc"}]),
        (r'{"a": NaN, "b": 1e999, "c": "\u0000\ud800d"}', [{"a": None, "b": None, "c": "d"}]),
        ('{"a": ', []),
        ('{"a":' * 100 + "1" + "}" * 100, []),
        ("[" * 100_000, []),
    ],
    ids=lambda value: str(value)[:20],
)
def test_json_ld_is_always_fit_to_store(block, objects):
    assert handed(json_ld(block) + json_ld({"z": 1})).metadata.json_ld == [*objects, {"z": 1}]
