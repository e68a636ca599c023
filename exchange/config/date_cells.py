"""A file's dates, whose other dates settle whether the day or the month comes first."""

import datetime as dt
import re
from collections.abc import Iterable
from contextlib import suppress
from typing import Final, Literal

from bxsim.exchange.config import values
from bxsim.exchange.config.errors import Ambiguous, Mistake, show

DateOrder = Literal["mdy", "dmy"]

_WEEKDAY: Final = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[., ]+", re.IGNORECASE)
_TIME: Final = re.compile(r"(?:^|T|,? +(?:at |@ )?)(\d\d?:\d\d.*)$")
_NUMBERS: Final = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)", re.ASCII)
_SHORT_YEAR: Final = re.compile(
    r"(\d\d?[-/. ]*[a-z]{3,9}[-/., ]*|[a-z]{3,9}[. ]+\d\d?,? +)'?(\d\d)", re.I | re.A
)
_SPREADSHEET_DAYS: Final = range(36_526, 73_051)  # the years 2000 to 2099, counted from _SPREADSHEET_ZERO
_SPREADSHEET_ZERO: Final = dt.date(1899, 12, 30)


class DateStyle:
    """`hint` says how else the order can be given."""

    def __init__(self, cells: Iterable[str], order: DateOrder | None = None, hint: str = "") -> None:
        shown = {next(iter(found)) for each in set(cells) if len(found := readings(each)) == 1}
        self.order = order or (shown.pop() if len(shown) == 1 else None)
        self._hint = hint
        self._known: dict[str, dt.date] = {}

    def date(self, cell: str) -> dt.date:
        """A time of day after it is ignored."""
        text = date_and_time(cell)[0]
        if text not in self._known:
            self._known[text] = self._read(text)
        return self._known[text]

    def _read(self, text: str) -> dt.date:
        found = readings(text)
        if not found:
            return values.past_date(_spelled_out(text))
        if self.order is None and len(days := sorted(set(found.values()))) > 1:
            raise Ambiguous(f"{show(text)} is ambiguous; write {days[0]} or {days[1]}{self._hint}")
        if self.order is not None and self.order not in found:
            raise Mistake(f"expected the {'month' if self.order == 'mdy' else 'day'} first, got {show(text)}")
        return found[self.order or next(iter(found))]


def date_and_time(cell: str) -> tuple[str, str]:
    """Either may be empty."""
    match = _TIME.search(cell)
    return (_WEEKDAY.sub("", cell[: match.start()]), match[1]) if match else (_WEEKDAY.sub("", cell), "")


def readings(cell: str) -> dict[DateOrder, dt.date]:
    """The days that a date such as 01/04/2027 can be. There are none for a date of another form."""
    found: dict[DateOrder, dt.date] = {}
    if match := _NUMBERS.fullmatch(date_and_time(cell)[0]):
        first, second, year = map(int, match.groups())
        if len(match[3]) == 2:
            year += 2000 if year < 70 else 1900
        with suppress(ValueError):
            found["mdy"] = dt.date(year, first, second)
        with suppress(ValueError):
            found["dmy"] = dt.date(year, second, first)
    return found


def _spelled_out(text: str) -> str | dt.date:
    """The forms that only files have, as one that `values.date` reads."""
    if match := re.fullmatch(r"(\d{5}|\d{8}|\d{10}|\d{13})(\.0+)?", text, re.ASCII):
        digits = match[1]
        if len(digits) == 8:
            return f"{digits[:4]}-{digits[4:6]}-{digits[6:]}"
        if len(digits) > 8:  # seconds or milliseconds since 1970
            return dt.datetime.fromtimestamp(int(digits[:10]), dt.UTC).date()
        return _SPREADSHEET_ZERO + dt.timedelta(int(digits)) if int(digits) in _SPREADSHEET_DAYS else text
    if match := _SHORT_YEAR.fullmatch(text):
        text = f"{match[1]}{20 if int(match[2]) < 70 else 19}{match[2]}"
    return re.sub(r"(?i)^(\d\d?)([a-z]{3})(\d{4})$", r"\1 \2 \3", text)
