"""Plain data to the model's tables, guided by their annotations."""

import datetime as dt
from collections.abc import Callable, Mapping
from functools import cache, partial
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, TypeVar, Union, get_args, get_origin

from msgspec.structs import fields

from bxsim.exchange.config import values
from bxsim.exchange.config.errors import Mistake, did_you_mean, kind_of
from bxsim.exchange.config.model import Config, Table

T = TypeVar("T", bound=Table)
Reader = Callable[[object], object]

_PLAIN: dict[object, Reader] = {
    str: values.text,
    bool: values.flag,
    dt.date: values.date,
    dt.time: values.time,
}


def read_table(table: type[T], data: object) -> T:
    """Checks each value by itself. How values bear on each other is left to `checks`."""
    if not isinstance(data, Mapping):
        raise Mistake(f"expected a table of keys and values, got {kind_of(data)}")
    readers, required = _keys(table)
    given: dict[str, Any] = {}
    for key, value in data.items():
        if key not in readers:
            raise Mistake(f"unknown key{_hint(str(key), table)}", str(key))
        given[key] = _read_at(key, readers[key], value)
    for key in required:
        if key not in given:
            raise Mistake("this key is required", key)
    return table(**table.defaults(given) | given)


def reader_of(table: type[Table], key: str) -> Reader:
    return _keys(table)[0][key]


def _read_at(step: str | int, read: Reader, value: object) -> object:
    try:
        return read(value)
    except Mistake as mistake:
        mistake.key = (step, *mistake.key)
        raise


@cache
def _keys(table: type[Table]) -> tuple[dict[str, Reader], list[str]]:
    """The reader of each of a table's keys, and the keys that are required."""
    declared = fields(table)
    return {f.name: _reader(f.type) for f in declared}, [f.name for f in declared if f.required]


def _reader(annotation: Any) -> Reader:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        declared: Reader = arguments[1]
        return declared
    if origin is Literal:
        return partial(values.word, choices=arguments)
    if origin in (Union, UnionType):
        (read,) = (_reader(argument) for argument in arguments if argument is not NoneType)
        return lambda value: None if value is None else read(value)
    if origin is tuple:
        return partial(_read_list, arguments[0])
    return _PLAIN.get(annotation) or partial(read_table, annotation)


def _read_list(item: Any, data: object) -> tuple[object, ...]:
    read = _reader(item)
    if isinstance(data, list | tuple):
        return tuple(_read_at(index, read, value) for index, value in enumerate(data))
    if _is_table(item):
        raise Mistake(f"expected a list of tables (a header in [[double brackets]]), got {kind_of(data)}")
    return (read(data),)  # one word stands for a list of one


def _is_table(annotation: object) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, Table)


def _hint(key: str, table: type[Table]) -> str:
    known = table.__struct_fields__
    expected = f"; expected one of {', '.join(known)}"
    # In TOML a key belongs to the last header above it, so a good key often lands in the wrong table.
    for field in fields(Config):
        home, *repeated = get_args(field.type) or (field.type,)
        if key in home.__struct_fields__:
            header = f"[[{field.name}]]" if repeated else f"[{field.name}]"
            return f" here (it is a key of {header}){expected}"
    return did_you_mean(key, known) or expected
