"""A Valkey server on a loopback port."""

import subprocess
from contextlib import contextmanager

import redis

from crawler.frontier.embedded import server_binary
from tests.support.waiting import wait_until


@contextmanager
def valkey(folder, port, *arguments):
    """Gives its URL. The arguments must name that port."""
    url = f"redis://127.0.0.1:{port}"
    command = [server_binary(), *map(str, arguments), "--bind", "127.0.0.1"]
    with subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL) as server:
        try:
            wait_until(lambda: answers(url, "PING"))
            yield url
        finally:
            server.kill()


def answers(url, command):
    try:
        with redis.Redis.from_url(url) as client:
            return client.execute_command(command)
    except redis.ConnectionError:
        return None
