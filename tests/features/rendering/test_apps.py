"""Real apps, built from their npm packages, are crawled whole."""

import re
import subprocess
from collections import Counter

from tests.support.scripted import data, script
from tests.support.site import Generated, Reply

CHAPTERS = ["install", "guide/first-steps", "guide/recipes", "reference"]


def markdown(text):
    dated = {"Content-Type": "text/markdown", "Last-Modified": "Mon, 01 Jun 2026 00:00:00 GMT"}
    return Reply(text, headers=dated)


def test_a_docsify_manual_is_crawled_by_its_hash_routes(packages, serve, run, crawls, tmp_path):
    built = packages / "node_modules/docsify/dist"
    routes = {
        "/manual/": "<!doctype html><meta charset=utf-8><link rel=stylesheet href=core.css>"
        "<div id=app></div><script>$docsify = {loadSidebar: true, subMaxLevel: 2}</script>"
        "<script src=docsify.js></script>",
        "/manual/docsify.js": script((built / "docsify.min.js").read_bytes()),
        "/manual/core.css": Reply(
            (built / "themes/core.min.css").read_bytes(), headers={"Content-Type": "text/css"}
        ),
        "/manual/README.md": markdown("# Kettle\n\nBoils water. See [care](install.md#care)."),
        "/manual/_sidebar.md": markdown("".join(f"- [{c}](/{c}.md)\n" for c in CHAPTERS)),
    }
    for name in CHAPTERS:
        text = f"# On {name}\n\nAll about **{name}**, señor.\n\n## Care\n\nDescale {name}.\n"
        routes[f"/manual/{name}.md"] = markdown(text)
    site = serve(routes)

    fields = {"goal": {"all": True}, "scope": {"mode": "prefix"}, "content": ["markdown"]}
    crawl, goals = run(f"{site.url}/manual/#/", render="auto", **fields)

    found = {goal.url.removeprefix(f"{site.url}/manual/"): goal.markdown for goal in goals}
    assert sorted(found) == sorted(["", *(f"#/{name}" for name in CHAPTERS)])
    assert crawl.pages == crawl.rendered == 5
    assert crawl.kept_out == []
    assert "All about **reference**, señor." in found["#/reference"]
    assert f"[care]({site.url}/manual/#/install)" in found[""]
    assert "recipes" not in found["#/install"]
    requests = Counter(site.log)
    assert [requests[f"/manual/{name}"] for name in ("docsify.js", "core.css", "_sidebar.md")] == [
        1
    ] * 3
    assert crawl.requests == len(site.log)
    crawls.export_markdown(crawl.id, tmp_path / "corpus")
    assert (tmp_path / "corpus/manual-guide-recipes.md").exists()

    plain, _ = run(f"{site.url}/manual/#/install", goal={"text": "Descale"})
    assert (plain.pages, plain.goals) == (1, 0)
    assert [(each.cause, each.option) for each in plain.kept_out] == [("shells", "--render")]


def test_a_react_shop_is_crawled_by_its_history_routes(packages, serve, run, crawls):
    options = ["--bundle", "--splitting", "--minify", "--format=esm", "--jsx=automatic"]
    build = ["node_modules/.bin/esbuild", "shop.jsx", *options, "--outdir=dist"]
    subprocess.run(build, cwd=packages, check=True, capture_output=True)

    def answer(target):
        if target.endswith(".js"):
            return script((packages / "dist" / target[1:]).read_bytes())
        if listed := re.fullmatch(r"/api/products\?from=(\d+)", target):
            start = int(listed[1])
            return data({"items": [start, start + 1], "next": (start + 2) % 6})
        if one := re.fullmatch(r"/api/products/(\d+)", target):
            return data({"name": f"Kettle {one[1]}", "price": f"{one[1]}9 €"})
        return "<!doctype html><div id=root></div><script type=module src=/shop.js></script>"

    site = serve(Generated(answer))
    fields = {"goal": {"selector": ".price"}, "extract": {"price": ".price"}, "strategy": "auto"}
    crawl, goals = run(site.url, render="auto", **fields)

    assert {goal.url: (goal.title, goal.fields["price"]) for goal in goals} == {
        f"{site.url}/products/{n}": (f"Kettle {n}", f"{n}9 €") for n in range(6)
    }
    pages = {page.final_url.removeprefix(site.url) for page in crawls.pages(crawl.id)}
    assert pages == {"/welcome", "/about", "/products", *(f"/products/{n}" for n in range(6))}
    assert max(Counter(site.log).values()) == 1
    assert not [target for target in site.log if "picture" in target or "favicon" in target]
