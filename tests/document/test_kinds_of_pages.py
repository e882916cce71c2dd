"""Pages that are no articles come out whole, alone and among the pages of their site."""

import pytest

from crawler.document.extract.main.repeats import Repeats
from crawler.document.parsers import parse
from crawler.engine.read.handover import Wanted, hand_over, texts_of_stored
from tests.support.content import URL, handed

HEADS = {
    "plain": "",
    "website": '<meta property="og:type" content="website">',
    "article": '<meta property="og:type" content="article">',
}
MENU = "".join(f"<li><a href=/{name}>{name}</a>" for name in ("Home", "News", "Maps", "Contact"))
TOP = f"<header><a href=/>Harbour Town</a><nav><ul>{MENU}</ul></nav></header>"
BOTTOM = "<footer><p>Harbour Town, 1 Quay Street. All rights reserved.</footer>"


def prose(count, subject="the levy"):
    return [
        f"Rule {n} says who owes {subject}, when it is due, and what happens if it is paid late."
        for n in range(count)
    ]


def paragraphs(lines):
    return "".join(f"<p>{line}</p>" for line in lines)


@pytest.fixture(params=[(head, count) for head in HEADS for count in (2, 40)], ids=str)
def lines_of(request):
    """Gives the lines of a page whose `{prose}` is short or long, with each kind of head."""
    head, count = request.param

    def lines_of(body):
        body = body.format(prose=paragraphs(prose(count)))
        lines = handed(f"{HEADS[head]}<title>Harbour Town</title>{TOP}{body}{BOTTOM}").text
        assert set(prose(count)) <= set(lines.split("\n"))
        assert not {"Maps", "Harbour Town"} & set(lines.split("\n"))
        assert "Quay Street" not in lines
        return [line for line in lines.split("\n") if line not in prose(count)]

    return lines_of


@pytest.mark.parametrize("main", ["main", "div"])
@pytest.mark.parametrize("panel", ["div class=panel", "aside"])
def test_a_service_page_has_its_name_panel_steps_and_cards(lines_of, main, panel):
    html = (
        f"<{main}><h1>Payments and taxes</h1><nav><ul>{MENU}</ul></nav><div class=columns>"
        "<header><h2>Hotel levy</h2></header>"
        f"<{panel}><div>Tax rate</div><div>8.5%</div></{panel.split()[0]}>{{prose}}"
        "<div class=step><div class=number>1</div><div><h3>Open an account</h3></div></div>"
        "<div class=step><div class=number>2</div><div><p>File by the 15th.</div></div>"
        "<div class=cards><a class=card href=/pay><h3>Pay online</h3><p>By card or cheque</p></a>"
        f"<a class=card href=/ask><h3>Ask for a refund</h3></a></div></div></{main}>"
    )
    assert lines_of(html) == [
        *("Payments and taxes", "Hotel levy", "Tax rate", "8.5%", "1", "Open an account", "2"),
        *("File by the 15th.", "Pay online", "By card or cheque", "Ask for a refund"),
    ]


@pytest.mark.parametrize(
    "html",
    [
        "<main><h1>Kettle</h1>{prose}<aside><p>Steel<p class=price>$49.00</aside></main>",
        "<main><h1>Kettle</h1>{prose}</main><aside><p>Steel<p class=price>$49.00</aside>",
        "<div><h1>Kettle</h1><form><p>Steel</p><span>$49.00</span></form>{prose}</div>",
        "<h1>Kettle</h1>{prose}<div class=sidebar><form><p>Steel</p><b>$49.00</b></form></div>",
    ],
)
def test_a_price_is_kept_wherever_it_is(lines_of, html):
    assert lines_of(html) == ["Kettle", "Steel", "$49.00"]


@pytest.mark.parametrize(
    "question",
    [
        "<button>{0}</button>",
        "<h3><a href='#a{1}'>{0}</a></h3>",
        "<div><a href=# class=opener>{0}</a></div>",
        "<h3><button aria-expanded=false aria-controls=a{1}>{0}</button></h3>",
    ],
)
@pytest.mark.parametrize("hiding", ["hidden", "aria-hidden=true", "style='display:none'"])
def test_an_accordion_has_its_questions_and_answers(lines_of, question, hiding):
    pairs = [("Can I pay late", "Within a week."), ("Who is exempt", "Children."), ("Why", "Law.")]
    items = "".join(
        f"<li>{question.format(asked, n)}<div id=a{n} {hiding}><p>{answer}</div>"
        for n, (asked, answer) in enumerate(pairs)
    )
    expected = ["Levy", *(line for pair in pairs for line in pair)]
    assert lines_of(f"<div><h1>Levy</h1>{{prose}}<ul>{items}</ul></div>") == expected


