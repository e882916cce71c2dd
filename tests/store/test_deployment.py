"""The databases and the Redis servers that people really have."""

import random
import shutil
import subprocess
import threading
import time
import uuid
from contextlib import closing, contextmanager

import psycopg
import pytest
import redis

from crawler import Crawls, ForagerError, InputError, Settings
from crawler.store import locks
from crawler.store import postgres as backend
from tests.support.command import Command
from tests.support.marks import embedded_only
from tests.support.site import free_port, page
from tests.support.valkey import answers, valkey
from tests.support.waiting import wait_until

on_servers = pytest.mark.parametrize("settings", ["postgres"], indirect=True)
SECRET = "t0ken-that-must-go"
PAGES = {f"/{n}": f"gold {n}" for n in range(11)}


@pytest.fixture
def site(serve):
    return serve({"/": page(*PAGES)} | PAGES)


@on_servers
@pytest.mark.parametrize(
    "key", ["queue:*", "ready|waiting", "taken", "leases", "claims", "results", "state", "*"]
)
def test_a_crawl_outlives_the_eviction_of_any_key(crawls, settings, spec, site, key):
    running = crawls.start(spec(site.url, concurrency=2))
    client = redis.Redis.from_url(settings.redis_url)

    def evict(_headers):
        if site.log.count("/4") == 1:
            for pattern in key.split("|"):
                for name in client.keys(f"forager:crawl:{running.crawl.id}:{pattern}"):
                    client.delete(name)
        return PAGES["/4"]

    site.routes["/4"] = evict
    with client:
        assert sorted(goal.url for goal in running) == sorted(site.url + path for path in PAGES)
    assert (running.crawl.pages, running.crawl.stop_reason) == (12, "frontier_empty")


def test_a_redis_that_another_client_keeps_full(site, spec, tmp_path):
    options = ["--maxmemory", "8mb", "--maxmemory-policy", "allkeys-lru", "--save", ""]
    port, done = free_port(), threading.Event()

    def fill(url):
        with redis.Redis.from_url(url) as client:
            while not done.wait(0.01):
                client.set(uuid.uuid4().hex, bytes(20_000))

    with valkey(tmp_path, port, "--port", port, *options) as url:
        (filler := threading.Thread(target=fill, args=[url])).start()
        try:
            wait_until(lambda: answers(url, "INFO")["evicted_keys"])
            running = Crawls(Settings(redis_url=url)).start(spec(site.url, politeness={"delay": 1}))
            assert len(list(running)) == len(PAGES)
        finally:
            done.set()
            filler.join()


@embedded_only
@pytest.mark.parametrize("secrets", [{"headers": {"X-Key": SECRET}}, {}])
def test_a_deleted_crawl_gives_its_space_back_and_leaves_no_secret(
    serve, crawls, run, settings, secrets
):
    def stored():
        return b"".join(file.read_bytes() for file in settings.data_dir.glob("forager.db*"))

    site = serve({"/": f"gold {random.Random(0).randbytes(1_000_000).hex()}"})
    kept, _ = run(serve({"/": "gold"}).url)
    for _ in range(2):  # the first deletion prepares the file for the later ones
        crawl, _ = run(site.url, **secrets)
        list(crawls.resume(crawl.id, pages=5))  # which writes the spec again
        assert (len(stored()) > 1_000_000, SECRET.encode() in stored()) == (True, bool(secrets))
        crawls.delete(crawl.id)
        assert (len(stored()) < 300_000, SECRET.encode() in stored()) == (True, False)
    assert len(list(crawls.goals(kept.id))) == 1


def test_a_database_that_cannot_hold_every_letter_is_refused_but_can_be_read(postgres, site):
    name = f"test_{uuid.uuid4().hex}"
    postgres.execute(f"CREATE DATABASE {name} ENCODING 'LATIN1' TEMPLATE template0")
    with closing(Command(database_url=postgres.url(name))) as forager:
        for command in (
            ["crawl", site.url, "--all", "--anytime"],
            ["worker"],
            ["serve", "--port", 0],
        ):
            result = forager(*command)
            assert (result.returncode, "has the encoding LATIN1" in result.stderr) == (1, True)
        assert (site.log, forager("list", "--json").stdout) == ([], "[]\n")


@on_servers
@pytest.mark.parametrize("is_submitted", [False, True])
def test_a_refusal_that_would_recur_fails_the_crawl(
    crawls, settings, forager, spec, site, is_submitted
):
    with psycopg.connect(settings.database_url) as connection:
        connection.execute("ALTER TABLE goals ADD CONSTRAINT no_goals CHECK (false)")
    if is_submitted:
        crawl = crawls.submit(spec(site.url))
        forager.env["FORAGER_ALLOW_NETWORKS"] = "127.0.0.1"
        forager.start_logging("worker")
    else:
        crawl = (running := crawls.start(spec(site.url))).crawl
        with pytest.raises(ForagerError, match="no_goals"):
            list(running)
    assert "no_goals" in wait_until(lambda: crawls.get(crawl.id).failure)


