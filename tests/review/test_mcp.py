import re

from mcp import Client, StdioServerParameters

from crawler.mcp_server import create_server
from tests.support.marks import embedded_only
from tests.support.zoo import framed, links, prose

pytestmark = embedded_only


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
        is_error, answer = await call(client, "crawl", **asked, function="os:system")
        assert (is_error, len(answer) <= 2000, len(site.fetched)) == (False, True, 4)
        assert answer.index("# Jaguar") < answer.index("# Cars")

        crawl = crawls.get(re.match(r"Crawl (\w+)", answer)[1])
        assert crawl.spec.goal.function is None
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
