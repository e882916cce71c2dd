"""Inserting many rows at once, without SQLAlchemy's pass over every value of every row."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

from sqlalchemy import JSON, Connection, DateTime, Dialect, Table

Converter = Callable[[Any], Any]


def insert_rows(
    connection: Connection,
    table: Table,
    keys: tuple[str, ...],
    rows: Sequence[tuple[Any, ...]],
    *,
    replaces: bool = False,
) -> None:
    """Insert one or more rows, whose values are for the columns `keys`. None is NULL.

    With `replaces`, a row takes the place of one that has the same primary key.
    """
    sql, converters = _statement(connection.dialect, table, keys, replaces=replaces)
    if converters:
        rows = [_converted(row, converters) for row in rows]
    connection.exec_driver_sql(sql, rows)


def _converted(row: Sequence[Any], converters: dict[int, Converter]) -> tuple[Any, ...]:
    values = list(row)
    for position, convert in converters.items():
        if values[position] is not None:
            values[position] = convert(values[position])
    return tuple(values)


@lru_cache(maxsize=100)
def _statement(
    dialect: Dialect, table: Table, keys: tuple[str, ...], *, replaces: bool
) -> tuple[str, dict[int, Converter]]:
    """Return the SQL, and by position the converters of the values that a driver cannot take."""
    quote, columns = dialect.identifier_preparer.quote, [table.c[key] for key in keys]
    names = ", ".join(quote(column.name) for column in columns)
    marks = ", ".join(["?" if dialect.name == "sqlite" else "%s"] * len(columns))
    sql = f"INSERT INTO {quote(table.name)} ({names}) VALUES ({marks})"
    if replaces:
        primary = ", ".join(quote(column.name) for column in table.primary_key)
        others = [quote(column.name) for column in columns if not column.primary_key]
        changes = ", ".join(f"{name} = excluded.{name}" for name in others)
        sql += f" ON CONFLICT ({primary}) DO UPDATE SET {changes}"
    converters: dict[int, Converter] = {}
    for position, column in enumerate(columns):
        convert = column.type.dialect_impl(dialect).bind_processor(dialect)
        if convert and isinstance(column.type, JSON | DateTime):
            converters[position] = convert
    return sql, converters
