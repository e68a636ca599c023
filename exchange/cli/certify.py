"""`bxsim certify`: its arguments, its venue, and what it prints and writes."""

import math
import shlex
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Final, Literal

import typer

from bxsim.exchange.cli.output_files import clear, write
from bxsim.exchange.cli.stopping import play_until_signal
from bxsim.exchange.cli.usage import fail, read_config

if TYPE_CHECKING:
    from bxsim.clients import Address
    from bxsim.clients.certification.results import Report, Result

_TIMEOUT: Final = 15  # seconds
_WAIT_FOR_A_PERSON: Final = 300
_LAST_MESSAGES: Final = 8
_LAST_FIRST_PORT: Final = 65530
_SECONDS: Final = 30  # of an unscripted run
_MOST_SECONDS: Final = 4 * 3600  # so that it ends before the close


def certify(
    suite: Annotated[
        Literal["unscripted", "otto", "fix", "orders", "quotes", "feed"],
        typer.Option(help="The script to grade, or unscripted for any program."),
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
            min=0,
            max=_LAST_FIRST_PORT,
            help="Use the ports from this one on; 0 for any.",
            show_default="any free ports",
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
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Unscripted: the venue.", show_default="the sandbox")
    ] = None,
    seconds: Annotated[
        float | None,
        typer.Option(metavar="N", help="Unscripted: how long to run.", show_default=str(_SECONDS)),
    ] = None,
    positions: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Unscripted: where the program leaves its CSV.")
    ] = None,
    data: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Unscripted: keep the run's data folder here.")
    ] = None,
    form: Annotated[
        Literal["text", "json"] | None, typer.Option("--format", help="Unscripted: what is printed.")
    ] = None,
) -> None:
    """Audit your own client in a living market, or grade it against a script."""
    if seconds is not None and not 0 < seconds <= _MOST_SECONDS:
        fail(f"--seconds must be above zero and at most {_MOST_SECONDS}, not {seconds:g}")
    if suite != "unscripted" and (config or seconds or positions or data or form):
        fail("--config, --seconds, --positions, --data and --format are for --suite unscripted")
    if suite == "unscripted" and (skip or only):
        fail("--skip and --only are for the scripted suites")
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
    from bxsim.clients.certification.run import CannotListen, Run, random_seed
    from bxsim.clients.certification.script import BadChoice
    from bxsim.exchange.cli import logs

    def ready(environment: dict[str, str]) -> None:
        variables = "".join(f"export {name}={shlex.quote(value)}\n" for name, value in environment.items())
        write(env_file, variables.encode())
        if not command:
            task = "" if suite == "unscripted" else f" to follow the {suite} script"
            where = sys.stderr if form == "json" else sys.stdout
            print(f"Waiting for your program{task}, with:\n\n{variables}", file=where, flush=True)

    logs.configure("error")
    first_timeout = timeout or (_TIMEOUT if command else _WAIT_FOR_A_PERSON)
    if suite == "unscripted":
        from bxsim.exchange.cli.unscripted.command import certify_unscripted
        from bxsim.exchange.cli.unscripted.run import Options

        venue, seed = None if config is None else read_config(config), random_seed() if seed is None else seed
        for path in filter(None, (junit, html, env_file, positions)):
            clear(path)
        options = Options(
            command or (), venue, seed, seconds or _SECONDS, first_timeout, port, positions, data
        )
        raise typer.Exit(certify_unscripted(options, ready, form or "text", junit, html))
    try:
        run = Run(
            suite,
            host,
            command=command or (),
            timeout=timeout or _TIMEOUT,
            first_timeout=first_timeout,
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
        clear(path)
    try:
        report = asyncio.run(play_until_signal(run.play, run.interrupt))
    except CannotListen as error:
        fail(error)
    _show_report(report)
    write(junit, report.junit())
    write(html, page(report))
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
