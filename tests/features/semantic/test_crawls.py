import re
import shutil
import subprocess
import sys
import time
from functools import partial

import numpy as np
import pytest

from crawler import Crawls, InputError, Settings
from crawler.features.semantic.embedding import (
    REVISIONS,
    TOKENIZER,
    WEIGHTS,
    NoModelError,
    load_embedder,
)
from tests.support.marks import embedded_only
from tests.support.site import Reply
from tests.support.waiting import wait_until

MODEL = Settings().embedding_model
DOGS = ["Training a young puppy", "Our labrador and the beagle", "Why terriers bark at night"]
THINGS = "tax kitchen railway violin glacier bread server poem tennis bridge cloud bank".split()  # noqa: SIM905
OTHERS = [
    f"{start} {thing}" for start in ("Notes on the", "A year of", "Fixing my") for thing in THINGS
]


@pytest.fixture(scope="session")
def embed():
    try:
        return load_embedder(MODEL)
    except NoModelError as error:
        pytest.skip(str(error))


@embedded_only
def test_links_that_mean_the_goal_come_first_though_none_has_its_word(embed, serve, forager):
    titles = dict(enumerate(OTHERS[:20] + DOGS + OTHERS[20:]))
    routes = {f"/{n}": f"{n} {'dog' * (title in DOGS)}" for n, title in titles.items()}
    site = serve(routes | {"/": "".join(f'<li><a href="/{n}">{t}</a>' for n, t in titles.items())})
    done = forager("crawl", site.url, "--text", "dog", "--pages", 6, "--delay", 0, "--semantic")
    assert len(done.stdout.splitlines()) == 3


def test_a_model_is_taken_from_a_folder(embed, tmp_path):
    from huggingface_hub import hf_hub_download

    cached = partial(hf_hub_download, MODEL, revision=REVISIONS[MODEL], local_files_only=True)
    shutil.copy(cached(WEIGHTS[0]), tmp_path / "model.onnx")
    shutil.copy(cached(TOKENIZER), tmp_path)
    texts = ["dog " * 500, "", "tax"]
    vectors = load_embedder(str(tmp_path))(texts)
    assert np.allclose(np.linalg.norm(vectors, axis=1), 1)
    assert all(
        vector @ embed([text])[0] > 0.95 for vector, text in zip(vectors, texts, strict=True)
    )


@pytest.mark.parametrize(
    ("files", "cause"),
    [(None, "no such folder"), ([], "it has no model.onnx"), (["model.onnx", TOKENIZER], "")],
)
def test_a_model_that_cannot_be_loaded_is_named_and_nothing_is_stored(spec, tmp_path, files, cause):
    folder = tmp_path / "model"
    if files is not None:
        folder.mkdir()
    for name in files or ():
        (folder / name).write_text("nonsense")
    crawls = Crawls(Settings(embedding_model=str(folder)))
    with pytest.raises(InputError, match=f"FORAGER_EMBEDDING_MODEL: cannot load .*{cause}"):
        crawls.start(spec("http://a.test/", strategy="auto", semantic=True))
    assert list(crawls.list()) == []


@embedded_only
def test_a_worker_without_the_model_fails_only_that_crawl(crawls, spec, serve, forager):
    site = serve({"/": "gold"})
    forager.env |= {"FORAGER_EMBEDDING_MODEL": "/nowhere", "FORAGER_ALLOW_NETWORKS": "127.0.0.1"}
    ids = [crawls.submit(spec(site.url, strategy="auto", semantic=on)).id for on in (True, False)]
    forager.start_logging("serve", "--port", 0)
    wait_until(lambda: all(crawls.get(each).state.is_ending for each in ids))
    assert "no such folder" in crawls.get(ids[0]).failure
    assert crawls.get(ids[1]).goals == 1


def test_without_the_extra_one_line_says_what_to_install(serve):
    site = serve({"/": "gold"})
    code = (
        "import sys; sys.modules['onnxruntime'] = None; from crawler.cli.main import main; main()"
    )
    command = [sys.executable, "-c", code, "crawl", site.url, "--text", "gold", "--pages", "1"]
    refused = subprocess.run([*command, "--semantic"], capture_output=True, text=True)
    assert (refused.returncode, refused.stderr.count("\n"), site.log) == (2, 1, [])
    assert "pip install '.[semantic]'" in refused.stderr
    assert subprocess.run(command, capture_output=True).returncode == 0


def test_other_strategies_refuse_it(spec):
    with pytest.raises(InputError, match="semantic: only the strategy auto"):
        Crawls().start(spec("http://a.test/", semantic=True))


LOAD_WITHOUT_PAUSES = f"""
from crawler.features.semantic.embedding import load_embedder
import time
time.sleep = lambda _: None
load_embedder({MODEL!r})
"""


def answer_head(handler):
    handler.close_connection = True  # the client must not take the body for its next answer
    handler.do_GET()


def stalling():
    time.sleep(1.5)
    yield b""


def stalled(_headers):
    about = {"ETag": '"2"', "X-Repo-Commit": REVISIONS[MODEL], "X-Linked-Size": "9"}
    return Reply(chunks=stalling(), headers=about)


@pytest.mark.parametrize(
    ("reply", "cause"),
    [
        (Reply(status=503), "the hub answers HTTP 503"),
        (Reply(status=429), "the hub answers HTTP 429"),
        (Reply(status=401), "the hub answers HTTP 401 .*HF_TOKEN"),
        (Reply(raw=b""), "a request to the hub has failed: .*disconnected"),
        (stalled, ".*timed out"),
        (Reply(status=404, headers={"X-Error-Code": "EntryNotFound"}), "it has no model.onnx"),
    ],
    ids=["503", "429", "401", "dropped", "timeout", "absent"],
)
def test_the_true_cause_is_given_when_the_hub_sends_no_weights(
    serve, tmp_path, monkeypatch, reply, cause
):
    monkeypatch.setattr("tests.support.site._Handler.do_HEAD", answer_head, raising=False)
    folder = f"/{MODEL}/resolve/{REVISIONS[MODEL]}"
    tokenizer = Reply("{}", headers={"ETag": '"1"', "X-Repo-Commit": REVISIONS[MODEL]})
    hub = serve(
        {f"{folder}/{name}": reply for name in WEIGHTS} | {f"{folder}/{TOKENIZER}": tokenizer}
    )
    settings = {"HF_ENDPOINT": hub.url, "HF_HOME": str(tmp_path), "HF_HUB_ETAG_TIMEOUT": "1"}
    settings |= {"HF_HUB_DOWNLOAD_TIMEOUT": "1", "HF_HUB_DISABLE_TELEMETRY": "1"}
    done = subprocess.run(
        [sys.executable, "-c", LOAD_WITHOUT_PAUSES], env=settings, capture_output=True, text=True
    )
    assert re.search(f"cannot load .*: {cause}", done.stderr.splitlines()[-1])
    assert f"{folder}/{WEIGHTS[0]}" in hub.log
