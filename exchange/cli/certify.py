"""`bxsim certify`: its arguments, its venue, and what it prints and writes."""

import math
import os
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Final, Literal

import typer

from bxsim.exchange.cli.usage import fail

if TYPE_CHECKING:
    from bxsim.clients import Address
    from bxsim.clients.certification.results import Report, Result
    from bxsim.clients.certification.run import Run

_TIMEOUT: Final = 15  # seconds
_WAIT_FOR_A_PERSON: Final = 300
_LAST_MESSAGES: Final = 8


def certify(
    suite: Annotated[Literal["orders", "quotes", "feed"], typer.Option(help="The script to grade.")],
    command: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="COMMAND",
            help="Your program, after --. Without one, bxsim prints the addresses and waits.",
        ),
    ] = None,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Write JUnit XML here.")] = None,
    html: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the HTML report here.")] = None,
    timeout: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS",
            help="How long to wait for each step of the program.",
            show_default=f"{_TIMEOUT}; with no command, {_WAIT_FOR_A_PERSON} for the login",
        ),
    ] = None,
    feed: Annotated[Literal["top", "depth"], typer.Option(help="The feed of the feed suite.")] = "top",
    port: Annotated[
        int | None,
        typer.Option(min=1, max=65530, help="Use six ports from this one on.", show_default="any free ports"),
    ] = None,
    env_file: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the program's variables here, once ready.")
    ] = None,
) -> None:
    """Grade your own client against a script."""
    if timeout is not None and not 0 < timeout < math.inf:
        fail(f"--timeout must be a number of seconds above zero, not {timeout:g}")
    for path in filter(None, (junit, html, env_file)):
        _clear(path)
    import asyncio

    from bxsim.clients.certification.page import page
    from bxsim.clients.certification.run import CannotListen, Run
    from bxsim.exchange.cli import logs

    def ready(environment: dict[str, str]) -> None:
        variables = "".join(f"export {name}={value}\n" for name, value in environment.items())
        _write(env_file, variables.encode())
        if not command:
            print(f"Waiting for your program to follow the {suite} script, with:\n\n{variables}", flush=True)

    logs.configure("error")
    run = Run(
        suite,
        host,
        command=command or (),
        timeout=timeout or _TIMEOUT,
        first_timeout=timeout or (_TIMEOUT if command else _WAIT_FOR_A_PERSON),
        feed=feed,
        first_port=port or 0,
        on_ready=ready,
        on_result=_show_result,
    )
    try:
        report = asyncio.run(_play(run))
    except CannotListen as error:
        fail(error)
    _show_report(report)
    _write(junit, report.junit())
    _write(html, page(report))
    raise typer.Exit(1 if report.failed else 0)


@asynccontextmanager
async def host(tables: dict[str, Any]) -> AsyncIterator["Address"]:
    import msgspec

    from bxsim.clients import Address
    from bxsim.exchange.cli.hosting import host_venue
    from bxsim.exchange.config import parse_config

    async with host_venue(parse_config(tables, "the certification venue")) as hosted:
        yield msgspec.convert(hosted.ready(), Address)


async def _play(run: "Run") -> "Report":
    import asyncio
    import signal

    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        asyncio.get_running_loop().add_signal_handler(number, run.interrupt, number.name)
    return await run.play()


def _show_result(result: "Result") -> None:
    print(f"{'FAIL' if result.failure else result.outcome:<12}{result.name}", flush=True)


def _show_report(report: "Report") -> None:
    from textwrap import indent

    from bxsim.clients.certification.results import printable

    if failed := report.failed:
        messages = [line for result in report.results for line in result.messages()]
        sections = {
            f"{failed.name} failed": failed.failure,
            "The script": failed.step,
            "The last messages": "\n".join(messages[-_LAST_MESSAGES:]),
            "The end of the program's output": report.output,
        }
        for title, text in sections.items():
            if text:
                print(f"\n{title}:\n{indent(printable(text), '  ')}")
    print(f"\n{report.suite}: {report.summary()}")


def _clear(path: Path) -> None:
    """Finds an unwritable path before the run, and leaves no old file to be taken for this run's."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(b"")
        if path.is_file() and not path.is_symlink():
            path.unlink()
    except OSError as error:
        fail(f"cannot write {path}: {error.strerror}")


def _write(path: Path | None, content: bytes) -> None:
    """A new file appears whole, since another process may be waiting for it."""
    if path is None:
        return
    try:
        if os.path.lexists(path):
            path.write_bytes(content)
        else:
            draft = path.with_name(f".{path.name}.{os.getpid()}")
            draft.write_bytes(content)
            draft.replace(path)
    except OSError as error:
        fail(f"cannot write {path}: {error.strerror}")
