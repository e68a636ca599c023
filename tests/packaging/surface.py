"""Lists what a program can rely on: Python names and their parameters, commands, routes and config keys.

Run it with a release's Python to make that release's list. It uses the import names that every release has.
"""

import dis
import inspect
from importlib import import_module
from typing import Literal, get_args, get_origin, get_type_hints

import msgspec
import typer

MODULES = [
    "clients",
    "exchange.cli.pytest_plugin",
    *(f"protocol.{name}" for name in ["depth", "layout", "mold", "otto", "soup", "sqf", "symbols", "top"]),
]
PROTOCOLS = {"__aenter__", "__aiter__", "__contains__", "__getitem__", "__iter__", "__len__"}


def surface():
    """Maps a heading, such as `command bxsim serve`, to its words."""
    command = typer.main.get_command(import_module("exchange.cli.main").app)
    config = msgspec.inspect.type_info(import_module("exchange.config").Config)
    return dict([*python_names(), *commands("bxsim", command), *routes(), *tables("config", config)])


def python_names():
    for module in MODULES:
        names = {name: getattr(import_module(module), name) for name in import_module(module).__all__}
        yield f"module {module}", sorted(names)
        for name, value in sorted(names.items()):
            if inspect.isclass(value):
                yield from members(f"{module}.{name}", value)
            elif inspect.isfunction(function := inspect.unwrap(value)):
                yield f"call {module}.{name}", parameters(function)


def members(path, cls):
    names = set()
    for base in cls.__mro__:
        if base.__module__.removeprefix("bxsim.").startswith(
            ("clients", "exchange", "protocol", "pytest_plugin")
        ):
            names |= {*vars(base), *inspect.get_annotations(base), *getattr(base, "__members__", ())}
            if inspect.isfunction(init := vars(base).get("__init__")):
                names |= {each.argval for each in dis.get_instructions(init) if each.opname == "STORE_ATTR"}
    names = sorted(name for name in names if not name.startswith("_") or name in PROTOCOLS)
    yield f"class {path}", names
    if not inspect.getfile(cls).endswith(".py"):  # compiled, so only the interpreted build shows parameters
        yield f"call {path}", None
        yield from ((f"call {path}.{name}", None) for name in names if callable(getattr(cls, name, None)))
        return
    if inspect.isfunction(cls.__init__) and not hasattr(cls, "__members__"):
        yield f"call {path}", parameters(cls.__init__)[1:]
    elif issubclass(cls, msgspec.Struct | tuple):
        yield f"call {path}", parameters(cls)
    for name in names:
        method = getattr(cls, name, None)
        if not name.startswith("_") and (inspect.isfunction(method) or inspect.ismethod(method)):
            yield f"call {path}.{name}", parameters(method)


def parameters(function):
    """As they are written, with `=` for a default and `*` before those that are given only by keyword."""
    words = []
    for each in inspect.signature(function).parameters.values():
        if each.kind is each.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        stars = {each.VAR_POSITIONAL: "*args", each.VAR_KEYWORD: "**keywords"}
        words.append(stars.get(each.kind) or each.name + ("" if each.default is each.empty else "="))
    return words


def commands(path, command):
    words, hints = [], get_type_hints(command.callback) if command.callback else {}
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    for each in command.params:
        flags = [f"argument{arguments.index(each) + 1}"] if each in arguments else each.opts
        words += [*flags, *each.secondary_opts]
        words += [f"{flags[0]}={choice}" for choice in choices(hints.get(each.name))]
        words += [f"${each.envvar}"] if each.envvar else []
    yield f"command {path}", words
    for name, subcommand in getattr(command, "commands", {}).items():
        yield from commands(f"{path} {name}", subcommand)


def choices(hint):
    if get_origin(hint) is Literal:
        return get_args(hint)
    return [choice for inner in get_args(hint) for choice in choices(inner)]


def routes():
    api = import_module("exchange.control.app").description(None)
    for path, operations in api["paths"].items():
        for method, operation in operations.items():
            words = [operation["operationId"]]
            words += [f"?{each['name']}" for each in operation["parameters"] if each["in"] == "query"]
            if body := operation.get("requestBody"):
                words += fields("body", body["content"]["application/json"]["schema"], api["components"])
            yield f"route {method.upper()} {path}", words


def fields(path, schema, components):
    if "$ref" in schema:
        schema = components["schemas"][schema["$ref"].rpartition("/")[2]]
    for name, inner in schema.get("properties", {}).items():
        yield f"{path}.{name}"
        yield from fields(f"{path}.{name}", inner, components)
    for inner in [*schema.get("anyOf", ()), *([schema["items"]] if schema.get("items") else ())]:
        yield from fields(path, inner, components)


def tables(path, kind):
    if isinstance(kind, msgspec.inspect.StructType):
        yield f"table {path}", [field.encode_name for field in kind.fields]
        for field in kind.fields:
            yield from tables(f"{path}.{field.encode_name}", field.type)
    for inner in [*getattr(kind, "types", ()), getattr(kind, "item_type", None)]:
        if inner is not None:
            yield from tables(path, inner)


if __name__ == "__main__":
    for heading, words in surface().items():
        print(f"{heading}:", *words)
