"""The commands that run until they are stopped: the API, a worker and the MCP server."""

from importlib.util import find_spec
from typing import Annotated

import typer

from crawler.cli.logs import log_as_text
from crawler.errors import InputError


def serve(
    host: Annotated[
        str, typer.Option(metavar="H", help="Other than loopback, it needs FORAGER_API_TOKEN.")
    ] = "127.0.0.1",
    port: Annotated[
        int, typer.Option(min=0, max=65535, metavar="N", help="0 picks a free one.")
    ] = 8000,
    workers: Annotated[
        int, typer.Option(min=0, metavar="N", help="Worker processes. 0 if they run elsewhere.")
    ] = 1,
) -> None:
    """Serve the REST API and the dashboard, with workers."""
    from crawler.cli.server import run_server
    from crawler.settings import Settings

    run_server(Settings.from_environment(), host, port, workers)


def worker(
    supervised: Annotated[bool, typer.Option("--supervised", hidden=True)] = False,
) -> None:
    """Run the crawls that are submitted to the API. Start as many workers as you like."""
    from crawler.cli.workers import run_worker
    from crawler.settings import Settings

    run_worker(Settings.from_environment(), supervised=supervised)


def mcp(
    share: Annotated[
        list[str] | None,
        typer.Option(metavar="ID", help="A crawl of yours that the agent may read. Repeatable."),
    ] = None,
) -> None:
    """Serve MCP on stdio, so that an agent can crawl and read. Needs the extra mcp."""
    if find_spec("mcp") is None:
        raise InputError("this needs the extra mcp: run pip install '.[mcp]' in Forager's folder")
    from crawler.mcp import create_server
    from crawler.settings import Settings

    log_as_text(quiet=True)
    create_server(Settings.from_environment(), share or []).serve_and_exit()
