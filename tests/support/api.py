"""The REST API, as a caller sees it."""

import httpx

from tests.support.waiting import wait_until


class Api(httpx.Client):
    def __init__(self, server, token=None):
        """`server` is a Daemon that runs `forager serve`."""
        self.server = server
        self.token = token
        self.url = f"http://127.0.0.1:{server.wait_for('serving')['port']}"
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        super().__init__(base_url=self.url, headers=headers, timeout=60, trust_env=False)

    def read(self, path, **parameters):
        return self.get(path, params=parameters).raise_for_status().json()

    def start(self, spec):
        """The path of the new crawl."""
        return self.post("/crawls", json=spec).raise_for_status().headers["Location"]

    def wait(self, path, condition=lambda crawl: crawl["finished_at"]):
        return wait_until(lambda: condition(crawl := self.read(path)) and crawl)

    def items(self, path, **parameters):
        """All the items of a listing, by following its cursors."""
        listing = self.read(path, **parameters)
        if listing["next_cursor"] is None:
            return listing["items"]
        return listing["items"] + self.items(
            path, **parameters | {"cursor": listing["next_cursor"]}
        )
