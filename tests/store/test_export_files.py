"""An export leaves a file whole, or as it was."""

import os
import resource
import signal
import stat
import subprocess
import sys
from pathlib import Path

import pytest

from crawler.store.exports.files import write_whole
from tests.support.marks import embedded_only
from tests.support.site import page

MOST_BYTES = 200_000


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.fixture
def out(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out"


@pytest.fixture
def crawl(serve, run):
    return run(serve({"/": page(text=f"gold {os.urandom(2 * MOST_BYTES).hex()}")}).url)[0]


def with_little_room():
    resource.setrlimit(resource.RLIMIT_FSIZE, (MOST_BYTES, MOST_BYTES))


@embedded_only
@pytest.mark.parametrize("name", ["goals.jsonl", "goals.zip", ""])
def test_a_disk_without_room_leaves_the_earlier_export(crawl, forager, out, name):
    command = "export", crawl.id, "--output", out / name
    assert forager(*command).returncode == 0
    earlier = contents(out)
    process = forager.start(*command, preexec_fn=with_little_room)
    assert process.communicate()[1].endswith(f" {out / name}: File too large\n")
    assert (process.returncode, len(earlier), contents(out)) == (1, 1, earlier)


@embedded_only
@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_a_full_stdout_is_named(crawl, forager):
    with Path("/dev/full").open("wb") as full:
        said = forager.start("export", crawl.id, stdout=full).communicate()[1]
    assert said == "forager: cannot write to stdout: No space left on device\n"


INTERRUPTED = """
import signal, sys
from crawler.cli.main import main
from crawler.service.crawls import Crawls

def export(*_, **__):
    yield bytes(100_000)
    signal.raise_signal({})

signal.signal(signal.SIGINT, signal.default_int_handler)
Crawls.export = export
main()
"""


@embedded_only
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_half_way_leaves_the_earlier_export(crawl, out, number):
    (out / "goals").write_bytes(b"earlier")
    arguments = "export", "last", "--format", "csv", "--output", out / "goals"
    done = subprocess.run([sys.executable, "-c", INTERRUPTED.format(int(number)), *arguments])
    assert (done.returncode, contents(out)) == (128 + number, {"goals": b"earlier"})


@embedded_only
def test_stdout_by_its_name_is_written_where_it_stands(crawl, forager, out):
    (out / "all").write_text("earlier\n")
    with (out / "all").open("a+") as file:
        forager.start("export", crawl.id, "--output", "/dev/stdout", stdout=file).communicate()
        file.seek(0)
        assert [line[:2] for line in file] == ["ea", '{"']


def test_links_and_modes_stay(out):
    (out / "link").symlink_to("file")
    write_whole(out / "link", [b"first"])
    (out / "plain").touch()
    assert (out / "file").stat().st_mode == (out / "plain").stat().st_mode
    (out / "file").chmod(0o640)
    write_whole(out / "link", [b"sec", b"ond"])
    assert ((out / "link").is_symlink(), stat.S_IMODE((out / "file").stat().st_mode)) == (
        True,
        0o640,
    )
    assert contents(out) == {"link": b"second", "file": b"second", "plain": b""}


def test_a_named_pipe_is_written_to(out):
    os.mkfifo(out / "pipe")
    with os.fdopen(os.open(out / "pipe", os.O_RDONLY | os.O_NONBLOCK), "rb") as reader:
        write_whole(out / "pipe", [b"gold"])
        assert (reader.read(), (out / "pipe").is_fifo()) == (b"gold", True)
