"""Running a crawl in the foreground: goals to stdout, the rest to stderr, Ctrl-C to pause."""

import os
import signal
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager

from rich.console import Console
from rich.text import Text

from crawler.cli.progress import show_progress
from crawler.cli.summary import sites_of, summarise
from crawler.cli.terminal import abandon_stdout, printable, shown
from crawler.records import Goal
from crawler.runtime.run import Run
from crawler.service.crawls import Crawls


def stderr_console(*, quiet: bool = False) -> Console:
    return Console(stderr=True, quiet=quiet, highlight=False, markup=False, emoji=False)


def watch(crawls: Crawls, run: Run, *, quiet: bool) -> int:
    """Run to the end and return the exit status."""
    console = stderr_console(quiet=quiet)
    # A line written past the console would tear the bar, if both are on the one terminal.
    listing = console if console.is_interactive and not quiet else Console()
    with _pause_on_signal(run) as signals:
        console.out(f"Crawl {run.crawl.id}: Ctrl-C pauses it.")
        try:
            with show_progress(run, console), closing(run.__iter__()) as goals:
                for goal in goals:
                    print_goal(goal, listing)
        except BrokenPipeError:  # as under `| head`: the reader has enough
            abandon_stdout()
            signals.append(signal.SIGPIPE)
        finally:
            if not quiet:
                console.out("\n".join(summarise(run.crawl, sites_of(crawls, run.crawl))))
    return 128 + signals[0] if signals else 0


def print_goal(goal: Goal, terminal: Console) -> None:
    if sys.stdout.isatty():
        terminal.print(_readable(goal), soft_wrap=True)
    else:
        print(goal.model_dump_json(), flush=True)


def _readable(goal: Goal) -> Text:
    title = printable(goal.title) or "(no title)"
    details = [
        goal.url,
        goal.target and f"target: {goal.target}",
        goal.file and f"saved: {goal.file}",
        goal.note and f"note: {goal.note}",
        *(f"{name}: {shown(value)}" for name, value in goal.fields.items()),
        *(goal.markdown or goal.text or "").split("\n"),
    ]
    lines = (f"\n{'':8}{printable(line)}" for line in details if line)
    margin = (f"{goal.change:<8}", "") if goal.change else (f"{goal.page_number:>6}  ", "dim")
    return Text.assemble(margin, (title, "bold"), *lines)


@contextmanager
def _pause_on_signal(run: Run) -> Iterator[list[int]]:
    """The first signal pauses the crawl. A second exits at once, which loses nothing stored."""
    received: list[int] = []

    def handle(number: int, _frame: object) -> None:
        if received:
            stderr_console().show_cursor()
            os._exit(128 + number)
        received.append(number)
        run.pause()

    numbers = (signal.SIGINT, signal.SIGTERM)
    previous = [signal.signal(number, handle) for number in numbers]
    try:
        yield received
    finally:
        for number, handler in zip(numbers, previous, strict=True):
            signal.signal(number, handler)
