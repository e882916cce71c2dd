"""A blog that can be edited between crawls. Its footer, date and advertisement never rest."""

from hashlib import sha256
from itertools import count

from tests.support.site import Reply

PER_PAGE = 5


class Blog:
    """`posts` has each post's text by its number. Those whose number is even are about gold."""

    def __init__(self, size, *, validators=False):
        self.posts = {}
        self.instead = {}
        """Replies that take the place of the blog's own, by path."""
        self.statuses = []
        self._validators = validators
        self._serial = count()
        self.publish(size)

    def publish(self, more):
        for _ in range(more):
            number = max(self.posts, default=-1) + 1
            self.posts[number] = f"Post {number} is all about {'sand' if number % 2 else 'gold'}."

    def get(self, path, missing):
        return self.instead.get(path) or (lambda headers: self._answer(path, headers) or missing)

    def _answer(self, path, headers):
        if (main := self._main(path)) is None:
            return None
        tag = f'"{sha256(main.encode()).hexdigest()[:16]}"'
        is_same = self._validators and headers["If-None-Match"] == tag
        self.statuses.append(304 if is_same else 200)
        if is_same:
            return Reply(status=304)
        serial = next(self._serial)
        html = (
            f"<!doctype html><title>{path}</title><nav><a href=/>Home</a></nav><main>{main}"
            f"<div class=ad>Buy thing {serial}</div><p>Last updated {serial % 28 + 1} May 2031"
            f"</main><footer>Request {serial}</footer>"
        )
        return Reply(html, headers={"ETag": tag} if self._validators else {})

    def _main(self, path):
        kind, _, number = ("/page/0" if path == "/" else path)[1:].partition("/")
        if kind == "post" and int(number) in self.posts:
            return f"<h1>Post {number}</h1><p>{self.posts[int(number)]}"
        if kind != "page":
            return None
        shown = sorted(self.posts, reverse=True)[int(number) * PER_PAGE :]
        links = "".join(
            f"<h2><a href=/post/{each}>Post {each}</a></h2>" for each in shown[:PER_PAGE]
        )
        return links + f"<a href=/page/{int(number) + 1}>Older</a>" * (len(shown) > PER_PAGE)