def test_tabs_details_definitions_and_a_dialog_that_a_reader_opens(lines_of):
    html = (
        "<main><h1>Kettle</h1>{prose}<dl><dt>Weight<dd>1 kg</dl><details><summary>Care</summary>"
        "Descale it.</details><div role=tabpanel hidden><p>It boils fast.</div>"
        "<button commandfor=sizes>Sizes</button><dialog id=sizes><p>One litre.</dialog>"
        "<p hidden>Your basket is empty.</p><dialog id=plea>Join our club!</dialog></main>"
    )
    assert lines_of(html) == [
        *("Kettle", "Weight", "1 kg", "Care", "Descale it.", "It boils fast.", "Sizes"),
        "One litre.",
    ]


@pytest.mark.parametrize("dialog", ["div role=dialog", "div aria-modal=true", "dialog open"])
def test_a_consent_dialog_does_not_take_the_place_of_the_story(lines_of, dialog):
    plea = paragraphs(f"We and partner {n} store cookies on your device." for n in range(90))
    html = (
        "<div id=app aria-hidden=true><h1>Floods</h1>{prose}</div>"
        f"<{dialog}><h1>Your privacy</h1>{plea}</{dialog.split()[0]}>"
    )
    assert lines_of(html) == ["Floods"]


def test_a_story_keeps_the_lead_under_its_headline():
    lead = (
        "The council has voted for a levy on every boat in the harbour, and the owners, who were "
        "not asked, say that they will go to court over it."
    )
    html = (
        f"<meta property=article:published_time content=2026-05-01>{TOP}<article><header>"
        f"<h1>The levy</h1><div>{lead}</div></header><div>{paragraphs(prose(40))}</div></article>"
    )
    assert handed(html + BOTTOM).text.split("\n") == ["The levy", lead, *prose(40)]


PLEA = "The harbour fund needs your help this year, so please give what you can spare today."
SERVICES = ["dog licence", "mooring", "market stall", "parking permit", "skip hire", "boat ramp"]


def among(pages, place=0):
    site = Repeats.of(texts_of_stored("text/html", page.encode()) for page in pages)
    document = parse(URL, "text/html", pages[place].encode())
    return hand_over(document, Wanted(frozenset({"text"})), site).text.split("\n")


@pytest.mark.parametrize("head", HEADS.values())
@pytest.mark.parametrize("count", [2, 30])
def test_what_a_site_repeats_goes_and_what_only_one_page_has_stays(head, count):
    pages = [
        f"{head}<div><p>Welcome to the pages of Harbour Town, by the sea.</div><div><h1>{name}</h1>"
        f"{paragraphs(prose(count, name))}<h2>Steps</h2><ol><li>Ask for a {name}<li>Pay</ol>"
        f"<div><p>{PLEA}</div></div><aside><h3>Office</h3><p>Room {n}, upstairs</aside>{BOTTOM}"
        for n, name in enumerate(SERVICES)
    ]
    steps = ["Steps", "Ask for a dog licence", "Pay"]
    own = ["dog licence", *prose(count, "dog licence"), *steps, "Office", "Room 0, upstairs"]
    assert among(pages) == own


@pytest.mark.parametrize("head", HEADS.values())
def test_the_boxes_within_the_content_stay_if_they_are_about_this_page(head):
    pages = [
        f"{head}{TOP}<div><h1>{name}</h1><div><span class=author>Desk {n}</span></div>"
        f"{paragraphs(prose(30, name))}<div class=related><h3>Contact</h3><ul><li>Phone 55{n}</ul>"
        f"</div><div class=share><p>Tell a friend</div></div>{BOTTOM}"
        for n, name in enumerate(SERVICES)
    ]
    own = ["dog licence", "Desk 0", *prose(30, "dog licence"), "Contact", "Phone 550"]
    assert among(pages) == own


def test_a_short_fact_beside_the_pages_own_text_stays_although_all_pages_have_it():
    pages = [f"{TOP}<main><p>{prose(1, name)[0]}<p>Tax rate 8.5%</main>" for name in SERVICES]
    assert among(pages) == [*prose(1, "dog licence"), "Tax rate 8.5%"]


def test_variants_of_a_product_keep_the_description_that_they_share():
    shared = prose(5)
    pages = [f"{TOP}<h1>Kettle in {name}</h1><div>{paragraphs(shared)}</div>" for name in SERVICES]
    assert among(pages) == ["Kettle in dog licence", *shared]


def test_copies_and_pages_of_other_templates_say_nothing_of_a_page():
    page = f"<h1>Levy</h1>{paragraphs(prose(3))}<aside>Our sponsor</aside>"
    others = [f"<h1>{name}</h1><p>{PLEA}" for name in SERVICES]
    assert among([page] * 5) == among([page, *others]) == ["Levy", *prose(3)]


def test_the_comments_of_a_blog_go_although_only_one_page_has_them():
    pages = [
        f"{HEADS['article']}{TOP}<h1>{name}</h1>{paragraphs(prose(9, name))}"
        f"<div id=comments><p>What a fine thing a {name} is!</div>{BOTTOM}"
        for name in SERVICES
    ]
    assert among(pages) == ["dog licence", *prose(9, "dog licence")]
