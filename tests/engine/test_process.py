import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler import CrawlSpec, Settings
from crawler.engine.read.page_rules import PageRules
from crawler.engine.read.process import Redirect, process
from crawler.engine.visit import Visit
from crawler.http.messages import Body, BodyLimit, Response
from tests.support.site import page

HOME = "http://a.test/"
SETTINGS = Settings(max_body_bytes=1000, max_file_bytes=5000, max_document_bytes=1000)


def rules_for(goal, **fields):
    return PageRules.of(CrawlSpec(seeds=[HOME], goal=goal, budget={"pages": 1}, **fields), SETTINGS)


def response(html, *headers):
    return Response(HOME, 200, headers, Body("text/html", html.encode(), is_complete=True))


@pytest.mark.parametrize(
    "sending_on",
    [
        Response(HOME, 301, (("location", "next"),)),
        response("gold", ("Refresh", "0; url=next")),
        response('<meta http-equiv="refresh" content="1; url=/next">gold'),
    ],
)
def test_each_way_of_sending_us_on_is_a_redirect(sending_on):
    assert process(sending_on, rules_for({"text": "gold"})) == Redirect(HOME + "next")


def test_another_process_with_the_pickled_rules_makes_the_same_visit():
    rules = rules_for({"text": "gold"}, hint="silver", headers={"Key": "a secret"})
    answer = response(page("/silver", text="gold"), ("Set-Cookie", "a secret"))
    here, there = (process(answer, each) for each in (rules, pickle.loads(pickle.dumps(rules))))
    assert (here.is_goal, list(here.links)) == (True, [HOME + "silver"])
    assert there.replace(fetched_at=here.fetched_at) == here
    assert Visit.model_validate_json(here.model_dump_json()) == here
    assert b"a secret" not in pickle.dumps((rules, here))


GOALS = [
    {"url": "report"},
    {"content_types": ["pdf", "csv"]},
    {"content_types": ["pdf"], "url": "report$"},
    {"text": "gold"},
    {"text": "gold", "content_types": ["csv"]},
    {"topic": "gold"},
    {"all": True},
    {"text": "^"},
    {"title": "gold", "url": "report"},
]


@given(
    st.sampled_from(GOALS),
    st.sampled_from(["report", "report?utm_source=x", "other"]),
    st.sampled_from(["application/pdf", "text/csv", "text/css", "image/png"]),
)
def test_a_file_that_is_not_parsed_is_read_only_if_it_will_be_a_goal(goal, path, media_type):
    rules = rules_for(goal)
    limit = rules.body_policy(saves_goals=True).limit_for(HOME + path, media_type)
    visit = process(Response(HOME + path, 200, body=Body(media_type, b"gold", True)), rules)
    if media_type in rules.judge.parsed_types:
        assert limit == BodyLimit(1000)
    else:
        assert limit == (BodyLimit(1000, 5000) if visit.is_goal else BodyLimit())
