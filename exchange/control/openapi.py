"""The control API's OpenAPI description, made from the routes' declarations."""

import inspect
import re
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any, Final, get_args, get_type_hints

import msgspec

from bxsim.exchange.control.calls import Route, Text
from bxsim.exchange.gateways.ports import FEEDS

_PATH_PARAMETERS: Final = {
    "series": "An OCC symbol, such as XYZ270115C00100000",
    "symbol": "A class's symbol",
    "market": "An away market's name",
    "id": "A participant's id",
    "order_id": "An exchange order id. An explanation also takes a client order id",
    "cross_id": "A trade's cross id",
    "login": "A login's username",
    "feed": f"One of {', '.join(FEEDS)}",
    "connection": "A connection's number",
}


class Error(msgspec.Struct):
    """Nothing was changed. `field` names the part of the request that is at fault, if one is."""

    error: str
    field: str | None


def description(routes: Sequence[Route]) -> dict[str, Any]:
    kinds = [Error, *{kind: None for route in routes for kind in (route.body, route.query) if kind}]
    schemas, components = msgspec.json.schema_components(kinds, ref_template="#/components/schemas/{name}")
    references: dict[Any, Any] = dict(zip(kinds, schemas, strict=True))
    paths: dict[str, dict[str, Any]] = {}
    for route in routes:
        paths.setdefault(route.path, {})[route.method.lower()] = _operation(route, references, components)
    return {
        "openapi": "3.1.0",
        "info": {"title": "bxsim control API", "version": version("bxsim")},
        "paths": paths,
        "components": {
            "schemas": components,
            "securitySchemes": {"token": {"type": "http", "scheme": "bearer"}},
        },
    }


def _paragraphs(route: Route) -> list[str]:
    return [" ".join(each.split()) for each in (inspect.getdoc(route.handler) or "").split("\n\n")]


def _operation(route: Route, references: dict[Any, Any], components: dict[str, Any]) -> dict[str, Any]:
    parameters: list[dict[str, Any]] = [
        {
            "name": name,
            "in": "path",
            "required": True,
            "description": _PATH_PARAMETERS[name],
            "schema": {"type": "string"},
        }
        for name in re.findall(r"{(\w+)}", route.path)
    ]
    summary, *details, answer = _paragraphs(route)
    if route.query is not None:
        query = components[references[route.query]["$ref"].rpartition("/")[2]]
        parameters += [
            {"name": name, "in": "query", "required": name in query["required"], "schema": schema}
            for name, schema in query["properties"].items()
        ]
        if "description" in query:
            details.append(" ".join(query["description"].split()))
    returns = get_type_hints(route.handler)["return"]
    answers: dict[str, Any] = {"application/json": {}}
    if Text in (returns, *get_args(returns)):
        answers["text/*"] = {}
    operation: dict[str, Any] = {
        "operationId": route.operation_id,
        "summary": summary,
        "parameters": parameters,
        "security": [{"token": []}] if route.path.startswith("/api/") else [],
        "responses": {
            "200": {"description": answer.removeprefix("Answer: "), "content": answers},
            "default": {
                "description": "Refused",
                "content": {"application/json": {"schema": references[Error]}},
            },
        },
    }
    if details:
        operation["description"] = "\n\n".join(details)
    if route.body is not None:
        operation["requestBody"] = {"content": {"application/json": {"schema": references[route.body]}}}
    return operation
