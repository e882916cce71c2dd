"""The flags, settings, routes and JSON fields that this checkout offers, a line for each."""

import threading

import typer.main

from crawler import Settings
from crawler.cli.main import app
from crawler.records import Check
from forager_api.app import create_app


def offered():
    document = create_app(Settings(), threading.Event()).openapi()
    schemas = document["components"]["schemas"]
    schemas["Check"] = Check.model_json_schema(mode="serialization")
    settings = [f"FORAGER_{name.upper()}" for name in Settings.model_fields]
    return sorted({*_flags(), *settings, *_routes(document["paths"]), *_fields(schemas)})


def _flags():
    root = typer.main.get_command(app)
    commands = {"forager": root} | {f"forager {name}": c for name, c in root.commands.items()}
    for name, command in commands.items():
        yield name
        for parameter in command.params:
            value = "" if getattr(parameter, "is_flag", False) else " VALUE"
            repeats = "..." if parameter.multiple or parameter.nargs == -1 else ""
            for spelling in [*parameter.opts, *parameter.secondary_opts]:
                shown = spelling + value if spelling.startswith("-") else spelling.upper()
                yield f"{name} {shown}{repeats}"


def _routes(paths):
    for path, operations in paths.items():
        for method, operation in operations.items():
            route = f"{method.upper()} {path}"
            yield f"{route} is {operation['operationId']}"
            for parameter in operation.get("parameters", []):
                for kind in _kinds(parameter["schema"]):
                    yield f"{route} takes {parameter['in']} {parameter['name']}: {kind}"
            for media, body in operation.get("requestBody", {}).get("content", {}).items():
                yield from (f"{route} takes {media}: {kind}" for kind in _kinds(body["schema"]))
            for status, response in operation["responses"].items():
                yield f"{route} gives {status}"
                for media, body in response.get("content", {}).items() if status < "300" else ():
                    yield from (f"{route} gives {media}: {kind}" for kind in _kinds(body["schema"]))


def _fields(schemas):
    for name, schema in schemas.items():
        yield from (f"{name}: {kind}" for kind in _kinds(schema) if "enum" in schema)
        for field, described in schema.get("properties", {}).items():
            yield from (f"{name}.{field}: {kind}" for kind in _kinds(described))


def _kinds(schema):
    """Each type or value that it may have, so that to allow one more removes no line."""
    if "anyOf" in schema:
        return [kind for option in schema["anyOf"] for kind in _kinds(option)]
    if "enum" in schema:
        return [f'"{value}"' for value in schema["enum"]]
    if "items" in schema:
        return [f"list of {kind}" for kind in _kinds(schema["items"])]
    return [schema.get("type") or schema.get("$ref", "any").rpartition("/")[2]]
