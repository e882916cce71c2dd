import asyncio
import json
import re
import signal
import subprocess
import threading
from ipaddress import ip_network

import pytest
from mcp import Client, StdioServerParameters

from crawler import InputError
from crawler.mcp import create_server, tools
from tests.support.documents import pdf, served, word
from tests.support.marks import embedded_only
from tests.support.site import Generated, Reply, page, redirect
from tests.support.waiting import wait_until
from tests.support.zoo import framed, links, prose

pytestmark = embedded_only


@pytest.fixture
def agent(settings):
    """Makes a client of a server in this process, which may fetch from loopback."""
    allowed = settings.model_copy(update={"allow_networks": (ip_network("127.0.0.1/32"),)})
    return lambda *share: Client(create_server(allowed, share))


def id_in(answer):
    return re.search(r"Crawl (\w+)", answer)[1]


async def call(client, tool, **arguments):
    result = await client.call_tool(tool, arguments)
    return result.is_error, result.content[0].text


async def test_an_agent_crawls_and_reads_within_its_limits(forager, crawls, serve):
    routes = {"/long": framed("Jaguar", prose("long", "forest river night", 400, 2000))}
    routes["/short"] = framed("Cars", prose("short", "engine", 3, 40))
    site = serve(routes | {"/": framed("Home", links([*routes, "/never"]))})
    env = forager.env | {"FORAGER_ALLOW_NETWORKS": "127.0.0.1/32"}
    server = StdioServerParameters(command=str(forager.path), args=["mcp"], env=env)
    async with Client(server) as client:
        tools = {tool.name: tool for tool in (await client.list_tools()).tools}
        assert tools["crawl"].input_schema["required"] == ["seeds", "topic"]
        asked = {"seeds": site.url, "topic": "jaguar", "pages": 4, "max_characters": 2000}
        is_error, answer = await call(client, "crawl", **asked)
        assert (is_error, len(answer) <= 2000, len(site.fetched)) == (False, True, 4)
        assert answer.index("# Jaguar") < answer.index("# Cars")

        crawl = crawls.get(id_in(answer))
        number, offset = map(int, re.search(r"page_number (\d+) and offset (\d+)", answer).groups())
        page = {"crawl_id": crawl.id, "page_number": number}
        _, rest = await call(client, "read_page", **page, offset=offset, max_characters=50_000)
        start = answer.split("\n\n", 3)[3].partition("\n\n[Cut.")[0]
        assert start + rest.partition("\n\n")[2] == crawls.page(crawl.id, number).markdown
        _, found = await call(client, "search", crawl_id="last", words="engines")
        assert ("# Cars" in found, "# Jaguar" in found) == (True, False)


async def test_the_seeds_are_behind_the_guard(settings, serve):
    site = serve({"/": "jaguar"})
    async with Client(create_server(settings)) as client:
        is_error, answer = await call(client, "crawl", seeds=[site.url], topic="jaguar")
        assert (is_error, "FORAGER_ALLOW_NETWORKS" in answer, site.log) == (True, True, [])
        is_error, answer = await call(client, "read_page", crawl_id="last", page_number=9)
        assert (is_error, "has no page 9" in answer) == (True, True)


async def test_the_users_crawls_do_not_exist_for_an_agent(agent, crawls, run, serve):
    site = serve({"/": framed("Jaguar", "jaguar gold")})
    private, _ = run(site.url)
    async with agent() as client:
        assert "there is no crawl yet" in (await read(client, "last"))[1]
        own = id_in((await call(client, "crawl", seeds=site.url, topic="jaguar"))[1])
        derived = [crawls.refresh(own), crawls.refine(own, {"topic": "gold"})]
        for each in derived:
            list(each)
        for hidden in (private.id, private.id[:7], *(each.crawl.id for each in derived)):
            unknown = "f" * len(hidden)
            for ask in (read, search):
                is_error, answer = await ask(client, hidden)
                assert is_error
                assert answer.replace(hidden, unknown) == (await ask(client, unknown))[1]
        assert own in (await search(client, "last"))[1]
    async with agent(private.id[:8]) as client:  # a later server, too, knows the agents' crawls
        for visible in (private.id, own):
            assert "jaguar gold" in (await read(client, visible))[1]
    with pytest.raises(InputError, match="there is no crawl 'nothing'"):
        agent("nothing")


def read(client, crawl_id):
    return call(client, "read_page", crawl_id=crawl_id, page_number=1)


def search(client, crawl_id):
    return call(client, "search", crawl_id=crawl_id, words="gold")


async def test_a_prefix_of_several_ids_names_none_of_the_users(agent, crawls, spec):
    ids = [crawls.submit(spec("a.test")).id for _ in range(17)]
    firsts = [each[0] for each in ids]
    async with agent() as client:
        _, answer = await read(client, max(firsts, key=firsts.count))
    assert "there is no crawl" in answer


