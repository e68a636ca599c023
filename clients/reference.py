"""Generates docs/client-reference.md from the public classes' signatures and docstrings."""

import ast
import inspect
import re
from collections.abc import Iterator
from functools import cache
from typing import Final

from bxsim import clients
from bxsim.clients.client import Options
from bxsim.clients.order_terms import OrderTerms

_INTRODUCTION: Final = """\
# Python client reference

Every public class of `bxsim.clients`, with its calls. [client.md](client.md) says how to use them.
A `Price` is dollars as a `str` or `Decimal`, and a `Side` is `"buy"` or `"sell"`.

`python -m bxsim.clients.reference > docs/client-reference.md` generates this page."""

_Function = ast.FunctionDef | ast.AsyncFunctionDef
_PUBLIC: Final = [each for name in clients.__all__ if inspect.isclass(each := getattr(clients, name))]


def page() -> str:
    sections = (block for cls in (*_PUBLIC, Options, OrderTerms) for block in _section(cls))
    return "\n\n".join([_INTRODUCTION, *sections]) + "\n"


def _section(cls: type) -> Iterator[str]:
    ours = [base for base in cls.__mro__ if base.__module__.startswith("bxsim.")]
    parent = next((base for base in ours[1:] if base in _PUBLIC), None)
    members: dict[str, _Function] = {}
    fields: list[str] = []
    for base in reversed([each for each in ours if not parent or each not in parent.__mro__]):
        for node in _source(base).body:
            if isinstance(node, _Function):
                members[node.name] = node  # so the last overload stands
            elif isinstance(node, ast.AnnAssign) and not ast.unparse(node.target).startswith("_"):
                fields.append(f"`{ast.unparse(node.target)}: {ast.unparse(node.annotation)}`")
    yield f"## {cls.__name__}"
    if init := members.get("__init__"):
        yield f"`{cls.__name__}({_parameters(init)})`"
    if text := ast.get_docstring(_source(cls)):
        yield re.sub(r"(?m)^([a-z_]+(, [a-z_]+)*): ", r"- `\1`: ", text)
    if parent:
        yield f"It is a [{parent.__name__}](#{parent.__name__.lower()})."
    if fields:
        yield f"Fields: {', '.join(fields)}."
    if calls := [_call(node) for name, node in members.items() if not name.startswith("_")]:
        yield "\n".join(calls)


@cache
def _source(cls: type) -> ast.ClassDef:
    (node,) = ast.parse(inspect.getsource(cls)).body
    assert isinstance(node, ast.ClassDef)
    return node


def _call(node: _Function) -> str:
    result = ast.unparse(node.returns) if node.returns else "None"
    if "property" in map(ast.unparse, node.decorator_list):
        signature = f"{node.name}: {result}"
    else:
        awaited = "await " * isinstance(node, ast.AsyncFunctionDef)
        signature = f"{awaited}{node.name}({_parameters(node)}) -> {result}"
    text = " ".join((ast.get_docstring(node) or "").split())
    return f"- `{signature}`" + f"\\\n  {text}" * bool(text)


def _parameters(node: _Function) -> str:
    return ast.unparse(node.args).partition(", ")[2].replace("=", " = ")


if __name__ == "__main__":
    print(page(), end="")
