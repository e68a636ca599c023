"""Logs go to standard error: readable on a terminal, and one JSON object a line otherwise."""

import logging
import select
import sys
from collections import Counter
from contextlib import suppress
from time import monotonic
from typing import Any, Final

import structlog
from structlog.typing import EventDict

LINES_A_MINUTE: Final = 1000  # of one kind


class _Ration:
    """Clients cause log lines, so the log must neither fill the disk nor stall the exchange."""

    def __init__(self) -> None:
        self._since = monotonic()
        self._logged: Counter[str] = Counter()
        self._omitted: Counter[str] = Counter()

    def __call__(self, _: Any, __: str, line: EventDict) -> EventDict:
        kind = line["event"]
        if monotonic() - self._since > 60:
            self._since = monotonic()
            self._logged.clear()
        if self._logged[kind] >= LINES_A_MINUTE or (line["level"] != "error" and _nobody_is_reading()):
            self._omitted[kind] += 1
            raise structlog.DropEvent
        self._logged[kind] += 1
        if kind in self._omitted:
            line["omitted_before"] = self._omitted.pop(kind)
        return line


class _StandardError:
    def msg(self, line: str) -> None:
        with suppress(OSError):  # the log may be on the disk that is full
            print(line, file=sys.stderr, flush=True)

    debug = info = warning = error = exception = critical = msg


def configure(level: str) -> None:
    rendering: list[structlog.typing.Processor] = (
        # A plain traceback, because a rich one shows local variables, and a password may be one.
        [structlog.dev.ConsoleRenderer(exception_formatter=structlog.dev.plain_traceback)]
        if sys.stderr.isatty()
        else [structlog.processors.format_exc_info, structlog.processors.JSONRenderer()]
    )
    structlog.configure(
        processors=[
            structlog.processors.add_log_level,
            _Ration(),
            structlog.processors.TimeStamper(fmt="iso"),
            *rendering,
        ],
        wrapper_class=structlog.make_filtering_bound_logger(level),
        logger_factory=_StandardError,
    )
    # aiohttp logs a malformed request with a traceback and its bytes, which may hold the token.
    logging.getLogger("aiohttp").setLevel(logging.CRITICAL)


def _nobody_is_reading() -> bool:
    try:
        return not select.select([], [sys.stderr], [], 0)[1]
    except (OSError, ValueError):  # it is not a file
        return False