@on_servers
@pytest.mark.parametrize(
    ("lock", "cause"),
    [
        ("SELECT * FROM crawls FOR UPDATE", r"locked for 6 s by Postgres session \d+ \(psql, role"),
        ("LOCK TABLE crawls", "another session has held a lock"),
        ("SELECT * FROM specs FOR SHARE", "another session has held a lock"),
    ],
)
def test_another_programs_lock_is_named_and_its_session_left_alone(
    crawls, settings, spec, monkeypatch, lock, cause
):
    monkeypatch.setattr(locks, "LOCK_SECONDS", locks.FROZEN_SECONDS + 1)
    monkeypatch.setattr(backend, "BEGIN_WRITING", "SET LOCAL lock_timeout = '1s'")
    crawl = crawls.submit(spec("a.test"))
    with psycopg.connect(settings.database_url, application_name="psql") as connection:
        connection.execute(lock)
        with pytest.raises(ForagerError, match=cause):
            crawls.delete(crawl.id)
        assert connection.execute("SELECT count(*) FROM crawls").fetchone() == (1,)


@on_servers
def test_the_options_that_hosters_put_in_urls(settings, run, site):
    urls = {
        "database_url": f"{settings.database_url}&prepare_threshold=0&sslmode=prefer",
        "redis_url": f"{settings.redis_url}/1?protocol=3&decode_responses=False&socket_timeout=1",
    }
    assert len(run(site.url, configure=urls)[1]) == len(PAGES)


@pytest.mark.parametrize(
    ("name", "url", "cause"),
    [
        ("database_url", "postgresql://u:pw@127.0.0.1/d?pgbouncer=true", "'pgbouncer' is not a"),
        ("database_url", "postgresql://u:pw@127.0.0.1/d?prepare_threshold=x", "whole number"),
        ("database_url", "sqlite:///d.db?timeout=soon", "soon"),
        ("redis_url", "redis://:pw@127.0.0.1:{}?family=6", "'family' is not an option"),
        ("redis_url", "redis://:pw@127.0.0.1:{}?db=one", "db"),
    ],
)
def test_an_option_that_cannot_work_is_named(spec, closed_port, name, url, cause):
    with pytest.raises(InputError, match=f"FORAGER_{name.upper()}: .*{cause}") as refusal:
        list(Crawls(Settings(**{name: url.format(closed_port)})).start(spec("a.test")))
    assert "pw" not in str(refusal.value)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--cluster-enabled", "yes"], "runs as a cluster"),
        (["--user", "default", "on", "nopass", "~*", "&*", "+@all", "-xadd"], "Redis refuses"),
        (["--rename-command", "EVALSHA", ""], "Redis refuses"),
    ],
)
def test_a_redis_that_will_never_do_is_named(spec, site, tmp_path, options, cause):
    port = next(port for port in iter(free_port, 0) if port < 55_000)  # a cluster adds 10,000
    with valkey(tmp_path, port, "--port", port, *options) as url:
        crawls = Crawls(Settings(redis_url=url))
        with pytest.raises(ForagerError, match=cause):
            list(crawls.start(spec(site.url)))
    assert cause in crawls.list()[0].failure


def test_a_worker_too_fails_a_crawl_that_redis_refuses(spec, site, tmp_path):
    port, rights = free_port(), ["--user", "default", "on", "nopass", "~*", "&*", "+@all", "-xadd"]
    with valkey(tmp_path, port, "--port", port, *rights) as url:
        settings = {"data_dir": tmp_path / "data", "redis_url": url}
        crawl = (crawls := Crawls(Settings(**settings))).submit(spec(site.url))
        with closing(Command(**settings, allow_networks="127.0.0.1")) as forager:
            forager.start_logging("worker")
            assert "Redis refuses" in wait_until(lambda: crawls.get(crawl.id).failure)


@contextmanager
def pgbouncer(postgres, database):
    """In transaction mode, with fewer connections than a crawl has."""
    if (binary := shutil.which("pgbouncer") or shutil.which("/usr/sbin/pgbouncer")) is None:
        pytest.skip("needs PgBouncer")
    home, port = postgres.home, free_port()
    (config := home / f"{database}.ini").write_text(
        f"[databases]\n{database} = host={home} user=postgres\n[pgbouncer]\nauth_type = any\n"
        f"listen_addr = 127.0.0.1\nlisten_port = {port}\nunix_socket_dir =\n"
        "pool_mode = transaction\ndefault_pool_size = 2\n"
    )
    url = f"postgresql://postgres@127.0.0.1:{port}/{database}"

    def accepts():
        try:
            with psycopg.connect(url):
                return True
        except psycopg.OperationalError:
            return time.sleep(0.05)

    with subprocess.Popen([binary, "-q", config], **postgres.as_its_user) as process:
        try:
            wait_until(accepts)
            yield url
        finally:
            process.kill()


def test_through_pgbouncer_in_transaction_mode(postgres, spec, site, caplog):
    postgres.execute(f"CREATE DATABASE {(name := f'test_{uuid.uuid4().hex}')}")
    with pgbouncer(postgres, name) as url:
        crawls = Crawls(Settings(database_url=url))
        running = crawls.start(spec(site.url, politeness={"delay": 0.1}))
        assert len(list(running)) == len(PAGES)
        assert b"".join(crawls.export(running.crawl.id)).count(b"\n") == len(PAGES)
        crawls.delete(running.crawl.id)
    assert caplog.text == ""
