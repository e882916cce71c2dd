"""What is known of the effect of a request that a page's script makes."""

import hashlib
import json
import re
from enum import IntEnum
from typing import Any
from urllib.parse import parse_qsl

from crawler.document import media
from crawler.document.action_words import key
from crawler.http.messages import Request
from crawler.url import urls

MAX_DOCUMENT_LENGTH = 100_000

_READING_METHODS = frozenset({"GET", "HEAD", "OPTIONS"})
_ACTING_METHODS = frozenset({"PUT", "PATCH", "DELETE"})
_OVERRIDE = re.compile(r"x?(http)?(method|verb)(override)?")
_GRAPHQL_FIELDS = frozenset({"query", "variables", "operationName", "extensions"})
_PART = re.compile(r'; name="([^"\r\n]*)"\r\n\r\n(.*?)(?:\r\n--|\Z)', re.DOTALL)

_Fields = list[tuple[str, Any]]


class Effect(IntEnum):
    """What a request does. One of several parts has the greatest of their effects."""

    READS = 0
    UNKNOWN = 1
    ACTS = 2


class _JsonObject(_Fields):
    """The pairs of a JSON object. A server may take either of two that have one name."""


def effect_of(request: Request) -> Effect:
    """Say `READS` only of a safe method with no override, and of GraphQL that is all queries."""
    if request.method not in (*_READING_METHODS, "POST"):
        return Effect.ACTS
    parameters = _form(request.url.partition("?")[2])
    effects = [_of_overrides([*request.headers.items(), *parameters])]
    if _has_graphql(parameters, urls.path(request.url)):
        effects.append(_of_graphql(parameters))
    if request.method == "POST":
        effects.append(_of_body(request))
    return max(effects)


def _of_body(request: Request) -> Effect:
    declared = (value for name, value in request.headers.items() if name.lower() == "content-type")
    media_type = media.media_type(next(declared, ""))
    text = (request.data or b"").decode(errors="replace")
    if media_type == "application/graphql":
        return _of_graphql([("query", text)])
    if media_type == "multipart/form-data":
        return max(_of_fields(_PART.findall(text)), Effect.UNKNOWN)
    if media_type == "application/x-www-form-urlencoded":
        return _of_fields(_form(text))
    effect = max(map(_of_fields, _json_objects(text)), default=Effect.UNKNOWN)
    if not media_type.endswith("json"):  # a server may take it for a form
        return max(effect, _of_overrides(_form(text)))
    return effect


def _of_fields(fields: _Fields) -> Effect:
    has_only_graphql = _GRAPHQL_FIELDS.issuperset(name for name, _ in fields)
    least = Effect.READS if has_only_graphql else Effect.UNKNOWN
    return max(least, _of_overrides(fields), _of_graphql(fields))


def _of_overrides(fields: _Fields) -> Effect:
    """Judge those like `_method`, which many servers take for the request's method."""
    methods = {str(value).strip().upper() for name, value in fields if _is_override(name)}
    if methods & _ACTING_METHODS:
        return Effect.ACTS
    return Effect.READS if methods <= _READING_METHODS else Effect.UNKNOWN


def _is_override(name: str) -> bool:
    return _OVERRIDE.fullmatch(key(name)) is not None


def _has_graphql(parameters: _Fields, path: str) -> bool:
    """Tell an operation in a URL from the words of a search, which are a `query` too."""
    for name, value in parameters:
        is_document = name == "query" and "{" in value and re.search("mutation|subscription", value)
        is_stored = name == "extensions" and "persistedQuery" in value
        is_named = re.fullmatch(r"(?i)(doc(ument)?|query)?_?(id|hash)", name) and "graphql" in path
        has_variables = name == "variables" and value.startswith("{")
        if is_document or is_stored or is_named or has_variables or name == "operationName":
            return True
    return False


def _of_graphql(fields: _Fields) -> Effect:
    named = dict(fields)
    source = named.get("query")
    if not isinstance(source, str) or len(source) > MAX_DOCUMENT_LENGTH:
        return Effect.UNKNOWN
    import graphql  # late: it is slow to load, and comes with the extra `browser`

    try:
        document = graphql.parse(source, no_location=True)
    except (graphql.GraphQLError, RecursionError):
        return Effect.UNKNOWN
    chosen = graphql.get_operation_ast(document, named.get("operationName") or None)
    if chosen and chosen.operation is graphql.OperationType.MUTATION:
        return Effect.ACTS
    has_only_queries = all(
        isinstance(each, graphql.FragmentDefinitionNode)
        or getattr(each, "operation", None) is graphql.OperationType.QUERY
        for each in document.definitions
    )
    is_plain = len(named) == len(fields) and _is_what_runs(source, named.get("extensions"))
    return Effect.READS if chosen and has_only_queries and is_plain else Effect.UNKNOWN


def _is_what_runs(source: str, extensions: object) -> bool:
    """Say whether the hash of a persisted query, if there is one, is that of this document."""
    digest = hashlib.sha256(source.encode(errors="replace")).hexdigest()
    said = str(extensions)
    return "persisted" not in said.lower() or re.findall(r"\w{32,}", said) == [digest]


def _json_objects(text: str) -> list[_Fields]:
    """Give the fields of a JSON object, or those of each item of a batch."""
    try:
        value = json.loads(text, object_pairs_hook=_JsonObject)
    except (ValueError, RecursionError):
        return []
    items = value if type(value) is list else [value]
    return [item if isinstance(item, _JsonObject) else [] for item in items]


def _form(text: str) -> _Fields:
    """Part it at a semicolon too, as some servers do."""
    return list(parse_qsl(text.replace(";", "&"), keep_blank_values=True))
