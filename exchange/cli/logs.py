"""Logs go to standard error: readable on a terminal, and one JSON object a line otherwise."""

import logging
import sys

import structlog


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
            structlog.processors.TimeStamper(fmt="iso"),
            *rendering,
        ],
        wrapper_class=structlog.make_filtering_bound_logger(level),
        logger_factory=structlog.PrintLoggerFactory(sys.stderr),
    )
    # aiohttp logs a malformed request with a traceback and its bytes, which may hold the token.
    logging.getLogger("aiohttp").setLevel(logging.CRITICAL)
