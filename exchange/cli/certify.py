"""`bxsim certify`: its arguments, its venue, and what it prints and writes."""

import math
import os
import shlex
import sys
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
_LAST_FIRST_PORT: Final = 65530


def certify(
    suite: Annotated[
        Literal["otto", "fix", "orders", "quotes", "feed"], typer.Option(help="The script to grade.")
    ],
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
        typer.Option(
            min=1, max=_LAST_FIRST_PORT, help="Use six ports from this one on.", show_default="any free ports"
        ),
    ] = None,
    env_file: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the program's variables here, once ready.")
    ] = None,
    seed: Annotated[
        int | None,
        typer.Option(min=0, metavar="N", help="Repeat the run that had this seed.", show_default="random"),
    ] = None,
    skip: Annotated[
        list[str] | None, typer.Option(metavar="CHECKS", help="Do not grade these checks, named with commas.")
    ] = None,
    only: Annotated[
        list[str] | None,
        typer.Option(metavar="CHECKS", help="Grade only these checks, and those that they depend on."),
    ] = None,
    book: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Grade the book that the feed handler writes to this file."),
    ] = None,
    snapshot: Annotated[
        bool, typer.Option("--snapshot", help="The feed handler starts from Glimpse, and not from a replay.")
    ] = False,
) -> None:
    """Grade your own client against a script."""
    if timeout is not None and not 0 < timeout < math.inf:
        fail(f"--timeout must be a number of seconds above zero, not {timeout:g}")
    if book and suite != "feed":
        fail("--book is for --suite feed")
    if snapshot and suite != "feed":
        fail("--snapshot is for --suite feed")
    if snapshot and port == _LAST_FIRST_PORT:
        fail(f"--snapshot takes a seventh port, so --port must be below {port}")
    import asyncio

    from bxsim.clients.certification.page import page
    from bxsim.clients.certification.run import CannotListen, Run
    from bxsim.clients.certification.script import BadChoice
    from bxsim.exchange.cli import logs

    def ready(environment: dict[str, str]) -> None:
        variables = "".join(f"export {name}={shlex.quote(value)}\n" for name, value in environment.items())
        _write(env_file, variables.encode())
        if not command:
            print(f"Waiting for your program to follow the {suite} script, with:\n\n{variables}", flush=True)

    logs.configure("error")
    try:
        run = Run(
            suite,
            host,
            command=command or (),
            timeout=timeout or _TIMEOUT,
            first_timeout=timeout or (_TIMEOUT if command else _WAIT_FOR_A_PERSON),
            feed=feed,
            first_port=port or 0,
            seed=seed,
            skip=_names("--skip", skip),
            only=_names("--only", only),
            book=book,
            snapshot=snapshot,
            command_line=["bxsim", *sys.argv[1:]],
            on_ready=ready,
            on_result=_show_result,
        )
    except BadChoice as error:
        fail(error)
    for path in filter(None, (junit, html, env_file, book)):
        _clear(path)
    try:
        report = asyncio.run(_play(run))
    except CannotListen as error:
        fail(error)
    _show_report(report)
    _write(junit, report.junit())
    _write(html, page(report))
    raise typer.Exit(1 if report.failed else 0)


def _names(option: str, values: list[str] | None) -> list[str]:
    names = [name for value in values or () for name in value.replace(",", " ").split()]
    if values and not names:
        fail(f"{option} needs the name of a check")
    return names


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
    from bxsim.clients.certification.results import printable

    print(f"{'FAIL' if result.failure else result.outcome:<12}{result.name}", flush=True)
    for note in result.notes:
        print(f"{'':<12}  note: {printable(note)}", flush=True)


def _show_report(report: "Report") -> None:
    from textwrap import indent

    from bxsim.clients.certification.results import printable

    sections, messages = [], []
    for result in report.results:
        messages += result.messages()
        if result.failure:
            sections += [(f"{result.name} failed", result.failure), ("The script", result.step)]
            sections.append(("The last messages", "\n".join(messages[-_LAST_MESSAGES:])))
    if sections:
        sections.append(("The end of the program's output", report.output))
    for title, text in sections:
        if text:
            print(f"\n{title}:\n{indent(printable(text), '  ')}")
    if report.provenance:
        print(f"\n{report.provenance.text()}")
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
