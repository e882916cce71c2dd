"""A running crawl for a person to read: its progress and its goals."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from rich.console import Console, RenderableType
from rich.live import Live
from rich.progress_bar import ProgressBar
from rich.spinner import Spinner
from rich.table import Table
from rich.text import Text

from crawler.cli.summary import harvest_rate
from crawler.cli.terminal import printable, record_lines, shown
from crawler.errors import count
from crawler.records import Crawl, Goal
from crawler.runtime.run import Run
from crawler.spec.budget import TOTALS

LOG_SECONDS = 10.0


def stderr_console() -> Console:
    return Console(stderr=True, highlight=False, markup=False, emoji=False)


def print_goal(terminal: Console, goal: Goal) -> None:
    title = printable(goal.title) or "(no title)"
    details = [
        goal.url,
        goal.target and f"target: {goal.target}",
        goal.file and f"saved: {goal.file}",
        goal.note and f"note: {goal.note}",
        *(f"{name}: {shown(value)}" for name, value in goal.fields.items()),
        *record_lines(goal.records or []),
        *(goal.markdown or goal.text or "").split("\n"),
    ]
    lines = (f"\n{'':8}{printable(line)}" for line in details if line)
    margin = (f"{goal.change:<8}", "") if goal.change else (f"{goal.page_number:>6}  ", "dim")
    terminal.print(Text.assemble(margin, (title, "bold"), *lines), soft_wrap=True)


@contextmanager
def show_progress(run: Run, console: Console) -> Iterator[None]:
    """Show a live bar on a terminal, and elsewhere a line now and then."""
    if console.is_interactive:
        spinner = Spinner("dots")
        with Live(
            console=console,
            get_renderable=lambda: _bar(run.crawl, spinner),
            transient=True,
            redirect_stdout=False,
        ):
            yield
        return
    done = threading.Event()

    def log() -> None:
        while not done.wait(LOG_SECONDS):
            console.out(_totals(run.crawl))

    logger = threading.Thread(target=log, daemon=True)
    logger.start()
    try:
        yield
    finally:
        done.set()
        logger.join()  # or it might drop the store while Python exits


def _bar(crawl: Crawl, spinner: Spinner) -> RenderableType:
    limits = {name: getattr(crawl.spec.budget, name) for name in TOTALS}
    shares = [getattr(crawl, name) / limit for name, limit in limits.items() if limit]
    bar = ProgressBar(total=1.0 if shares else None, completed=max(shares, default=0), width=20)
    row = Table.grid(padding=(0, 1))
    row.add_row(spinner, bar, _totals(crawl))
    return row


def _totals(crawl: Crawl) -> str:
    limit = crawl.spec.budget.pages
    pages = f"{crawl.pages:,}/{limit:,} pages" if limit else count(crawl.pages, "page")
    errors = f", {count(crawl.errors, 'error')}" if crawl.errors else ""
    if crawl.awaits_verdicts:
        return f"judging {count(crawl.inherited_pages, 'stored page')} again"
    if crawl.refresh:
        return f"{pages}, {count(crawl.refresh.changes, 'change')}{errors}"
    return f"{pages}, {count(crawl.goals, 'goal')}, harvest rate {harvest_rate(crawl)}{errors}"
