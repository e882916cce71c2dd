"""The policy of `render: auto` against simulated sites, with no browser."""

import asyncio
import random

import pytest

from crawler.engine.visit import Visit
from crawler.features.rendering.policy import RenderPolicy
from crawler.features.rendering.reader import Scripted, with_scripted
from crawler.features.rendering.scripts import Scripts

THEME = Scripts(1, may_write=False)


def visit(path, scripts=THEME, **facts):
    return changed(Visit(url=f"http://a.test{path}"), scripts=scripts, **facts)


def changed(page, **facts):
    own = {name: facts.pop(name) for name in Scripted.model_fields if name in facts}
    return with_scripted(page.replace(**facts), **own)


async def rendered(pages, adds):
    """The paths that get rendered, with 16 pages in flight. `adds` gives what rendering brings."""
    policy, done, room = RenderPolicy(), [], asyncio.Semaphore(16)

    async def fetch(plain):
        async with room, policy.decision(plain) as is_wanted:
            if is_wanted:
                await asyncio.sleep(0)
                done.append(path := plain.url.removeprefix("http://a.test"))
                policy.learn(plain, changed(plain, **adds(path)))

    await asyncio.gather(*map(fetch, pages))
    return done


def shuffled(seed, folders="abcdefghij", size=100):
    paths = [f"/{folder}/{number}" for folder in folders for number in range(size)]
    return random.Random(seed).sample(paths, len(paths))


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize(
    "adds",
    [
        {},
        {"added_text": {7: 300}},
        {"links": {"http://a.test/menu": 0}},
        {"links": {"http://b.test/share": 0}},
    ],
    ids=["nothing", "the same banner", "the same menu", "another site"],
)
async def test_a_static_site_costs_few_renderings(seed, adds):
    done = await rendered(map(visit, shuffled(seed, size=300)), lambda _: adds)
    assert 0 < len(done) < 0.02 * 3000


async def test_pages_without_scripts_are_never_rendered_and_empty_shells_soon_not():
    assert await rendered([visit(path, None) for path in shuffled(0)], lambda _: {}) == []
    shells = [visit(path, is_shell=True) for path in shuffled(0)]
    assert len(await rendered(shells, lambda _: {})) < 20


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("gain", ["added_text", "links", "is_goal"])
async def test_a_template_that_pays_is_rendered_from_its_first_page(seed, gain):
    def adds(path):
        gains = {
            "added_text": {hash(path): 50},
            "links": {f"http://a.test{path}/": 0},
            "is_goal": True,
        }
        return {gain: gains[gain]} if path.startswith("/c/") else {}

    own = Scripts(2, may_write=True)
    pages = [visit(path, own if path.startswith("/c/") else THEME) for path in shuffled(seed)]
    done = await rendered(pages, adds)
    assert sum(path.startswith("/c/") for path in done) == 100
    assert len(done) < 120


async def test_empty_shells_are_all_rendered_although_they_say_the_same():
    shells = [visit(path, is_shell=True) for path in shuffled(0, size=10)]
    assert len(await rendered(shells, lambda _: {"added_text": {404: 9}})) == 100


async def test_samples_find_the_one_folder_that_pays_among_pages_that_look_alike():
    paths = shuffled(0, "abc", 1000)
    done = await rendered(map(visit, paths), lambda path: {"is_goal": path.startswith("/c/")})
    assert sum(path.startswith("/c/") for path in done) > 850
    assert sum(not path.startswith("/c/") for path in done) < 60


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("folders", ["abcdef", ["s1", "s2", "c", "s4"], ["c/1", "c/2", "c"]])
@pytest.mark.parametrize(
    "text", [lambda path: {hash(path): 10}, lambda _: {7: 60}], ids=["a price", "one notice"]
)
async def test_each_folder_is_tried_from_its_first_page(seed, folders, text):
    paths = shuffled(seed, folders, size=10)
    filled = {path for path in paths if path.rpartition("/")[0] == "/c"}
    home = visit("/", links={f"http://a.test{path}": 0 for path in paths})
    done = await rendered(
        [home, *map(visit, paths)],
        lambda path: {"added_text": text(path) if path in filled else {}},
    )
    assert filled <= set(done)
    assert len(done) < len(paths) - 5


async def test_numbered_folders_are_each_tried():
    paths = shuffled(0, range(2000, 2030), size=5)
    home = visit("/", links={f"http://a.test{path}": 0 for path in paths})
    done = await rendered([home, *map(visit, paths)], lambda path: {"is_goal": "/2029/" in path})
    assert sum("/2029/" in path for path in done) == 5


@pytest.mark.parametrize("shape", ["/items/{}/details", "/items/a{}/index.html"])
async def test_a_folder_for_each_page_does_not_have_all_rendered(shape):
    assert len(await rendered((visit(shape.format(n)) for n in range(1000)), lambda _: {})) < 20


async def test_a_trial_that_fails_does_not_speak_for_its_folder():
    policy, wanted = RenderPolicy(), []
    for plain in map(visit, shuffled(0, "a", size=5)):
        async with policy.decision(plain) as is_wanted:
            wanted.append(is_wanted)
            if is_wanted:
                policy.learn(plain, None)
    assert wanted == [True, True, True, False, False]
