"""Errors as problem documents (RFC 9457)."""

import json
import logging
from collections.abc import Callable, Coroutine, Iterable, Mapping
from http import HTTPStatus
from typing import Any

from fastapi import Request
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel, ConfigDict
from starlette.exceptions import HTTPException
from starlette.responses import Response

from crawler.errors import ConflictError, Fault, ForagerError, InputError, NotFoundError, masked

MEDIA_TYPE = "application/problem+json"

log = logging.getLogger(__name__)


class FieldError(BaseModel):
    """What is wrong with one field of the body, or with one parameter."""

    field: str
    detail: str


class Problem(BaseModel):
    """An error, as RFC 9457 has it."""

    model_config = ConfigDict(json_schema_serialization_defaults_required=True)

    type: str = "about:blank"
    title: str
    status: int
    detail: str
    errors: list[FieldError] = []


def problem(
    status: int, detail: str, faults: Iterable[Fault] = (), headers: Mapping[str, str] | None = None
) -> Response:
    document = Problem(
        title=HTTPStatus(status).phrase,
        status=status,
        detail=masked(detail),
        errors=[FieldError(field=field, detail=message) for field, message in faults],
    )
    # Through `json`, which can write the lone surrogates that a caller may have sent.
    return Response(json.dumps(document.model_dump()), status, headers, MEDIA_TYPE)


def documented(*statuses: int) -> dict[int | str, dict[str, Any]]:
    """Return a route's `responses` for these error statuses."""
    return {status: {"model": Problem} for status in statuses}


async def _invalid(request: Request, error: RequestValidationError) -> Response:
    found = error.errors()
    if found[0]["type"] == "json_invalid":
        line = str(error.body).count("\n", 0, found[0]["loc"][1]) + 1
        return problem(400, f"line {line}: not valid JSON ({found[0]['ctx']['error']})")
    # The first part of a location says only whether it is in the body or the query.
    named = [each | {"loc": each["loc"][1:] or each["loc"]} for each in found]
    return await _refused(request, InputError.from_validation(named))


async def _refused(_request: Request, error: ForagerError) -> Response:
    match error:
        case NotFoundError():
            return problem(404, str(error))
        case InputError():
            return problem(422, str(error), error.faults)
        case ConflictError():
            return problem(409, str(error))
        case _:
            log.error("%s", error)
            return problem(503, str(error))


async def _http(request: Request, error: HTTPException) -> Response:
    if isinstance(error.__cause__, UnicodeDecodeError):
        return problem(400, "the body is not UTF-8")
    if isinstance(error.__cause__, RecursionError):
        return problem(400, "the body is nested too deeply")
    headers = dict(error.headers or {})
    if error.status_code == 405:
        # Starlette names the method of only the first route that has this path.
        path = getattr(request.scope.get("route"), "path", None)
        methods = request.app.openapi()["paths"].get(path, ["get"])
        headers["Allow"] = ", ".join(methods).upper()
    return problem(error.status_code, error.detail, headers=headers)


async def _unexpected(_request: Request, _error: Exception) -> Response:
    return problem(500, "the server's log has the cause")


HANDLERS: dict[int | type[Exception], Callable[[Request, Any], Coroutine[Any, Any, Response]]] = {
    RequestValidationError: _invalid,
    ForagerError: _refused,
    HTTPException: _http,
    Exception: _unexpected,
}
