"""The files of an imported venue. Its ports, participants, logins and bots are the built-in sandbox's."""

import csv
import datetime as dt
import io
import json
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Final

from msgspec.structs import asdict, astuple

from bxsim.exchange.config import ClassConfig, series_file, spreadsheet
from bxsim.exchange.config.loader import builtin_text
from bxsim.exchange.config.tables import read_table
from bxsim.exchange.market_files.importing import Imported

CONFIG: Final = "venue.toml"
ACCOUNT: Final = "import.txt"

_MOST_LIVE: Final = 5  # classes of a list; the bots value every live series in each round
_HEADING: Final = """\
# Written by `bxsim import`, and yours to edit. import.txt says what was read and what was left out.
# The logins are the sandbox's, and their passwords are public: change them before others can reach the ports.
# The away market keeps the file's quotes until `bxsim serve --bots calm` brings the live classes to life.
"""


def venue_files(imported: Imported) -> dict[str, str]:
    """Each file's text, by name."""
    files = {}
    venue: dict[str, object] = {"date": imported.date} if imported.date else {}
    if imported.listed:
        venue["classes_csv"] = "classes.csv"
        files["classes.csv"] = _classes_csv(list(imported.listed.values()))
    if imported.entries:
        rows = ((*astuple(each.quote), each.open_interest) for each in imported.entries)
        venue["series_csv"] = "series.csv"
        files["series.csv"] = _csv(series_file.COLUMNS, rows)
    sandbox = tomllib.loads(builtin_text())
    live = [each["symbol"] for each in imported.tables] or list(imported.listed)[:_MOST_LIVE]
    for participant in sandbox["participants"]:
        if isinstance(participant.get("market_maker"), list):
            participant["market_maker"] = live
    tables = {
        "venue": venue,
        "ports": sandbox["ports"],
        "bots": sandbox["bots"] | {"pace": "off", "live_classes": live},
        "classes": imported.tables,
        "away_markets": [{"name": "AWAY"}],
        **{name: sandbox[name] for name in ("participants", "multi_triggers", "logins")},
    }
    account = "".join(f"{line}\n" for line in imported.account(None))
    return {**files, ACCOUNT: account, CONFIG: _toml(tables)}


def _classes_csv(classes: list[ClassConfig]) -> str:
    """With only the columns in which some class differs from the default."""
    rows = []
    for each in classes:
        required = {"symbol": each.symbol, "price": each.price}
        default = asdict(read_table(ClassConfig, required))
        rows.append(
            required | {name: value for name, value in asdict(each).items() if value != default[name]}
        )
    names = [name for name in spreadsheet.COLUMNS if any(name in row for row in rows)]
    return _csv(names, ([_cell(row.get(name, "")) for name in names] for row in rows))


def _cell(value: object) -> str:
    return " ".join(value) if isinstance(value, tuple) else str(value)


def _csv(titles: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([titles, *([each or "" for each in row] for row in rows)])
    return text.getvalue()


def _toml(tables: Mapping[str, Any]) -> str:
    text = _HEADING
    for name, content in tables.items():
        for table in content if isinstance(content, list) else [content]:
            text += f"\n[[{name}]]\n" if isinstance(content, list) else f"\n[{name}]\n"
            text += "".join(f"{key} = {_value(value)}\n" for key, value in table.items())
    return text


def _value(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {_value(each)}" for key, each in value.items()) + " }"
    if isinstance(value, list):
        return f"[{', '.join(map(_value, value))}]"
    return str(value) if isinstance(value, dt.date) else json.dumps(value)
