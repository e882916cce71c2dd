"""`forager export`: a stored crawl as a file, or as a folder of Markdown."""

import errno
import os
import signal
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from crawler.cli.flags import CrawlId, Text, flag
from crawler.cli.logs import log_as_text
from crawler.cli.terminal import abandon_stdout, printable
from crawler.errors import ForagerError, InputError, count

if TYPE_CHECKING:
    from crawler.records import Crawl

_OF_A_WRONG_PATH = (
    errno.ENOENT,
    errno.ENOTDIR,
    errno.EISDIR,
    errno.EACCES,
    errno.EPERM,
    errno.EROFS,
    errno.ELOOP,
    errno.ENAMETOOLONG,
)


def export(
    crawl_id: CrawlId,
    format: Annotated[
        Text,
        flag(
            value="NAME",
            help="jsonl, csv, xlsx, markdown, chunks.jsonl, warc, warc.gz, graphml, targets.csv, "
            "sites.csv or changes.jsonl. "
            "By default PATH's ending, or markdown for a folder, or else jsonl.",
        ),
    ] = None,
    output: Annotated[
        Text, flag("--output", "-o", value="PATH", help="A file or a folder. By default stdout.")
    ] = None,
    all_pages: Annotated[bool, flag("--all-pages", help="All pages, not only the goals.")] = False,
    chunk_size: Annotated[
        int | None,
        flag(value="N", help="The most characters in a passage of chunks.jsonl. By default 2,000."),
    ] = None,
) -> None:
    """Write a crawl's goals, content, graph or answers to a file."""
    from crawler.service.crawls import Crawls
    from crawler.spec.crawl import CHUNK_SIZE

    log_as_text(quiet=False)
    named = _named_format(output) if output else None
    chosen = format or named or "jsonl"
    _check_place(chosen, output)
    if chunk_size is not None and chosen != "chunks.jsonl":
        raise InputError("--chunk-size is for passages: give --format chunks.jsonl")
    _unwind_on_signals()
    crawls = Crawls()
    crawl = crawls.get(crawl_id, abridge=True)
    if output and chosen == "markdown" and not output.lower().endswith(".zip"):
        files = crawls.export_markdown(crawl.id, output, all_pages=all_pages)
        print(f"Wrote {count(files, 'Markdown file')} to {printable(output)}.", file=sys.stderr)
    else:
        if output and not format:
            chosen = _answers_format(output, crawl) or chosen
        size = CHUNK_SIZE if chunk_size is None else chunk_size
        _write(crawls.export(crawl.id, chosen, all_pages=all_pages, chunk_size=size), output)
        if output and not (format or named):
            print(f"Wrote JSON lines to {printable(output)}. See --format.", file=sys.stderr)
    for loss in crawl.kept_out:
        print(printable(loss.message), file=sys.stderr)


def _unwind_on_signals() -> None:
    """Make `kill` and a closed terminal end the export as Ctrl-C does, which leaves no part."""
    for each in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(each) == signal.SIG_DFL:  # `nohup` has said otherwise
            signal.signal(each, lambda number, _frame: sys.exit(128 + number))


def _write(chunks: Iterator[bytes], output: str | None) -> None:
    from crawler.store.exports.files import write_whole

    try:
        if output is None:
            sys.stdout.buffer.writelines(chunks)
            sys.stdout.buffer.flush()
        else:
            write_whole(Path(output), chunks)
    except BrokenPipeError:
        raise  # the reader has had enough, which is no error
    except OSError as error:
        abandon_stdout()
        kind = InputError if error.errno in _OF_A_WRONG_PATH else ForagerError
        raise kind(f"cannot write {output or 'to stdout'}: {error.strerror}") from None


def _named_format(output: str) -> str | None:
    """Return the format that a path's ending stands for, if any."""
    from crawler.store.exports import FORMATS

    if _is_folder(output) or output.lower().endswith((".md", ".markdown", ".zip")):
        return "markdown"
    if Path(output).name.lower() == "chunks.jsonl":
        return "chunks.jsonl"
    endings = (each for each in FORMATS if each not in ("sites.csv", "changes.jsonl"))
    return max(
        (each for each in endings if output.lower().endswith(f".{each}")), key=len, default=None
    )


def _answers_format(output: str, crawl: "Crawl") -> str | None:
    """Return `sites.csv` or `changes.jsonl` if the file is so named and the crawl has those."""
    fitting = {"sites.csv": crawl.spec.is_about_sites, "changes.jsonl": bool(crawl.refresh)}
    name = f".{Path(output).name.lower()}"
    return next((each for each in fitting if fitting[each] and name.endswith(f".{each}")), None)


def _is_folder(output: str) -> bool:
    return output.endswith(os.sep) or Path(output).is_dir()


def _check_place(format: str, output: str | None) -> None:
    """Raise an InputError if the format cannot be written to this output."""
    if output is None:
        if format == "markdown":
            raise InputError(
                "Markdown is a file for each goal: give --output DIR or --output FILE.zip"
            )
        if format == "xlsx" and sys.stdout.isatty():
            raise InputError("a workbook is unfit for a terminal: give --output FILE.xlsx")
        if format.startswith("warc") and sys.stdout.isatty():
            raise InputError(
                "a WARC file holds raw pages, unfit for a terminal: give --output FILE"
            )
    elif format != "markdown" and _is_folder(output):
        raise InputError(f"cannot write {output}: it is a folder, and {format} is one file")
    elif (
        format == "markdown"
        and not _is_folder(output)
        and output.lower().endswith((".md", ".markdown"))
    ):
        folder = output.rpartition(".")[0]
        raise InputError(
            f"Markdown is a file for each goal: give a folder, as in --output {folder}/"
        )
