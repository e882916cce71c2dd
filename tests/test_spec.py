import pytest

from crawler import CrawlSpec, InputError, Settings

VALID = {"seeds": ["https://docs.test/"], "goal": {"text": "a"}, "budget": {"pages": 3}}


def test_defaults():
    spec = CrawlSpec.parse(VALID)
    assert (spec.scope.mode, spec.strategy, spec.keep_bodies) == ("site", "auto", "goals")
    assert (spec.politeness.delay, spec.politeness.per_host, spec.concurrency) == (0.25, 4, 32)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"sedes": []}, "sedes: unknown field"),
        ({"scope": {"depth": 1}}, "scope.depth: unknown field"),
        ({"seeds": []}, "seeds: give at least one"),
        ({"seeds": ["ftp://a.test/"]}, "not an http or https URL"),
        ({"seeds": ["http://"]}, "not a valid URL"),
        ({"goal": {}}, "goal: say which pages count"),
        ({"goal": {"text": "(a"}}, "goal.text: '(a' is not a valid RE2 regex (missing )"),
        ({"goal": {"title": "(?=a)"}}, "goal.title"),
        ({"goal": {"url": ""}}, "goal.url"),
        ({"goal": {"selector": "a["}}, "goal.selector: 'a[' is not a valid CSS selector"),
        ({"goal": {"content_types": ["pfd"]}}, "not a media type"),
        ({"goal": {"content_types": ["png"], "topic": "a"}}, "topic can never hold"),
        ({"goal": {"content_types": ["pdf"], "selector": "a"}}, "selector can never hold"),
        ({"goal": {"all": False}}, "say which pages count"),
        ({"goal": {"all": True, "listings": True}}, "listings needs a topic"),
        ({"extract": {"price": "[["}}, "not a valid CSS selector"),
        ({"extract": {"price": ["a", "b"]}}, "a list of one selector"),
        ({"extract": {"=cmd": "a"}}, "is not a name"),
        ({"content": ["html"]}, "'text' or 'markdown'"),
        ({"goal": {"topic": "?!"}}, "goal.topic: must have a word"),
        ({"goal": {"text": "a", "topic_threshold": 0.2}}, "topic_threshold needs a topic"),
        ({"goal": {"examples": {"positive": []}}}, "goal.examples.positive: give at least one"),
        ({"goal": {"examples": {"positive": [{}]}}}, "give a url or html"),
        ({"goal": {"targets": [{"name": " "}]}}, "goal.targets.0.name"),
        ({"strategy": "progress"}, "it needs goal.targets"),
        ({"goal": {"content_types": []}}, "give at least one"),
        ({"budget": {}}, "budget: say what to spend"),
        ({"budget": {"anytime": False}}, "budget: say what to spend"),
        ({"budget": {"pages": 0}}, "budget.pages"),
        ({"budget": {"seconds": float("nan")}}, "budget.seconds"),
        ({"scope": {"exclude": ["["]}}, "scope.exclude.0"),
        ({"scope": {"hosts": ["a.test/docs"]}}, "not a host name"),
        ({"politeness": {"delay": -1}}, "politeness.delay"),
        ({"strategy": "dfs"}, "'bfs'"),
        ({"headers": {"A B": "c"}}, "not a valid header name"),
        ({"headers": {"A": "secret\r\nB: c"}}, "line break"),
        ({"goal": {"selector": "a\udc80"}}, "goal.selector"),
        ({"seeds": ["a.test/\udc80"]}, "seeds.0"),
        ({"goal": {"text": "\udc80"}}, "goal.text"),
    ],
)
def test_bad_input_is_one_line_that_names_the_cause(change, message):
    with pytest.raises(InputError) as caught:
        CrawlSpec.parse(VALID | change)
    assert message in str(caught.value)
    assert "\n" not in str(caught.value)
    assert "secret" not in str(caught.value)


def test_headers_are_never_echoed():
    spec = CrawlSpec.parse(VALID | {"headers": {"Authorization": "secret"}})
    assert "secret" not in repr(spec) + spec.model_dump_json()


def test_seeds_that_mean_the_same_are_one():
    spec = CrawlSpec.parse(VALID | {"seeds": ["a.test", "HTTPS://A.test:443/#top"]})
    assert list(spec.seed_urls) == ["https://a.test/"]


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("FORAGER_PROXY", "socks5://me:secret@proxy.test"),
        ("FORAGER_REDIS_URL", "redis://:secret@redis.test:port"),
        ("FORAGER_DATABASE_URL", "mysql://me:secret@db.test/x"),
        ("FORAGER_USER_AGENT", "a\nb"),
        ("FORAGER_REQUEST_TIMEOUT", "soon"),
    ],
)
def test_a_bad_setting_is_named_but_not_quoted(monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(InputError, match=name) as caught:
        Settings.from_environment()
    assert "secret" not in str(caught.value)
