"""With a login, a page's scripts send only what is known to read."""

import pytest

from tests.support.scripted import app, data, prose, script
from tests.support.site import Generated, Reply

HELPERS = """
    const post = (url, body, headers) => fetch(url, {method: 'POST', body, headers});
    const ask = (url, value) =>
      post(url, JSON.stringify(value), {'Content-Type': 'application/json'});
    const add = (tag, properties) =>
      document.head.appendChild(Object.assign(document.createElement(tag), properties));
"""
UNKNOWN = {
    "order": "post('/act/order', '{}')",
    "read": "post('/act/messages/7/read')",
    "kept": "fetch('/act/kept', {method: 'POST', keepalive: true})",
    "persisted": "ask('/act/stored', {extensions: {persistedQuery: {sha256Hash: 'a'}}})",
    "worker": "new Worker('/worker.js')",
}
ACTING = {
    "field": "post('/act/field', new URLSearchParams({_method: 'DELETE'}))",
    "header": "post('/act/header', '', {'X-HTTP-Method-Override': 'DELETE'})",
    "parameter": "fetch('/act/7?_method=DELETE')",
    "fragment": "ask('/act/graph', {query: 'fragment A on B { c } mutation { d { ...A } }'})",
    "redirect": "ask('/moved', {query: '{ a }'})",
    "script": "add('script', {src: '/act/logout'})",
    "style": "add('link', {rel: 'stylesheet', href: '/act/a.css?action=delete'})",
    "leaving": "location = '/act/logout?now'",
}
LOGINS = [
    {"cookies": "127.0.0.1\tFALSE\t/\tFALSE\t0\tlogin\t1"},
    {"headers": {"Authorization": "Bearer 1"}},
]


def site_of(serve, **codes):
    files = {
        "/moved": Reply(status=307, headers={"Location": "/act/moved?_method=PUT"}),
        "/worker.js": script("fetch('/act/worker', {method: 'POST'})"),
        "/js/logout.js": script("say('gold')"),
    }
    pages = {f"/{name}": app(HELPERS + code, prose(name)) for name, code in codes.items()}
    return serve(Generated(lambda target: (pages | files).get(target) or data("gold"))), list(pages)


def acts(site):
    return [target for target in site.log if target.startswith("/act/")]


@pytest.mark.parametrize("login", LOGINS, ids=["cookie", "header"])
def test_what_could_act_is_held_back_noted_and_counted(serve, read, login):
    site, paths = site_of(
        serve,
        **UNKNOWN,
        **ACTING,
        query="ask('/graphql', {query: '{ a }'}).then((r) => r.json()).then(say)",
        code="add('script', {src: '/js/logout.js'})",
    )
    pages = read(site, *paths, **login)

    assert acts(site) == []
    for page in (pages.pop("/query"), pages.pop("/code")):
        assert (page.text.split()[-1], page.detail) == ("gold", None)
    assert all("not sent without --follow-actions" in page.detail for page in pages.values())
    assert [(each.cause, each.count) for each in read.crawl.kept_out] == [
        ("incomplete", len(pages))
    ]
    logins = {t: sent["Cookie"] or sent["Authorization"] for t, sent in site.headers.items()}
    assert logins["/graphql"]
    assert not logins["/js/logout.js"]


def test_without_a_login_a_post_is_sent_unless_it_is_known_to_act(serve, read):
    site, paths = site_of(serve, **UNKNOWN, **ACTING)
    pages = read(site, *paths)
    assert {path[1:] for path, page in pages.items() if page.detail} == set(ACTING)
    assert len(acts(site)) == len(UNKNOWN)


def test_follow_actions_allows_all(serve, read):
    codes = UNKNOWN | {name: code for name, code in ACTING.items() if name != "leaving"}
    site, paths = site_of(serve, **codes)
    pages = read(site, *paths, follow_actions=True, **LOGINS[0])
    assert {page.detail for page in pages.values()} == {None}
    assert len(acts(site)) == len(codes)


def test_auto_counts_the_pages_that_it_passes_over_after_one_was_held_back(serve, read):
    site, paths = site_of(serve, **dict.fromkeys(["a/1", "a/2", "a/3"], UNKNOWN["order"]))
    read(site, *paths, render="auto", **LOGINS[0])
    assert read.crawl.rendered == 1
    assert [(each.cause, each.count) for each in read.crawl.kept_out] == [("incomplete", 3)]
