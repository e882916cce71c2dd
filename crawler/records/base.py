"""The base of all records."""

import ast
import inspect
from collections.abc import Iterator
from itertools import pairwise

from pydantic import BaseModel, ConfigDict, GetJsonSchemaHandler
from pydantic.json_schema import JsonSchemaValue
from pydantic_core import CoreSchema


class Record(BaseModel):
    """A frozen model whose fields' docstrings go into the OpenAPI document."""

    # With `defer_build`, a process pays only for the models that it uses.
    model_config = ConfigDict(
        frozen=True, json_schema_serialization_defaults_required=True, defer_build=True
    )

    @classmethod
    def __get_pydantic_json_schema__(
        cls, core_schema: CoreSchema, handler: GetJsonSchemaHandler
    ) -> JsonSchemaValue:
        # `use_attribute_docstrings` would read the source at every import, which takes 80 ms.
        schema = handler(core_schema)
        fields = handler.resolve_ref_schema(schema)["properties"]
        for base in cls.__mro__:
            if issubclass(base, Record) and base.__module__.startswith(__package__):
                for name, docstring in _field_docstrings(base):
                    fields.get(name, {}).setdefault("description", docstring)
        return schema


def _field_docstrings(model: type[Record]) -> Iterator[tuple[str, str]]:
    """Yield the name and the docstring of each field that a class itself declares with one."""
    [definition] = ast.parse(inspect.getsource(model)).body
    for statements in pairwise(ast.iter_child_nodes(definition)):
        match statements:
            case ast.AnnAssign(ast.Name(name)), ast.Expr(ast.Constant(str(docstring))):
                yield name, inspect.cleandoc(docstring)
