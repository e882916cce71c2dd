import zipfile

from benchmarks.harvest.mirror import Mirror
from benchmarks.harvest.tasks import Site

SITE = Site("generated", "others", {}, ["http://a.test/"], mislead="sand")


def mirror_of(routes, cache):
    """A generated site, as if the benchmark had downloaded it."""
    with zipfile.ZipFile(cache / f"{SITE.name}.zip", "w") as pages:
        for path, html in routes.items():
            pages.writestr(f"a.test{path}{'index.html' * path.endswith('/')}", html)
    return Mirror(SITE, cache)
