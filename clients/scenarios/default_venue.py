"""A scenario's venue: the default one, with the file's overrides, as the tables of a config."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, Final

from bxsim.clients.scenarios.source import Mistake, Mistakes, Node, Refused

Tables = dict[str, Any]
Listed = Mapping[str, Collection[str]]  # each class's series

SERIES: Final = {"CALL": "XYZ270115C00100000", "PUT": "XYZ270115P00100000"}

# Stored scenarios rely on all of this, so it never changes within a format.
_DATE: Final = "2026-12-21"
_CLASS: Final = {
    "symbol": "XYZ", "price": "100", "mpv": "penny_all", "lmm": "LMM1", "series": [*SERIES.values()],
}  # fmt: skip
_AWAY_MARKETS: Final = ("CBOE", "ISE")
_MARKET_MAKERS: Final = ("LMM1", "MM1", "MM2", "MM3")
_BROKERS: Final = ("BRK1", "BRK2")
_RISK: Final = {"interval_ms": "1000", "volume": "1000000"}
_PASSWORD: Final = "scenario"

_NAMED_BY: Final = {"classes": "symbol", "away_markets": "name", "participants": "id", "logins": "username"}
_OTHER_TABLES: Final[tuple[str, ...]] = ("multi_triggers", "limits")
_MOST_MISTAKES: Final = 50


def read_venue(
    written: Node, listed: Callable[[Tables], Listed], mistakes: Mistakes
) -> tuple[Tables, Listed | None]:
    """The tables and the series that they list, or None for those if the venue is wrong."""
    overrides: dict[str, Node] = {}
    with mistakes:
        overrides = written.entries("the venue's keys, such as start: 09:00:00")
    tables = _tables(_merged(overrides))
    # The exchange names one mistake at a time. To find the next, the key at fault is left out.
    left_out: list[Node] = []
    keys: list[tuple[str | int, ...]] = []
    for _ in range(_MOST_MISTAKES):
        merged = _merged(_without(Node(0, overrides), left_out).entries(""))
        try:
            series = listed(_tables(merged))
        except Refused as refused:
            key = refused.key
            way = merged.way_to(key)
            is_written = len(way) > len(key) and way[-1].line > 0
            if keys and (not is_written or any(each[: len(key)] == key for each in keys)):
                break  # it may be no more than the result of leaving one out
            line = next((node.line for node in reversed(way) if node.line), written.line)
            name = next((step for step in reversed(key) if isinstance(step, str)), "venue")
            mistakes.append(Mistake(line, f"{name[:40]}: {refused.problem}"))
            if not is_written or name not in key:
                break
            left_out.append(Node(way[len(key) - key[::-1].index(name)].line, name))
            keys.append(key)
        else:
            return tables, None if keys else series
    return tables, None


def names_in(tables: Tables, table: str) -> list[str]:
    entries = tables[table] if isinstance(tables[table], list) else []
    names = (each.get(_NAMED_BY[table]) for each in entries if isinstance(each, dict))
    return [name.strip() for name in names if isinstance(name, str)]


def _merged(overrides: dict[str, Node]) -> Node:
    own = {key: node for key, node in overrides.items() if key not in (*_NAMED_BY, *_OTHER_TABLES)}
    tables = {key: overrides[key] for key in _OTHER_TABLES if key in overrides and overrides[key].value}
    tables["venue"] = _updated(_default({"date": _DATE}), Node(0, own))

    def merge(table: str, defaults: list[Tables], for_new: Tables) -> list[str]:
        entries = [_default(each) for each in defaults]
        untouched = {each[_NAMED_BY[table]].upper(): index for index, each in enumerate(defaults)}
        for entry in overrides.get(table, Node(0, None)).items():
            name = entry.value.get(_NAMED_BY[table], entry).value if isinstance(entry.value, dict) else None
            index = untouched.pop(name.strip().upper(), None) if isinstance(name, str) else None
            if index is None:
                entries.append(_updated(_default(for_new), entry))
            else:
                entries[index] = _updated(entries[index], entry)
        tables[table] = Node(0, entries)
        return names_in({table: tables[table].plain()}, table)

    merge("classes", [_CLASS], {})
    merge("away_markets", [{"name": name} for name in _AWAY_MARKETS], {})
    makers: list[Tables] = [{"id": name, "market_maker": "*", "risk": _RISK} for name in _MARKET_MAKERS]
    ids = merge("participants", [*makers, *({"id": name} for name in _BROKERS)], {})
    login = {"password": _PASSWORD}
    merge("logins", [{**login, "username": name, "participants": [name]} for name in ids], login)
    return Node(0, tables)


def _default(data: object) -> Node:
    if isinstance(data, dict):
        return Node(0, {key: _default(value) for key, value in data.items()})
    return Node(0, [_default(item) for item in data] if isinstance(data, list) else str(data))


def _updated(default: Node, override: Node) -> Node:
    """A key with no value takes the default venue's away."""
    if not isinstance(override.value, dict):
        return override
    defaults = default.entries("")
    entries = (defaults | override.value).items()
    return Node(
        override.line, {k: node for k, node in entries if node.value is not None or k not in defaults}
    )


def _without(node: Node, keys: list[Node]) -> Node:
    """Each of `keys` is a key's line and name."""
    if isinstance(node.value, dict):
        gone = {(each.line, each.value) for each in keys}
        kept = {key: each for key, each in node.value.items() if (each.line, key) not in gone}
        return Node(node.line, {key: _without(each, keys) for key, each in kept.items()})
    if isinstance(node.value, list):
        return Node(node.line, [_without(each, keys) for each in node.value])
    return node


def _tables(merged: Node) -> Tables:
    return {name: table.plain() for name, table in merged.entries("").items()}
