"""Prints the control API's reference, docs/control-api-reference.md, from its OpenAPI description."""

import json
import textwrap
from collections.abc import Iterator
from typing import Any, Final

from bxsim.exchange.control import openapi
from bxsim.exchange.control.app import ROUTES

_Json = dict[str, Any]

_INTRODUCTION: Final = """# Control API reference

This page lists every call of the control API, with its parameters, its body and its answer.
[The control API](control-api.md) explains the token, the errors and the conventions that all calls share.
`python -m bxsim.exchange.control.reference > docs/control-api-reference.md` generates this page from the
description that the server gives at `GET /openapi.json`."""

# A section's title, the page that explains its subject, and how its calls' operation ids begin.
_SECTIONS: Final = (
    ("The venue and the clock", "clocks.md", ("venue_", "metrics_", "app_")),
    ("Books, away markets, halts and busts", "rules.md", ("books_", "markets_")),
    ("Chains and trades", "console.md", ("chains_",)),
    ("Orders and quotes", "control-api.md#trading-for-a-login", ("orders_", "carried_", "quotes_")),
    ("Positions and fills", "console.md#positions", ("positions_",)),
    ("Explanations", "control-api.md#explanations", ("explain_",)),
    ("Participants", "rules.md", ("market_makers_",)),
    ("Appointments, obligations and reports", "market-makers.md", ("oversight_",)),
    ("Series listing", "listing.md", ("listing_",)),
    ("Recordings", "real-markets.md", ("playback_",)),
    ("Connections and faults", "control-api.md#connections-and-faults", ("connections_",)),
    ("The audit", "audit.md", ("audit_",)),
)
_TYPES: Final = {"boolean": "`true` or `false`", "decimal": "price", "date": "date", "string": "text"}


def page() -> str:
    document = openapi.description(ROUTES)
    contents = (
        f"- [{title}](#{title.lower().replace(',', '').replace(' ', '-')})" for title, *_ in _SECTIONS
    )
    parts = [_INTRODUCTION, "\n".join(contents)]
    for title, link, prefixes in _SECTIONS:
        parts += [f"## {title}", f"See also [{link.partition('#')[0]}]({link})."]
        for path, methods in document["paths"].items():
            for method, operation in methods.items():
                if operation["operationId"].startswith(prefixes):
                    parts.append(f"### `{method.upper()} {path}`")
                    parts += _call(operation, document["components"]["schemas"])
    return "\n\n".join(parts) + "\n"


def _call(operation: _Json, schemas: _Json) -> Iterator[str]:
    yield _wrapped(f"{operation['summary']} {operation.get('description', '')}")
    rows = [
        (each["name"], each["in"], each["schema"] | each, each["required"])
        for each in operation["parameters"]
    ]
    if "requestBody" in operation:
        body = _resolved(operation["requestBody"]["content"]["application/json"]["schema"], schemas)
        rows += _fields(body, schemas)
        if "description" in body:
            yield _wrapped(body["description"])
    if rows:
        lines = ["| Name | In | Value | Default |", "|---|---|---|---|"]
        for name, place, schema, required in rows:
            value = schema["description"] if place == "path" else _value(schema, schemas)
            lines.append(f"| `{name}` | {place} | {value} | {'required' if required else _default(schema)} |")
        yield "\n".join(lines)
    yield _wrapped(f"**Answer:** {operation['responses']['200']['description']}")


def _fields(body: _Json, schemas: _Json, prefix: str = "") -> Iterator[tuple[str, str, _Json, bool]]:
    for name, schema in body["properties"].items():
        yield prefix + name, "body", schema, name in body["required"]
        if "properties" in (item := _resolved(schema.get("items", {}), schemas)):
            yield from _fields(item, schemas, f"{name}[].")


def _resolved(schema: _Json, schemas: _Json) -> _Json:
    found: _Json = schemas[schema["$ref"].rpartition("/")[2]] if "$ref" in schema else schema
    return found


def _value(schema: _Json, schemas: _Json) -> str:
    schema = _resolved(schema, schemas)
    if "anyOf" in schema:
        return " or ".join(_value(each, schemas) for each in schema["anyOf"] if each.get("type") != "null")
    if "enum" in schema:
        return ", ".join(f"`{each}`" for each in schema["enum"])
    match schema["type"]:
        case "integer":
            return f"{schema['minimum']:,} to {schema.get('maximum') or schema['exclusiveMaximum'] - 1:,}"
        case "array":
            limit = f"up to {schema['maxItems']:,} " if "maxItems" in schema else ""
            return f"a list of {limit}{_value(schema['items'], schemas)}"
        case "object":
            return "objects"
    kind: str = schema.get("format") or schema["type"]
    return _TYPES[kind]


def _default(schema: _Json) -> str:
    default = schema.get("default")
    return (
        "optional" if default is None else f"`{default if isinstance(default, str) else json.dumps(default)}`"
    )


def _wrapped(text: str) -> str:
    return textwrap.fill(" ".join(text.split()), 120, break_on_hyphens=False)


if __name__ == "__main__":
    print(page(), end="")
