"""A spreadsheet's cells, rewritten as the values that the config's readers take."""

import re
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Final, Literal, get_args

from bxsim.exchange.config import values
from bxsim.exchange.config.date_cells import DateStyle
from bxsim.exchange.config.errors import Ambiguous, Mistake, show
from bxsim.exchange.listing.terms import Program

DecimalMark = Literal["point", "comma"]
DECIMAL_FLAG: Final = ", or give --decimal point or comma"

_AMOUNTS: Final = ("price", "previous_close", "quarter_close", "legal_width")
_VOLUMES: Final = ("average_daily_volume", "earlier_daily_volume")
_FLAGS: Final = ("late_close", "selected_elsewhere", "listed_elsewhere", "volatility_index")
NUMBERS: Final = (*_AMOUNTS, *_VOLUMES)
DATES: Final = ("first_listed", "lmm_until")
_NAMES: Final = ("underlying", "related_to", "lmm")  # where NA or NULL may be meant
NOTHING: Final = ("", "-", "--", "\u2013", "\u2014", "n/a", "#n/a", "na", "nan", "none", "null")
_TICKS: Final = {"1": "yes", "y": "yes", "x": "yes", "0": "no", "n": "no"}

_CURRENCY: Final = re.compile(r"^(US\$|USD|\$)\s*|\s*(USD|\$)$", re.IGNORECASE)
_SPACED_GROUPS: Final = re.compile(r"[1-9]\d{0,2}([\s'\u2019]\d{3})+([.,]\d+)?")
_EXPONENT: Final = re.compile(r"\d([.,]\d{1,20})?E[+-]?\d\d?", re.ASCII | re.IGNORECASE)
_EITHER_WAY: Final = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_DECIMALS: Final = re.compile(r"[\d.,]*([.,])(\d{1,2}|\d{4,})|\d{4,}([.,])\d{3}|0([.,])\d{3}")
_GROUPS: Final = re.compile(r"[1-9]\d{0,2}([.,])\d{3}(\1\d{3})+")


class NumberStyle:
    """Whether a file's decimal mark is a point or a comma, as its unambiguous numbers show."""

    def __init__(self, delimiter: str, cells: Iterable[str], mark: DecimalMark | None = None) -> None:
        matches = filter(None, map(_DECIMALS.fullmatch, map(_digits, set(cells))))
        marks = {each[1] or each[3] or each[4] for each in matches}
        self._mark = {"point": ".", "comma": ","}[mark] if mark else marks.pop() if len(marks) == 1 else None
        self._commas_part_cells = delimiter == ","

    def number(self, cell: str) -> Decimal | None:
        """Exactly as written, or None if it is no number."""
        return values.written_amount(self.amount(cell))

    def amount(self, cell: str) -> str:
        digits = _digits(cell)
        if not (match := _EITHER_WAY.fullmatch(digits)):
            return digits
        mark = self._mark or ("." if self._commas_part_cells and (match[1] == "." or "$" in cell) else None)
        as_thousands, as_decimals = digits.replace(match[1], ""), digits.replace(",", ".")
        if mark is None:
            raise Ambiguous(
                f"{show(cell)} is ambiguous, as its mark may part thousands or decimals; "
                f"write {as_thousands}, or give the price two decimals"
            )
        return as_decimals if match[1] == mark else as_thousands

    def whole(self, cell: str) -> str:
        digits = _digits(cell)
        match = _EITHER_WAY.fullmatch(digits) or _GROUPS.fullmatch(digits)
        if match and match[1] != self._mark:
            if match[1] == "." and self._mark is None and self._commas_part_cells:
                raise Ambiguous(f"{show(cell)} is ambiguous; write a whole number with no point")
            return digits.replace(match[1], "")
        if match and not digits.endswith("000"):
            raise Mistake(
                f"expected a whole number, got {show(cell)} in a file whose decimal mark is that one"
            )
        if zeros := re.fullmatch(r"([\d.,]*\d)([.,])0+", digits):
            return zeros[1].replace("," if zeros[2] == "." else ".", "")
        return digits


def trimmed(cell: str) -> str:
    """Without blanks, or the ="..." and the apostrophe by which a spreadsheet keeps a cell as text."""
    cell = cell.replace("\u200b", "").replace("\ufeff", "").strip()
    return cell[2:-1].strip() if cell.startswith('="') and cell.endswith('"') else cell.removeprefix("'")


def typed(row: Mapping[str, str], style: NumberStyle, dates: DateStyle) -> dict[str, object]:
    found: dict[str, object] = {}
    for name, cell in row.items():
        try:
            if cell.lower() not in NOTHING or (name in _NAMES and cell.isalpha()):
                found[name] = dates.date(cell) if name in DATES else _value(name, cell, style)
        except Mistake as mistake:
            mistake.key = (name,)
            raise
    return found


def _value(name: str, cell: str, style: NumberStyle) -> object:
    if name in _AMOUNTS:
        return style.amount(cell)
    if name in _VOLUMES:
        return style.whole(cell)
    if name in _FLAGS:
        return _TICKS.get(cell.lower(), cell)
    if name == "series":
        return re.findall(r"[^\s,;|]{1,6} +\d{6}[CPcp]\d{8}|[^\s,;|]+", cell)
    if name == "other_roots":
        return re.findall(r"[^\s,;|]+", cell)
    if name == "programs":
        words = re.sub(r"[-_\s]+", " ", cell.lower())
        for program in sorted(get_args(Program), key=len, reverse=True):
            words = words.replace(program.replace("_", " "), program)
        return re.findall(r"[^ ,;|/+]+", words)
    return cell


def _digits(cell: str) -> str:
    text = _CURRENCY.sub("", cell)
    if _EXPONENT.fullmatch(text):
        plain = f"{Decimal(text.replace(',', '.')).normalize():f}"
        return plain.replace(".", ",") if "," in text else plain
    return re.sub(r"[\s'\u2019]", "", text) if _SPACED_GROUPS.fullmatch(text) else text
