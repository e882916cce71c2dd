"""The entry point: the list of commands, and errors as exit statuses."""

import gc
import signal
import sys
from typing import Annotated

import typer

from crawler.cli import check, demo, export, running, service, stored
from crawler.cli.terminal import abandon_stdout, printable
from crawler.errors import ForagerError, InputError, shortened
from crawler.interpreter import tune
from crawler.version import __version__

MAX_LINE = 800

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
app.command()(running.crawl)
app.command()(running.resume)
app.command()(running.refresh)
app.command()(check.check)
app.command("list")(stored.list_crawls)
app.command()(stored.show)
app.command()(export.export)
app.command()(stored.delete)
app.command()(service.serve)
app.command()(service.worker)
app.command()(stored.migrate)
app.command()(demo.demo)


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
    gc.freeze()  # or Python would walk the whole graph once more as it exits
    sys.exit(status)


def _fail(message: str, status: int) -> int:
    print(f"forager: {printable(shortened(message, MAX_LINE))}", file=sys.stderr)
    return status
