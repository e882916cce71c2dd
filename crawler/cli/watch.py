"""Running a crawl in the foreground: goals to stdout, the rest to stderr, Ctrl-C to pause."""

import os
import signal
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial

from crawler.cli.summary import sites_of, summarise
from crawler.cli.terminal import abandon_stdout
from crawler.records import Goal
from crawler.runtime.run import Run
from crawler.service.crawls import Crawls

_SHOW_CURSOR = b"\x1b[?25h"


def watch(crawls: Crawls, run: Run, *, quiet: bool) -> int:
    """Run to the end and return the exit status."""
    print_goal = goal_printer()
    with _pause_on_signal(run) as signals, ExitStack() as display:
        if not quiet:
            from crawler.cli import progress  # late: rich is slow to load

            console = progress.stderr_console()
            console.out(f"Crawl {run.crawl.id}: Ctrl-C pauses it.")
            display.callback(lambda: console.out(_summary(crawls, run)))
            display.enter_context(progress.show_progress(run, console))
            if console.is_interactive and sys.stdout.isatty():
                # A line written past the console would tear the bar.
                print_goal = partial(progress.print_goal, console)
        try:
            with closing(run.__iter__()) as goals:
                for goal in goals:
                    print_goal(goal)
        except BrokenPipeError:  # as under `| head`: the reader has enough
            abandon_stdout()
            signals.append(signal.SIGPIPE)
    return 128 + signals[0] if signals else 0


def goal_printer() -> Callable[[Goal], None]:
    """Return a function that prints a goal: readably on a terminal, and elsewhere as JSON."""
    if not sys.stdout.isatty():
        return _print_json
    from rich.console import Console  # late: rich is slow to load

    from crawler.cli.progress import print_goal

    return partial(print_goal, Console())


def _print_json(goal: Goal) -> None:
    sys.stdout.write(f"{goal.model_dump_json()}\n")
    sys.stdout.flush()


def _summary(crawls: Crawls, run: Run) -> str:
    return "\n".join(summarise(run.crawl, sites_of(crawls, run.crawl)))


@contextmanager
def _pause_on_signal(run: Run) -> Iterator[list[int]]:
    """Pause the crawl on a first signal, and exit on a second, which loses nothing stored.

    Yield the list of the signals that have come.
    """
    received: list[int] = []

    def handle(number: int, _frame: object) -> None:
        if received:
            if sys.stderr.isatty():
                os.write(sys.stderr.fileno(), _SHOW_CURSOR)  # the progress bar has hidden it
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
