"""Only what is known to read counts as reading."""

import hashlib
import json
from urllib.parse import urlencode

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler.features.rendering.effects import Effect, effect_of
from crawler.http.messages import Request

FORM = "application/x-www-form-urlencoded"
QUERY = "query Orders { orders { ...Id } } fragment Id on Order { id }"
MUTATION = "fragment Id on Order { id } # query\n mutation Pay { pay { ...Id } }"


def get(headers=None, path="/api", method="GET", **parameters):
    url = f"http://a.test{path}?{urlencode(parameters)}"
    return Request(url, method=method, headers=headers or {})


def post(body, kind="application/json", path="/api", **headers):
    data = (body if isinstance(body, str) else json.dumps(body)).encode()
    headers = {"content-type": kind, **headers}
    return Request(f"http://a.test{path}", method="POST", headers=headers, data=data)


def persisted(source):
    digest = hashlib.sha256(source.encode()).hexdigest()
    return {"persistedQuery": {"version": 1, "sha256Hash": digest}}


READS = [
    get(),
    get(query="mutation"),
    get(query='{"colour": "red"}'),
    get(payment_method="card", _method="get"),
    get(query=QUERY, operationName="Orders", variables="{}"),
    get({"Access-Control-Request-Method": "POST"}, method="OPTIONS"),
    post({"query": QUERY, "variables": {"text": "mutation { a }"}, "operationName": None}),
    post([{"query": "{ a }"}, {"query": '{ b(c: "mutation {") }'}]),
    post({"query": QUERY, "extensions": persisted(QUERY)}),
    post({"query": QUERY}, "text/plain"),
    post(QUERY, "application/graphql"),
    post(urlencode({"query": QUERY}), FORM),
]
UNKNOWN = [
    get(method="POST"),
    get(_method="post"),
    get(extensions=json.dumps(persisted(QUERY))),
    get(path="/graphql", doc_id="7"),
    get(query="mutation { a"),
    post({"item": 7}),
    post({"query": "shoes"}),
    post([]),
    post([{"query": QUERY}, 7]),
    post({"extensions": persisted(QUERY)}),
    post({"query": QUERY, "extensions": persisted(MUTATION)}),
    post({"query": QUERY, "documentId": "7"}),
    post({"query": "subscription { a }"}),
    post({"query": "query A { a } mutation B { b }", "operationName": "A"}),
    post('{"query": "mutation { a }", "query": "{ a }"}'),
    post({"query": "{ a " * 5000 + "}" * 5000}),
    post("[" * 100_000),
    post({"item": 7}, **{"X-HTTP-Method-Override": "GET"}),
]
ACTS = [
    get(method="DELETE"),
    get(_method="delete"),
    get({"x-http-method-override": "PUT"}),
    get(query=MUTATION),
    post({"query": MUTATION}),
    post([{"query": QUERY}, {"query": MUTATION}]),
    post('{"query": "\\u006dutation { a }"}'),
    post({"query": "query A { a } mutation B { b }", "operationName": "B"}),
    post({"query": QUERY}, path="/api?query=mutation%7Ba%7D"),
    post({"query": QUERY}, path="/api?a=1;_method=DELETE"),
    post({"query": QUERY}, **{"X-HTTP-Method": "DELETE"}),
    post({"query": QUERY, "variables": {"a": "&_method=DELETE&"}}, ""),
    post({"_method": "PATCH"}),
    post("a=1&%5Fmethod=DELETE", FORM),
    post(MUTATION, "application/graphql"),
    post(
        '--a\r\nContent-Disposition: form-data; name="_method"\r\n\r\nPUT\r\n--a--',
        "multipart/form-data",
    ),
]


@pytest.mark.parametrize(
    ("requests", "effect"), [(READS, Effect.READS), (UNKNOWN, Effect.UNKNOWN), (ACTS, Effect.ACTS)]
)
def test_each_request_has_its_effect(requests, effect):
    assert [each for each in requests if effect_of(each) is not effect] == []


VALUES = st.sampled_from([None, 0, "", "Orders", "Pay", [], ["Orders"], {}, persisted(QUERY)])


@given(st.dictionaries(st.sampled_from(["operationName", "variables", "extensions"]), VALUES))
def test_nothing_beside_a_mutation_makes_it_read(others):
    body = {"query": f"{QUERY} {MUTATION}", **others}
    assert effect_of(post(body)) is not Effect.READS
