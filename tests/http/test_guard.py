"""The guard as a function, and against this test's own servers. Nothing else is connected to."""

import socket
from contextlib import aclosing
from ipaddress import IPv6Address, ip_network

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crawler import InputError, Settings
from crawler.http.client import HttpTransport
from crawler.http.failure import FetchError
from crawler.http.guard import Guard
from crawler.http.messages import BodyPolicy, Request
from crawler.url import urls
from tests.support.site import Reply, page, redirect

LOOPBACK = [ip_network("127.0.0.0/8")]


@pytest.mark.parametrize(
    "address",
    """0.0.0.0 10.1.2.3 100.64.0.1 127.0.0.1 169.254.169.254 172.16.0.1 192.0.0.192 192.0.2.1
    192.88.99.1 192.168.0.1 198.18.0.1 224.0.0.1 240.0.0.1 255.255.255.255 :: ::1 ::a00:1 fc00::1
    fe80::1%lo fec0::1 ff0e::1 ::ffff:127.0.0.1 64:ff9b::a00:1 64:ff9b:1::1 2001::1 2001:db8::1
    2002:7f00:1:: 3fff::1""".split(),  # noqa: SIM905
)
def test_an_address_that_is_not_public(address):
    assert not Guard().allows(address)


@pytest.mark.parametrize(
    "address", ["93.184.216.34", "172.32.0.1", "2606:2800::1", "64:ff9b::5db8:d822"]
)
def test_a_public_address(address):
    assert Guard().allows(address)


@given(st.ip_addresses(v=4), st.sampled_from(["::ffff:0:0", "64:ff9b::"]))
def test_wrapping_an_address_in_ipv6_changes_nothing(address, prefix):
    wrapped = IPv6Address(prefix) + int(address)
    assert Guard().allows(str(wrapped)) == Guard().allows(str(address))


@pytest.mark.parametrize(
    "host", ["2130706433", "0x7f.1", "0177.0.0.1", "127.1", "[::ffff:7f00:1]", "a.localhost."]
)
def test_other_spellings_of_loopback(host):
    name = urls.hostname(urls.from_typed(f"http://{host}/"))
    assert (Guard().allows_unresolved(name), Guard(LOOPBACK).allows_unresolved(name)) == (
        False,
        True,
    )


def test_the_setting(monkeypatch):
    monkeypatch.setenv("FORAGER_ALLOW_NETWORKS", "10.1.0.0/16, ::1,")
    guard = Guard(Settings.from_environment().allow_networks)
    assert [guard.allows(a) for a in ("10.1.2.3", "::1", "10.2.0.1")] == [True, True, False]
    monkeypatch.setenv("FORAGER_ALLOW_NETWORKS", "intranet")
    with pytest.raises(InputError, match=r"FORAGER_ALLOW_NETWORKS.*intranet"):
        Settings.from_environment()


@pytest.mark.parametrize("addresses", [["127.0.0.1"], ["127.0.0.1", "127.0.0.2"]])
async def test_a_name_is_judged_by_where_it_leads(serve, monkeypatch, addresses):
    site = serve({"/": "gold"})

    def resolve(_name, port, *_args, **_options):
        return [(socket.AF_INET, socket.SOCK_STREAM, 0, "", (a, port)) for a in addresses]

    async def get(guard):
        async with aclosing(HttpTransport(Settings(), guard)) as client:
            url = site.url.replace("127.0.0.1", "inner.test") + "/"
            return (await client.send(Request(url, BodyPolicy.up_to(99)))).body.data

    monkeypatch.setattr(socket, "getaddrinfo", resolve)
    with pytest.raises(FetchError, match=r"inner\.test.* is not a public address"):
        await get(Guard())
    assert site.log == []
    assert await get(Guard(LOOPBACK)) == await get(Guard(trusted_names={"inner.test"})) == b"gold"


async def test_a_name_is_not_looked_up_again_after_ten_seconds(serve, monkeypatch):
    site, lookups = serve({"/": Reply("gold", chunks=[b"each on a new connection"])}), []

    def resolve(name, port, *_args, **_options):
        lookups.append(name)
        return [(socket.AF_INET, socket.SOCK_STREAM, 0, "", ("127.0.0.1", port))]

    monkeypatch.setattr(socket, "getaddrinfo", resolve)
    async with aclosing(HttpTransport(Settings(), Guard(LOOPBACK))) as client:
        for now in (0, 60):
            monkeypatch.setattr("aiohttp.connector.monotonic", lambda now=now: now)
            url = site.url.replace("127.0.0.1", "inner.test") + "/"
            await client.send(Request(url, BodyPolicy.up_to(99)))
    assert (lookups, site.log) == (["inner.test"], ["/", "/"])


def test_links_redirects_and_robots_txt_reach_no_host_but_the_seeds(serve, run):
    inner = serve({"/": "gold", "/b": "more gold"})
    inner_url = inner.url.replace("127.0.0.1", "localhost")
    site = serve({"/": page(inner_url, "/out"), "/out": redirect(inner_url + "/b")})
    other = serve({"/robots.txt": redirect(inner_url + "/rules")})
    crawl, _ = run(site.url, other.url, scope={"mode": "web"})
    assert (inner.log, crawl.outcomes) == ([], {"ok": 1, "address_refused": 3})
    _, goals = run(site.url, scope={"mode": "web"}, configure={"allow_networks": LOOPBACK})
    assert len(goals) == 2


def test_a_proxy_is_not_asked_for_a_private_address(serve, run):
    inner = serve({})
    proxy = serve({"http://a.test/": page(inner.url)})
    crawl, _ = run("http://a.test/", scope={"mode": "web"}, configure={"proxy": proxy.url})
    assert (proxy.fetched, crawl.outcomes["address_refused"]) == (["http://a.test/"], 1)