async def test_what_is_shared_is_fixed_when_the_server_starts(forager, run, serve):
    site = serve({"/": "gold"})
    shared, _ = run(site.url)
    command = StdioServerParameters(
        command=str(forager.path), args=["mcp", "--share", "last"], env=forager.env
    )
    async with Client(command) as client:
        run(site.url)
        assert f"crawl {shared.id} with the words: 1" in (await search(client, "last"))[1]


STORY = "The jaguar hunts by the river. " * 5
UNNAMED = {"Content-Type": "application/octet-stream"}


@pytest.mark.parametrize(
    ("path", "topic"),
    [
        ("/report.pdf", "jaguar"),
        ("/report.pdf", "summary"),
        ("/notes.docx", "jaguar"),
        ("/download?id=1", "jaguar"),
        ("/download?id=2", "summary"),
        ("/moved", "summary"),
        ("/", "jaguar"),
    ],
)
async def test_a_document_gives_its_text(agent, serve, path, topic):
    site = serve(
        {
            "/report.pdf": served(pdf("Report", STORY)),
            "/notes.docx": served(word("Notes", STORY)),
            "/download?id=1": Reply(pdf("Report", STORY), headers=UNNAMED),
            "/download?id=2": Reply(word("Notes", STORY), headers=UNNAMED),
            "/moved": redirect("/report.pdf"),
            "/": page("/report.pdf"),
        }
    )
    async with agent() as client:
        is_error, answer = await call(client, "crawl", seeds=site.url + path, topic=topic)
    assert (is_error, answer.count("hunts by the river") >= 3) == (False, True), answer


async def test_links_to_documents_are_not_preferred_for_their_ending(agent, serve):
    files = {f"/form-{n}.pdf": served(pdf("Form", f"Tax {n}")) for n in range(12)}
    site = serve(files | {"/": links([*files, "/jaguar"]), "/jaguar": framed("Jaguar", STORY)})
    async with agent() as client:
        _, answer = await call(client, "crawl", seeds=site.url, topic="jaguar", pages=3)
    assert "has found 1 pages" in answer


async def test_each_seed_that_gives_nothing_has_a_reason(agent, serve):
    reasons = {
        "/gone": "HTTP 404",
        "/photo": "image/png",
        "/locked.pdf": "password",
        "/hidden": "not to be indexed",
        "/cars": "not about the topic",
    }
    site = serve(
        {
            "/photo": Reply(b"\x89PNG\r\n\x1a\n", headers={"Content-Type": "image/png"}),
            "/locked.pdf": served(pdf("Report", STORY, password="key")),
            "/hidden": '<meta name="robots" content="noindex">jaguar',
            "/cars": "engines",
        }
    )
    async with agent() as client:
        seeds = [site.url + path for path in reasons]
        _, answer = await call(client, "crawl", seeds=seeds, topic="jaguar")
        for path, reason in reasons.items():
            assert re.search(f"The seed {site.url}{path} .*{reason}", answer), answer
        _, answer = await call(client, "crawl", seeds=seeds, topic="jaguar", pages=4)
        assert "Seeds that were not fetched: http" in answer


async def test_the_agent_hears_of_every_loss_beside_the_goals(agent, crawls, serve):
    routes = {f"/{n}": Reply(status=403) for n in range(5)}
    routes |= {"/in" * 99: Reply(status=401), "/hidden": '<meta name="robots" content="noindex">'}
    routes |= {"/jaguar": framed("Jaguar", STORY)}
    routes["/"] = page(*routes, "/secret", "/logout", "https://b.test/jaguar")
    routes["/robots.txt"] = Reply("User-agent: *\nDisallow: /secret")
    site = serve(routes)
    async with agent() as client:
        _, whole = await call(client, "crawl", seeds=site.url, topic="jaguar")
        messages = [each.message for each in crawls.get(id_in(whole)).kept_out]
        assert (len(messages) >= 6, "# Jaguar" in whole) == (True, True)
        assert [each for each in messages if each not in whole] == []

        _, short = await call(client, "crawl", seeds=site.url, topic="jaguar", max_characters=1000)
        cut = re.fullmatch(r"(?s)(.*)\n\n\[Cut.*number 0 and offset (\d+).*not shown: .*", short)
        assert cut, short
        start, offset = cut.groups()
        place = {"crawl_id": id_in(short), "page_number": 0, "offset": int(offset)}
        _, rest = await call(client, "read_page", **place)
        assert len(short) <= 1000
        assert all(each.message in start + rest for each in crawls.get(id_in(short)).kept_out)


