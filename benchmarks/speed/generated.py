"""An endless web of many hosts, behind one proxy on loopback."""

import asyncio
import multiprocessing
import random
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import product
from typing import Any, NamedTuple

import uvloop

HOSTS = 1000
SECTIONS = ("news", "people", "shop", "guides", "reports", "events", "forum", "press")
NEW_LINKS = 5
GOAL = "gold"

_WORDS = ["".join(letters) for letters in product("bdklmnprst", "aeiou", "lmnrs", "aeiou", "nst")]


class Page(NamedTuple):
    title: str
    text: str
    menu: dict[str, str]
    links: dict[str, str]
    """Like `menu`, each URL with its anchor."""

    @classmethod
    def at(cls, url: str) -> "Page":
        """A third of the reports are goals. Two of a page's new links lead to other hosts."""
        chance, site = random.Random(url), url[: url.index(".test/") + 5]
        links = {}
        for number in range(NEW_LINKS):
            name = chance.choices(_WORDS, k=3)
            origin = _origin(chance.randrange(HOSTS)) if number < 2 else site
            links[f"{origin}/{chance.choice(SECTIONS)}/{'-'.join(name)}"] = " ".join(name)
        is_goal = "/reports/" in url and chance.random() < 1 / 3
        text = " ".join(chance.choices(_WORDS, k=300) + [GOAL] * is_goal)
        menu = {f"{site}/{section}/": section.title() for section in SECTIONS}
        return cls(url.rpartition("/")[2], text, menu, links)

    def html(self) -> str:
        menu, links = (
            "".join(f'<li><a href="{url}">{anchor}</a></li>' for url, anchor in each.items())
            for each in (self.menu, self.links)
        )
        return f"<title>{self.title}</title><nav>{menu}</nav><p>{self.text}</p><ul>{links}</ul>"


def spec(pages: int, concurrency: int) -> dict[str, Any]:
    return {
        "seeds": [f"{_origin(host)}/" for host in range(HOSTS)],
        "goal": {"text": GOAL},
        "scope": {"mode": "web"},
        "budget": {"pages": pages},
        "politeness": {"delay": 0},
        "concurrency": concurrency,
        "sitemaps": False,
    }


@contextmanager
def proxy(latency: float = 0.0) -> Iterator[str]:
    with socket.create_server(("127.0.0.1", 0), backlog=1024) as listener:
        process = multiprocessing.Process(target=_serve, args=[listener, latency], daemon=True)
        process.start()
        try:
            yield f"http://127.0.0.1:{listener.getsockname()[1]}"
        finally:
            process.terminate()
            process.join()


def _origin(host: int) -> str:
    return f"http://{_WORDS[host]}.test"


def _serve(listener: socket.socket, latency: float) -> None:
    """With no HTTP library, to leave the cores to the crawler."""

    async def answer(reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        with suppress(asyncio.IncompleteReadError, ConnectionError):
            while True:
                url = (await reader.readuntil(b"\r\n\r\n")).split()[1].decode()
                await asyncio.sleep(latency)
                body = "" if url.endswith("/robots.txt") else Page.at(url).html()
                headers = f"Content-Type: text/html\r\nContent-Length: {len(body)}"
                writer.write(f"HTTP/1.1 200 OK\r\n{headers}\r\n\r\n{body}".encode())
        writer.close()

    async def main() -> None:
        await (await asyncio.start_server(answer, sock=listener, backlog=1024)).serve_forever()

    uvloop.run(main())
