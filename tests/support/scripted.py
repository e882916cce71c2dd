"""Pages and sites that need JavaScript."""

import json
import random

from tests.support.site import Reply

WORDS = "river stone cloud field window garden harbour lantern meadow copper valley orchard".split()  # noqa: SIM905


def app(code, body="", head=""):
    """A page whose script has `main` to fill, and `say` to add a paragraph with."""
    return (
        f"<!doctype html><title>App</title>{head}<main id=main>{body}</main><script>"
        "const say = (html) => main.insertAdjacentHTML('beforeend', `<p>${html}</p>`);"
        f"{code}</script>"
    )


def script(code, **headers):
    return Reply(code, headers={"Content-Type": "text/javascript", **headers})


def data(value, **headers):
    return Reply(json.dumps(value), headers={"Content-Type": "application/json", **headers})


def prose(seed, words=60):
    return " ".join(random.Random(seed).choices(WORDS, k=words)) + "."


def sections(size, scripted=(), *, has_own_text=False):
    """Ten sections of `size` pages, every other with "gold". All pages load a theme's script.

    A script fills those of the sections in `scripted`, which are shells unless `has_own_text`.
    """
    menu = "".join(f'<a href="/{name}/">{name}</a> ' for name in WORDS[:10])
    routes = {
        "/theme.js": script("document.documentElement.className = 'ready'"),
        "/fill.js": script(
            "fetch('/api' + location.pathname).then((r) => r.json())"
            ".then((html) => (document.getElementById('body').innerHTML = html))"
        ),
    }

    def add(path, content, is_scripted):
        own, more = f"<h1>{path}</h1>", ""
        if is_scripted:
            routes[f"/api{path}"] = data(content)
            own += f"<p>{prose(path)}" * has_own_text
            content, more = "<div id=body></div>", "<script src=/fill.js></script>"
        routes[path] = (
            f"<!doctype html><title>{path}</title><nav>{menu}</nav><main>{own}{content}</main>"
            f"<footer>About this site</footer><script src=/theme.js></script>{more}"
        )

    add("/", f"<p>{prose(0)}", False)
    for name in WORDS[:10]:
        paths = [f"/{name}/{number}" for number in range(size)]
        entries = "".join(f'<p><a href="{path}">{prose(path, 3)}</a>' for path in paths)
        add(f"/{name}/", entries, name in scripted)
        for number, path in enumerate(paths):
            add(path, f"<p>{prose(f'{path} more')} {'gold' * (number % 2)}", name in scripted)
    return routes
