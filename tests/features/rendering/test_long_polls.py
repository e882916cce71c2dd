"""A long poll costs a page some time, and nothing else."""

import threading

from crawler import Crawls
from tests.support.site import Reply

PAGE = """<p>Prices</p><script>
fetch("/price").then(r => r.text()).then(text => document.body.append(text));
fetch("/poll?first").then(() => fetch("/poll?next")).catch(() => {});
</script>"""


def test_a_page_with_a_long_poll_can_be_refreshed(serve, settings, spec):
    done = threading.Event()
    site = serve({"/": PAGE, "/price": "20 EUR", "/poll?first": "hello"})
    site.routes["/poll?next"] = lambda _headers: done.wait(60) and Reply(status=204)
    crawls = Crawls(settings.model_copy(update={"max_render_seconds": 9}))
    list(first := crawls.start(spec(site.url, render="always", goal={"all": True})))
    site.routes["/price"] = "35 EUR"
    changes = [goal.change for goal in crawls.refresh(first.crawl.id)]
    done.set()
    assert (changes, site.log.count("/poll?next")) == (["changed"], 2)
