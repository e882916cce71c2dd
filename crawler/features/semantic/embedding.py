"""A sentence-embedding model in ONNX form, from a folder or from the Hugging Face hub."""

import logging
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import lru_cache, partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from crawler.errors import MissingExtraError, quoted, shortened

WEIGHTS = ("onnx/model_quantized.onnx", "model_quantized.onnx", "onnx/model.onnx", "model.onnx")
"""The places of a model's weights, in order of preference."""
TOKENIZER = "tokenizer.json"
# The default model is pinned, so that no later upload changes the order of a crawl.
REVISIONS = {"Xenova/all-MiniLM-L6-v2": "751bff37182d3f1213fa05d7196b954e230abad9"}
MAX_TOKENS = 48
BATCH = 32

log = logging.getLogger(__name__)


class NoModelError(MissingExtraError):
    """The model, or what runs it, is missing."""


class Embedder:
    """A function from texts to vectors of length 1: the means of their tokens' vectors."""

    def __init__(self, weights: Path, tokenizer: Path) -> None:
        import onnxruntime
        from tokenizers import Tokenizer

        self._tokenizer = Tokenizer.from_file(str(tokenizer))
        self._tokenizer.enable_truncation(MAX_TOKENS)
        self._tokenizer.no_padding()
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1  # the other cores are the fetchers'
        options.log_severity_level = 4  # its errors are raised too
        self._session = onnxruntime.InferenceSession(weights, options, ["CPUExecutionProvider"])
        self._inputs = [each.name for each in self._session.get_inputs()]

    def __call__(self, texts: Sequence[str]) -> NDArray[np.float32]:
        """Return a vector for each text."""
        # Texts of like length go together, so that little time is spent on padding.
        tokens = [self._tokenizer.encode(text).ids for text in texts]
        order = np.argsort(list(map(len, tokens)), kind="stable")
        batches = np.split(order, range(BATCH, len(order), BATCH))
        vectors = np.vstack([self._embed([tokens[row] for row in rows]) for rows in batches])
        lengths = np.linalg.norm(vectors, axis=1, keepdims=True)
        return np.asarray(vectors / np.maximum(lengths, 1e-9), np.float32)[np.argsort(order)]

    def _embed(self, tokens: list[list[int]]) -> Any:
        ids, mask = np.zeros((2, len(tokens), max(1, *map(len, tokens))), np.int64)
        for row, numbers in enumerate(tokens):
            ids[row, : len(numbers)], mask[row, : len(numbers)] = numbers, 1
        known = {"input_ids": ids, "attention_mask": mask, "token_type_ids": 0 * ids}
        output = self._session.run(None, {name: known[name] for name in self._inputs})[0]
        return output if output.ndim == 2 else (output * mask[:, :, None]).sum(axis=1)


@lru_cache(maxsize=1)
def load_embedder(model: str) -> Embedder:
    """Load a model, or raise a NoModelError that says what to install or what has failed."""
    if not all(map(find_spec, ("onnxruntime", "tokenizers", "huggingface_hub"))):
        raise NoModelError(
            "steering by meaning needs the extra semantic: "
            "run pip install '.[semantic]' in Forager's folder"
        )
    try:
        embedder = Embedder(*_files(model))
        embedder(["a trial"])
    except Exception as error:  # these libraries share no base class for their errors
        cause = shortened(" ".join(_cause(error).split()), 200)
        raise NoModelError(
            f"FORAGER_EMBEDDING_MODEL: cannot load {quoted(model)}: {cause}"
        ) from None
    return embedder


def _cause(error: BaseException) -> str:
    """Say what went wrong. The hub's client hides a failed request behind a general error."""
    from huggingface_hub.errors import HfHubHTTPError, LocalEntryNotFoundError

    if isinstance(error, LocalEntryNotFoundError) and error.__cause__:
        error = error.__cause__
        if not isinstance(error, HfHubHTTPError):
            return f"a request to the hub has failed: {str(error) or type(error).__name__}"
    if not isinstance(error, HfHubHTTPError):
        return str(error)
    response = error.response
    answer = f"the hub answers HTTP {response.status_code} {response.reason_phrase}"
    if response.status_code in (401, 403, 404):  # it does not tell a private model from none
        return f"{answer}: check the model's name, and HF_TOKEN if it needs one"
    return answer


def _files(model: str) -> tuple[Path, Path]:
    """Return a model's weights and tokenizer. The hub is asked only if they are not cached."""
    folder = Path(model).expanduser()
    if folder.is_dir():
        return _found(lambda name: folder / name, FileNotFoundError)
    if model.startswith(("/", ".", "~")):
        raise FileNotFoundError("there is no such folder")
    from huggingface_hub import hf_hub_download
    from huggingface_hub.errors import LocalEntryNotFoundError, RemoteEntryNotFoundError

    download = partial(hf_hub_download, model, revision=REVISIONS.get(model))
    try:
        return _found(partial(download, local_files_only=True), LocalEntryNotFoundError)
    except FileNotFoundError:
        log.info("Downloading the model %s", model)
    return _found(download, RemoteEntryNotFoundError)


def _found(place_of: Callable[[str], object], absent: type[Exception]) -> tuple[Path, Path]:
    """Return the weights and the tokenizer. Only the error `absent` says that one is missing."""

    def first_of(*names: str) -> Path:
        for name in names:
            with suppress(absent):
                path = Path(str(place_of(name)))
                if path.is_file():
                    return path
        raise FileNotFoundError(f"it has no {names[-1]}")

    return first_of(*WEIGHTS), first_of(TOKENIZER)
