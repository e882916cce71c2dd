"""Postgres, Valkey and three workers as real processes, and the ways in which they can fail."""

import signal
import subprocess
import time
from contextlib import ExitStack, closing, suppress

import psutil

from crawler import Settings
from crawler.frontier.embedded import server_binary
from crawler.runtime.ahead import PLANNER
from tests.support.command import Command
from tests.support.postgres import Postgres
from tests.support.valkey import answers
from tests.support.waiting import wait_until

_WRITING = "SELECT 1 FROM pg_stat_activity WHERE backend_xid IS NOT NULL AND datname = 'crawls'"


class Stores(ExitStack):
    def __init__(self, folder, **more):
        """`more` are further settings for the `forager` command."""
        super().__init__()
        self.postgres = self.enter_context(Postgres())
        self.postgres.execute("CREATE DATABASE crawls")
        self._folder = folder
        self.settings = Settings(
            database_url=self.postgres.url("crawls"), redis_url=f"unix://{folder}/s"
        )
        self._start_redis()
        self.callback(self._kill_redis)
        given = self.settings.model_dump(exclude_defaults=True) | more
        self.forager = self.enter_context(closing(Command(**given, allow_networks="127.0.0.1")))

    def restart_redis_empty(self):
        self._kill_redis()
        (self._folder / "dump.rdb").unlink(missing_ok=True)
        self._start_redis()

    def restart_redis_from_an_old_dump(self):
        answers(self.settings.redis_url, "SAVE")
        time.sleep(0.5)
        self._kill_redis()
        self._start_redis()

    def restart_postgres(self):
        self.postgres.stop()
        self.postgres.start()

    def refuse_writes(self):
        for value, seconds in (("on", 3), ("off", 0)):
            self.postgres.execute(f"ALTER SYSTEM SET default_transaction_read_only = {value}")
            self.postgres.execute("SELECT pg_reload_conf()")
            time.sleep(seconds)

    def _start_redis(self):
        options = ["--port", "0", "--unixsocket", "s", "--save", ""]
        self._redis = subprocess.Popen(
            [server_binary(), *options], cwd=self._folder, stdout=subprocess.DEVNULL
        )
        wait_until(lambda: answers(self.settings.redis_url, "PING"))

    def _kill_redis(self):
        self._redis.kill()
        self._redis.wait()


class Cluster(Stores):
    def __init__(self, folder, **more):
        super().__init__(folder, **more)
        self.workers = [self.forager.start_logging("worker") for _ in range(3)]
        for worker in self.workers:
            worker.wait_for("worker started")

    def kill_a_fetcher(self):
        self._replace(next(worker for worker in self.workers if worker is not self._planner()))

    def kill_the_planners_worker(self):
        self._replace(self._planner())

    def kill_the_planners_process(self):
        """Only that: its worker lives on."""
        wait_until(lambda: planning_process(self._planner().process)).kill()

    def freeze_the_planners_worker(self):
        worker = self._planner().process
        worker.send_signal(signal.SIGSTOP)
        self._wake_when_replaced(worker)

    def freeze_the_planner_in_a_transaction(self):
        planner = wait_until(lambda: planning_process(self._planner().process))

        def is_caught():
            planner.send_signal(signal.SIGSTOP)
            if self.postgres.execute(_WRITING) and self.postgres.execute(_WRITING):
                return True
            planner.send_signal(signal.SIGCONT)
            return False

        wait_until(is_caught)
        self._wake_when_replaced(planner)

    def _planner(self):
        def took_over(worker):
            return max((entry["time"] for entry in worker.logged("crawl running")), default="")

        return max(self.workers, key=took_over)

    def _replace(self, worker):
        worker.process.kill()
        self.workers.remove(worker)
        self.workers.append(self.forager.start_logging("worker"))

    def _wake_when_replaced(self, frozen):
        planner = self._planner()
        wait_until(lambda: self._planner() is not planner)
        frozen.send_signal(signal.SIGCONT)


def planning_process(parent):
    """The child that plans a crawl, if there is one. A spare is younger, and has one thread."""
    for child in psutil.Process(parent.pid).children():
        with suppress(psutil.Error):
            if PLANNER in child.cmdline() and child.num_threads() > 2:
                return child
    return None
