"""The entry point: the list of commands, and errors as exit statuses."""

import atexit
import os
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Annotated, NoReturn, cast

import typer

from crawler.cli import check, continuing, demo, export, running, service, stored
from crawler.cli.help import GroupedCommand
from crawler.cli.terminal import abandon_stdout, printable
from crawler.errors import ForagerError, InputError, shortened
from crawler.interpreter import tune
from crawler.version import __version__

MAX_LINE = 800

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)
for name, command in {
    "crawl": running.crawl,
    "check": check.check,
    "resume": continuing.resume,
    "refine": continuing.refine,
    "refresh": continuing.refresh,
    "list": stored.list_crawls,
    "show": stored.show,
    "search": stored.search,
    "export": export.export,
    "delete": stored.delete,
    "serve": service.serve,
    "worker": service.worker,
    "mcp": service.mcp,
    "migrate": stored.migrate,
    "demo": demo.demo,
}.items():
    app.command(name, cls=GroupedCommand)(cast(Callable[..., None], command))


@app.callback(invoke_without_command=True)
def forager(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Say which pages you want and what you will spend. Forager learns which links pay."""
    if version or context.invoked_subcommand is None:
        print(f"forager {__version__}" if version else context.get_help())
        raise typer.Exit


def main() -> None:
    tune()
    # JSON and CSV are UTF-8 in any locale; a terminal gets what it can show.
    encoding = None if sys.stdout.isatty() else "utf-8"
    sys.stdout.reconfigure(encoding=encoding, errors="replace")  # type: ignore[union-attr]
    try:
        status = app(standalone_mode=False)
        sys.stdout.flush()
    except typer.TyperException as error:
        status = _fail(getattr(error, "format_message", error.__str__)(), 2)
    except ForagerError as error:
        status = _fail(str(error), 2 if isinstance(error, InputError) else 1)
    except OSError as error:
        abandon_stdout()
        closed = isinstance(error, BrokenPipeError)
        status = 128 + signal.SIGPIPE if closed else _fail(str(error), 1)
    _exit(status or 0)


def _exit(status: int) -> NoReturn:
    """End the process once all is closed. Python would go on to free every object and module."""
    atexit._run_exitfuncs()
    for stream in filter(None, (sys.stdout, sys.stderr)):
        with suppress(OSError):
            stream.flush()
    os._exit(status)


def _fail(message: str, status: int) -> int:
    print(f"forager: {printable(shortened(message, MAX_LINE))}", file=sys.stderr)
    return status
