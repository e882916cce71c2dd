"""Who can read the store, and what a deletion leaves in it."""

import os
import random
import shutil
import subprocess
from contextlib import closing

import pytest

from crawler import Crawls, Settings
from crawler.store.database import Database
from tests.support.marks import embedded_only
from tests.support.site import page


@pytest.fixture
def lax_umask():
    before = os.umask(0)
    yield
    os.umask(before)


def open_to_others(folder):
    return [path.name for path in folder.rglob("*") if path.stat().st_mode & 0o077]


@pytest.mark.usefixtures("lax_umask")
@pytest.mark.parametrize("url", [None, "sqlite:///{}/my.db", "sqlite:///file:{}/my.db?uri=true"])
def test_only_its_owner_can_read_a_store(tmp_path, serve, spec, url):
    (folder := tmp_path / "made by mkdir").mkdir()
    settings = Settings(data_dir=folder, database_url=url and url.format(folder))
    seen = []

    def look(_headers):
        seen.append((len(list(folder.glob("*.db*"))), open_to_others(folder)))
        return "gold"

    site, first = serve({"/": look}), Crawls(settings)
    list(first.start(spec(site.url)))
    for path in folder.rglob("*"):  # as an earlier release left them
        if path.is_file() or path.name == "valkey":
            path.chmod(0o755)
    list(Crawls(settings).start(spec(site.url)))
    assert seen == [(3, [])] * 2


def wordy(word):
    """Pages with so many words that the search index has several segments."""
    chance = random.Random(word)
    routes = {}
    for number in range(45):
        text = " ".join(f"{word}{chance.randrange(10**6)}" for _ in range(100))
        routes[f"/{word}{number}"] = page(title=f"{word} title", text=f"gold {word} {text}")
    return routes | {"/": page(*routes)}


def searched(run, crawls, serve, word, **fields):
    crawl, _ = run(serve(wordy(word)).url, content=["text"], **fields)
    assert len(list(crawls.search(crawl.id, word))) == 45
    return crawl


@embedded_only
def test_a_deletion_leaves_no_word_in_the_file(run, crawls, serve, settings):
    def stored():
        return b"".join(file.read_bytes() for file in settings.data_dir.glob("forager.db*"))

    first, kept, last = (searched(run, crawls, serve, w) for w in ("qwxz", "jjkv", "zzyq"))
    list(heir := crawls.refine(last.id, {"text": "go"}))
    for word, deleted in ((b"qwxz", [first]), (b"zzyq", [last, heir.crawl])):
        for crawl in deleted:
            assert word in stored()
            crawls.delete(crawl.id)
        assert word not in stored()
        assert len(list(crawls.search(kept.id, "jjkv"))) == 45


@pytest.mark.parametrize("settings", ["postgres"], indirect=True)
def test_postgres_rewrites_the_secrets_and_the_search_index(run, crawls, serve, settings, postgres):
    def stored():
        postgres.execute("CHECKPOINT")
        names = "'specs', 'search_terms', 'search_fts'"
        query = f"SELECT pg_relation_filepath(oid) FROM pg_class WHERE relname IN ({names})"
        with closing(Database(settings)) as database, database.reading() as connection:
            paths = connection.exec_driver_sql(query).scalars().all()
        return b"".join((postgres.home / "data" / path).read_bytes() for path in paths)

    kept = searched(run, crawls, serve, "jjkv")
    crawl = searched(run, crawls, serve, "qwxz", headers={"X-Key": "t0ken"})
    assert (b"qwxz" in stored(), b"t0ken" in stored()) == (True, True)
    crawls.delete(crawl.id)
    assert (b"qwxz" in stored(), b"t0ken" in stored()) == (False, False)
    assert len(list(crawls.search(kept.id, "jjkv"))) == 45


ON_A_SMALL_DISK = """
mount -t tmpfs -o size=8m tmpfs "$1" || exit 77
export FORAGER_DATA_DIR="$1"
cp "$2"/forager.db* "$1"
head -c "$3" /dev/zero > "$1/room"
cat /dev/zero > "$1/filler" 2> /dev/null
rm "$1/room"
"$0" delete last
status=$?
rm "$1/filler"
"$0" export "$4"
exit $status
"""


@embedded_only
@pytest.mark.skipif(not shutil.which("unshare"), reason="needs a mount namespace")
@pytest.mark.parametrize("room", [0, 200_000])
def test_a_deletion_on_a_full_disk_names_it(run, crawls, serve, settings, forager, tmp_path, room):
    kept, deleted = (searched(run, crawls, serve, word) for word in ("jjkv", "qwxz"))
    with closing(Database(settings)) as database:
        database.erase_deleted([])  # which empties the log
    (disk := tmp_path / "disk").mkdir()
    arguments = map(str, [forager.path, disk, settings.data_dir, room, kept.id])
    command = ["unshare", "--map-root-user", "--mount", "sh", "-c", ON_A_SMALL_DISK, *arguments]
    result = subprocess.run(command, env=forager.env, capture_output=True, text=True)
    if result.returncode == 77 or result.stderr.startswith("unshare:"):
        pytest.skip("cannot mount a small disk")
    assert "the disk is full" in result.stderr
    assert (f"Deleted crawl {deleted.id}" in result.stderr) == (result.returncode == 0)
    assert ("Traceback" in result.stderr, len(result.stdout.splitlines())) == (False, 45)
