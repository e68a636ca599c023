"""What every command's parser adds to Typer's: series in words, and help without Python's type names."""

import datetime as dt
import re
from decimal import Decimal
from typing import Any, Final

import typer
from typer.core import TyperCommand, TyperGroup

from bxsim.exchange.cli.usage import fail

SERIES_HELP: Final = "A series: XYZ270115C00100000, or XYZ 2027-01-15 100 call."

_SERIES_PARAMETERS: Final = {"series", "symbol", "symbols", "names"}
_MONTHS: Final = "january february march april may june july august september october november december"
_ROOT: Final = r"(?P<root>[a-z][a-z0-9]{0,5})"
_YEAR: Final = r"(?P<year>\d{4}|['\u2019]?\d\d)"
_DATES: Final = (
    r"(?P<year>\d{4})-(?P<month>\d\d?)-(?P<day>\d\d?)",
    rf"(?P<month>[a-z]{{3,9}}) (?P<day>\d\d?),? {_YEAR}",  # as the console writes it
    rf"(?P<day>\d\d?) (?P<month>[a-z]{{3,9}}) {_YEAR}",
)
_TERMS: Final = r"\$?(?P<strike>\d{1,5}(\.\d{1,3})?) ?(?P<right>calls?|puts?|c|p)"
_MOST_WORDS: Final = 6
_VALUES: Final = {"bool": "", "str": "TEXT", "int": "N", "int range": "N", "Path": "PATH", "path": "PATH"}


def use_in(app: typer.Typer) -> None:
    app.info.cls = _Group
    for command in app.registered_commands:
        command.cls = _Command
    for group in app.registered_groups:
        assert group.typer_instance is not None
        use_in(group.typer_instance)


class _Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return [_plainly_named(each, ctx) for each in super().get_params(ctx)]


class _Command(TyperCommand):
    def get_params(self, ctx: Any) -> list[Any]:
        return [_plainly_named(each, ctx) for each in super().get_params(ctx)]

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        if any(each.name in _SERIES_PARAMETERS for each in self.params):
            args = with_occ_symbols(args)
        return super().parse_args(ctx, args)


def with_occ_symbols(words: list[str]) -> list[str]:
    """Each series that is given in words, quoted or not, becomes its OCC symbol."""
    result: list[str] = []
    at = 0
    while at < len(words):
        ends = range(at + 1, min(at + _MOST_WORDS, len(words)) + 1)
        found = ((end, _occ_symbol(" ".join(" ".join(words[at:end]).split()))) for end in ends)
        end, symbol = next((each for each in found if each[1]), (at + 1, ""))
        rest = " ".join(words[at : at + 4])
        if not symbol and re.match(f"{_ROOT} {_DATES[0]}( |$)", rest, re.IGNORECASE):
            fail(f"expected a series such as XYZ 2027-01-15 100 call, not {rest!r}")
        result.append(symbol or words[at])
        at = end
    return result


def _occ_symbol(text: str) -> str:
    matches = (re.fullmatch(f"{_ROOT} {date} {_TERMS}", text.lower(), re.ASCII) for date in _DATES)
    if not (match := next(filter(None, matches), None)):
        return ""
    from bxsim.protocol.symbols import OptionSymbol

    year, month = int(match["year"].lstrip("'\u2019")), match["month"]
    named = (number for number, name in enumerate(_MONTHS.split(), 1) if name.startswith(month))
    try:
        number = int(month) if month.isdigit() else next(named, 0)
        expiration = dt.date(year + 2000 * (year < 100), number, int(match["day"]))
    except ValueError:
        fail(f"the expiration in {text!r} is not a date")
    try:
        strike, is_call = Decimal(match["strike"]), match["right"].startswith("c")
        return str(OptionSymbol(match["root"].upper(), expiration, strike, "C" if is_call else "P"))
    except ValueError as error:
        fail(error)


def _plainly_named(parameter: Any, ctx: Any) -> Any:
    """Newer Typers show types such as `<bool>`, and add their own brackets and dots to an argument's name."""
    if hasattr(parameter, "display_type_rich") and "display_type_rich" not in vars(parameter):
        shown = (parameter.display_type_rich(ctx=ctx) or "").removesuffix("...")
        kind = re.sub(r"^<(list\[)?|\]?>$", "", shown)
        if parameter.param_type_name == "argument":
            parameter.metavar = parameter.metavar and parameter.metavar.strip("[].")
            shown = kind if "|" in kind else ""
        else:
            shown = _VALUES.get(kind, "N" if kind.startswith("float") else kind)
        parameter.display_type_rich = lambda ctx: shown
    return parameter
