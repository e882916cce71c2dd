"""Reading a list file, as `--seeds` and `--targets` do."""

from pathlib import Path
from typing import Annotated, Literal

from fastapi import APIRouter
from pydantic import Base64Bytes, BaseModel, ConfigDict, Field

from crawler.lists.entries import read_seeds, read_targets
from crawler.page.text import clean
from crawler.spec import Target
from forager_api.problems import documented

router = APIRouter(tags=["crawls"], responses=documented(400, 401, 403, 413, 415, 422))


class ListFile(BaseModel):
    """A file of seeds or of targets: text, CSV, TSV, JSON or a workbook."""

    model_config = ConfigDict(extra="forbid")

    kind: Literal["seeds", "targets"]
    name: Annotated[str, Field(max_length=255, description="Only its ending counts.")] = "the file"
    content: Base64Bytes


class ListEntries(BaseModel):
    """The entries, as a spec takes them."""

    seeds: list[str] = []
    seed_columns: list[dict[str, str]] = []
    targets: list[Target] = []


@router.post("/lists")
def read_list(file: ListFile) -> ListEntries:
    """Turn a file into the fields of a spec. Nothing is stored."""
    name = Path(clean(file.name))
    if file.kind == "targets":
        return ListEntries(targets=read_targets(name, file.content))
    seeds = read_seeds(name, data=file.content)
    columns = [seed.columns for seed in seeds]
    return ListEntries(seeds=[seed.url for seed in seeds], seed_columns=columns * any(columns))
