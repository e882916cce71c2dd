"""A connection to Redis, and the Lua scripts through which all changes are made."""

import asyncio
import re
from collections.abc import AsyncIterator, Awaitable, Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, ExitStack, asynccontextmanager, nullcontext, suppress
from functools import cache
from importlib.resources import files
from typing import Any

import uvloop
from redis.asyncio import BlockingConnectionPool, Redis, UnixDomainSocketConnection
from redis.asyncio.connection import parse_url
from redis.commands.core import AsyncScript
from redis.exceptions import NoPermissionError, RedisError, ResponseError

from crawler.errors import ForagerError, InputError, StoreError, StoreRefusedError, shortened
from crawler.frontier.embedded import OLDEST_VERSION, embedded_server, version_in
from crawler.settings import Settings

MAX_CONNECTIONS = 32
COMMAND_SECONDS = 30
EXAMPLES = ".examples"
"""The suffix that turns a crawl's id into the name of the frontier for its examples."""

# The code relies on these options, so they replace a URL's own.
_OPTIONS: dict[str, Any] = {
    "max_connections": MAX_CONNECTIONS,
    "socket_timeout": None,
    "decode_responses": True,
    "protocol": 2,
}
_PARTS = {"exchange": ("end_turn", "complete", "claim")}
"""The further files that a script is made of."""
_REFUSAL = re.compile(r"(?i)NOPERM|ACL failure|can't (run|access|publish)|unknown (\w+ )?command")


class _Client(Redis):
    """A Redis client that times commands out by itself.

    redis-py's `socket_timeout` goes through `asyncio.wait_for`, which on Python 3.11 can swallow
    a cancellation and so leave a fetcher running for ever.
    """

    async def execute_command(self, *args: Any, **options: Any) -> Any:
        try:
            async with asyncio.timeout(COMMAND_SECONDS):
                return await super().execute_command(*args, **options)  # type: ignore[no-untyped-call]
        except TimeoutError:
            raise RedisError(f"no answer within {COMMAND_SECONDS} s") from None


@asynccontextmanager
async def connect(settings: Settings) -> AsyncIterator[Redis]:
    """Connect to the configured Redis, or else to the embedded one, which is kept running."""
    with ExitStack() as stack:
        if settings.redis_url:
            pool = _pool(settings.redis_url)
        else:
            server = embedded_server(settings.prepare_data_dir())
            path = await asyncio.to_thread(stack.enter_context, server)
            pool = BlockingConnectionPool(
                connection_class=UnixDomainSocketConnection, path=str(path), **_OPTIONS
            )
        try:
            async with _Client.from_pool(pool) as redis:
                await redis.ping()
                await _check_server(redis)
                yield redis
        except RedisError as error:
            raise explain(error) from error


def kept_running(settings: Settings) -> AbstractContextManager[object]:
    """Keep the embedded Valkey running, and with it the hosts' clocks, between two connections."""
    return nullcontext() if settings.redis_url else embedded_server(settings.prepare_data_dir())


def explain(error: RedisError) -> ForagerError:
    """Return Forager's own error for one of Redis, which tells a refusal from a failure."""
    if isinstance(error, NoPermissionError) or _REFUSAL.search(str(error)):
        return StoreRefusedError(f"Redis refuses: {shortened(str(error))}")
    return StoreError(f"Redis failed: {shortened(str(error))}")


def _pool(url: str) -> BlockingConnectionPool:
    try:
        pool = BlockingConnectionPool(**{**parse_url(url), **_OPTIONS})
        pool.connection_class(**pool.connection_kwargs)  # it opens no socket, but checks them
    except (TypeError, ValueError, RedisError) as error:
        why = re.sub(r".*unexpected keyword argument ('.*?').*", r"\1 is not an option", str(error))
        raise InputError(f"FORAGER_REDIS_URL: {shortened(why)}") from None
    return pool


async def _check_server(redis: Redis) -> None:
    with suppress(ResponseError):  # some hosted servers do not tell
        about = await redis.info("server")
        version = str(about.get("redis_version", ""))
        if () < version_in(version) < OLDEST_VERSION:
            oldest = ".".join(map(str, OLDEST_VERSION))
            raise StoreRefusedError(f"Redis {version} is too old: {oldest} or later is needed")
        mode = about.get("redis_mode", about.get("server_mode"))
        if mode in ("cluster", "sentinel"):
            raise StoreRefusedError(f"Redis runs as a {mode}, and one plain server is needed")


def call_blocking(settings: Settings, use: Callable[[Redis], Awaitable[object]]) -> None:
    """Connect to Redis and run `use` with it, from code that is not async."""

    async def connected() -> None:
        async with connect(settings) as redis:
            await use(redis)

    with ThreadPoolExecutor(1) as thread:  # the caller's may be running an event loop
        thread.submit(uvloop.run, connected()).result()


class CrawlKeys:
    """One crawl's part of Redis. `lua/prelude.lua` describes its keys."""

    def __init__(self, redis: Redis, crawl_id: str) -> None:
        self.redis = redis
        self.crawl_id = crawl_id
        self._scripts: dict[str, AsyncScript] = {}

    def key(self, name: str) -> str:
        return f"forager:crawl:{self.crawl_id}:{name}"

    async def run(self, script: str, *args: str | float) -> Any:
        """Run a script of the folder `lua` on this crawl's keys, and return its reply."""
        if script not in self._scripts:
            self._scripts[script] = self.redis.register_script(_source(script))
        return await self._scripts[script](args=[self.crawl_id, *args])


@cache
def _source(script: str) -> str:
    """Return a script's Lua, with the files that it builds on."""
    folder = files("crawler.frontier") / "lua"

    def read(*names: str) -> str:
        return "".join((folder / f"{name}.lua").read_text() for name in names)

    own = read(*_PARTS.get(script, ()), script)
    return f"{read('prelude', 'hosts', 'leases')}return run(function()\n{own}end)"