async def test_a_page_that_was_cut_says_so_with_its_text(settings, crawls, serve):
    site = serve({"/a.pdf": served(pdf("Report", STORY, "Second page."))})
    limits = {"allow_networks": (ip_network("127.0.0.1/32"),), "max_document_pages": 1}
    async with Client(create_server(settings.model_copy(update=limits))) as client:
        _, answer = await call(client, "crawl", seeds=f"{site.url}/a.pdf", topic="jaguar")
        detail = crawls.page("last", 1).detail
        for each in (answer, (await read(client, "last"))[1]):
            assert (f"Note: {detail}" in each, "hunts" in each) == (True, True)


async def test_an_unknown_argument_is_named_and_nothing_is_done(agent, crawls):
    async with agent() as client:
        for tool in (await client.list_tools()).tools:
            assert tool.input_schema["additionalProperties"] is False
            is_error, answer = await call(client, tool.name, seeds="a.test", topic="a", max_pages=3)
            assert (is_error, "'max_pages'" in answer) == (True, True)
    assert crawls.list() == []


async def test_progress_comes_without_goals_and_without_pages(agent, serve, monkeypatch):
    monkeypatch.setattr(tools, "HEARTBEAT_SECONDS", 0.1)
    told, has_heard = [], threading.Event()

    async def note(progress, total, _message):
        told.append((progress, total))
        if 1 < progress < 2:
            has_heard.set()

    site = serve({"/": page("/slow"), "/slow": lambda _: has_heard.wait(20) and "sand"})
    async with agent() as client:
        asked = {"seeds": site.url, "topic": "jaguar", "pages": 9}
        await client.call_tool("crawl", asked, progress_callback=note)
    assert (has_heard.is_set(), int(told[-1][0]), told[-1][1]) == (True, 2, 9)
    assert told == sorted(set(told))


@pytest.fixture
def endless(serve):
    """A site without end, on which the page /1 does not answer."""
    over = threading.Event()

    def answer(target):
        if target == "/1":
            return lambda _: over.wait(60) and "late"
        if target[1:].isdecimal():
            return page(*(f"/{2 * int(target[1:]) + n}" for n in (1, 2)), text=target)
        return None

    yield serve(Generated(answer))
    over.set()


async def test_a_cancelled_call_pauses_its_crawl(agent, crawls, endless):
    async with agent() as client:
        calling = asyncio.create_task(call(client, "crawl", seeds=f"{endless.url}/2", topic="a"))
        await asyncio.to_thread(wait_until, lambda: endless.fetched)
        calling.cancel()
        await asyncio.to_thread(wait_until, lambda: crawls.get("last").state == "paused")


async def test_the_official_client_leaves_in_mid_crawl(forager, crawls, endless, tmp_path):
    env = forager.env | {"FORAGER_ALLOW_NETWORKS": "127.0.0.1/32"}
    script = f'"$0" mcp; echo $? > {tmp_path}/status'
    server = StdioServerParameters(command="sh", args=["-c", script, str(forager.path)], env=env)
    async with Client(server) as client:
        calling = asyncio.create_task(call(client, "crawl", seeds=f"{endless.url}/2", topic="a"))
        await asyncio.to_thread(wait_until, lambda: len(endless.fetched) > 1)
    await asyncio.gather(calling, return_exceptions=True)
    assert ((tmp_path / "status").read_text(), crawls.get("last").state) == ("0\n", "paused")


@pytest.mark.parametrize("ending", ["stdin", "both pipes", signal.SIGTERM, signal.SIGINT])
def test_a_shutdown_pauses_the_crawls_and_is_no_failure(forager, crawls, endless, ending):
    forager.env["FORAGER_ALLOW_NETWORKS"] = "127.0.0.1/32"
    server = forager.start("mcp", stdin=subprocess.PIPE)

    def send(**message):
        print(json.dumps({"jsonrpc": "2.0", **message}), file=server.stdin, flush=True)

    hello = {"protocolVersion": "2025-06-18", "capabilities": {}}
    send(id=0, method="initialize", params=hello | {"clientInfo": {"name": "t", "version": "1"}})
    server.stdout.readline()
    send(method="notifications/initialized")
    for number, seed in enumerate(["/0", "/100"], 1):
        asked = {"seeds": endless.url + seed, "topic": "jaguar"}
        call = {"name": "crawl", "arguments": asked, "_meta": {"progressToken": number}}
        send(id=number, method="tools/call", params=call)
    wait_until(lambda: {"/1", "/100"} <= set(endless.log))
    if ending == "both pipes":
        server.stdout.close()
    if isinstance(ending, str):
        server.stdin.close()
    else:
        server.send_signal(ending)
    assert (server.wait(), server.stderr.read()) == (0, "")
    assert [crawl.state for crawl in crawls.list()] == ["paused", "paused"]
    stuck = next(crawl for crawl in crawls.list() if crawl.spec.seeds[0].endswith("/0"))
    endless.routes = {"/1": "jaguar"}
    assert [goal.url for goal in crawls.resume(stuck.id)] == [f"{endless.url}/1"]
