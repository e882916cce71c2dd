"""Reading a list, as `--seeds` and `--targets` do."""

from pathlib import Path
from typing import Annotated, Literal

from fastapi import APIRouter
from pydantic import Base64Bytes, BaseModel, ConfigDict, Field

from crawler.lists.choice import Choice
from crawler.lists.reading import Reading
from crawler.lists.seeds import read_seeds
from crawler.lists.targets import read_targets
from crawler.spec import SkippedRow, Target
from crawler.spec.fields import NoBool
from crawler.text.plain import clean
from forager_api.problems import documented

router = APIRouter(tags=["crawls"], responses=documented(400, 401, 403, 413, 415, 422))


class ListFile(BaseModel):
    """A file of seeds or of targets: text, CSV, TSV, JSON or a workbook."""

    model_config = ConfigDict(extra="forbid")

    kind: Literal["seeds", "targets"]
    name: Annotated[str, Field(max_length=255, description="The file's name, for its ending.")] = (
        "the file"
    )
    content: Base64Bytes
    column: Annotated[
        str | None, Field(description="The column to take: a heading, letter or number.")
    ] = None
    sheet: str | None = None
    header: Annotated[
        Annotated[int, Field(ge=0), NoBool] | None,
        Field(description="The header's line, or 0 for none."),
    ] = None


class ListEntries(BaseModel):
    """The entries as a spec takes them, and how the list was read."""

    seeds: list[str] = []
    seed_columns: list[dict[str, str]] = []
    skipped_seeds: list[SkippedRow] = []
    targets: list[Target] = []
    skipped_targets: list[SkippedRow] = []
    reading: Reading


@router.post("/lists")
def read_list(file: ListFile) -> ListEntries:
    """Turn a file into the fields of a spec. Nothing is stored."""
    read = read_seeds if file.kind == "seeds" else read_targets
    choice = Choice(file.column, file.sheet, file.header)
    return ListEntries(**read(Path(clean(file.name)), choice, file.content)._asdict())
