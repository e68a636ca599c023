"""An instant is nanoseconds since the epoch; a time is nanoseconds since midnight, Eastern Time."""

import datetime as dt
from typing import Final

from bxsim.exchange.listing.calendar import EASTERN

SECOND: Final = 1_000_000_000
MINUTE: Final = 60 * SECOND
HOUR: Final = 60 * MINUTE


def since_midnight(moment: dt.time) -> int:
    return moment.hour * HOUR + moment.minute * MINUTE + moment.second * SECOND + moment.microsecond * 1000


def instant_of(moment: dt.datetime) -> int:
    """A moment without a zone is in Eastern Time."""
    moment = moment if moment.tzinfo else moment.replace(tzinfo=EASTERN)
    return int(moment.replace(microsecond=0).timestamp()) * SECOND + moment.microsecond * 1000


def midnight(day: dt.date) -> int:
    """Daylight saving changes on Sundays, so a business day's times all count from here."""
    return instant_of(dt.datetime.combine(day, dt.time()))


def eastern(instant: int) -> dt.datetime:
    seconds, nanoseconds = divmod(instant, SECOND)
    return dt.datetime.fromtimestamp(seconds, EASTERN).replace(microsecond=nanoseconds // 1000)


def time_text(nanoseconds: int) -> str:
    seconds = nanoseconds // SECOND
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}.{nanoseconds % SECOND:09}"
