"""`bxsim scenario`: its arguments, and what it prints."""

import sys
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal, TextIO

import typer

from bxsim.exchange.cli.stopping import stop_signals
from bxsim.exchange.cli.usage import fail

if TYPE_CHECKING:
    from bxsim.clients.junit import Case
    from bxsim.clients.scenarios.files import File

app = typer.Typer(no_args_is_help=True, help="Play scenario files against a fresh venue.")

Only = Annotated[str, typer.Option(metavar="TEXT", help="Only the scenarios whose name holds this text.")]


@app.command()
def run(
    paths: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[PATH]...", help="Files or folders.", show_default="the built-in library"),
    ] = None,
    junit: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the results as JUnit XML.")
    ] = None,
    only: Only = "",
    messages: Annotated[bool, typer.Option("--messages", help="Print every message, decoded.")] = False,
    protocol: Annotated[
        Literal["otto", "fix"], typer.Option(case_sensitive=False, help="What carries the orders.")
    ] = "otto",
) -> None:
    """Play scenarios. The exit status is 1 if one fails, and 2 if a file has a mistake."""
    import asyncio

    import uvloop

    from bxsim.clients.junit import Case
    from bxsim.exchange.cli import logs
    from bxsim.exchange.cli.hosting import CannotListen
    from bxsim.exchange.cli.scenario_runner import Stage, case_of
    from bxsim.exchange.storage.journal import DataError

    _write_junit(junit, [])  # an earlier run's report must not outlive a run that stops short
    stages = [Stage(file) for file in _chosen(paths, only)]
    wrong = [case_of(stage.file, 0, stage.mistakes) for stage in stages if stage.mistakes]
    if wrong:
        _say("\n".join(case.detail for case in wrong), sys.stderr)
        _write_junit(junit, wrong)
        fail(f"nothing was run: {len(wrong)} of {len(stages)} files had mistakes")

    async def play_all() -> list[Case]:
        cases, task = [], asyncio.current_task()
        assert task is not None
        for number in stop_signals():  # so that the venue's temporary folder is removed
            with suppress(RuntimeError, ValueError):  # not the main thread
                asyncio.get_running_loop().add_signal_handler(number, task.cancel)
        for stage in stages:
            cases.append(case := await stage.play(_say if messages else None, protocol))
            if case.skipped:
                _say(f"skip  {stage.file.name}, {case.skipped}")
                continue
            _say(f"{'FAIL' if case.failure else 'pass'}  {stage.file.name}: {stage.scenario.title}")
            if case.failure:
                _say("".join(f"      {line}\n" for line in case.detail.splitlines()))
        return cases

    logs.configure("error")
    try:
        cases = uvloop.run(play_all())
    except asyncio.CancelledError:
        fail("interrupted", 130)
    except (CannotListen, DataError) as error:
        fail(error)
    _write_junit(junit, cases)
    failed = sum(case.failure is not None for case in cases)
    skipped = sum(bool(case.skipped) for case in cases)
    _say(f"{len(cases) - failed - skipped} passed, {failed} failed" + f", {skipped} skipped" * bool(skipped))
    raise typer.Exit(1 if failed else 0)


@app.command("list")
def list_library(only: Only = "") -> None:
    """List the built-in scenarios, with the paragraphs that each cites."""
    from bxsim.exchange.cli.scenario_runner import Stage

    for file in _chosen(None, only):
        scenario = Stage(file).scenario
        cites = [*scenario.cites, "our reading"] if scenario.reading else scenario.cites
        _say(f"{file.name}: {scenario.title} ({'; '.join(cites)})")


@app.command()
def show(name: Annotated[str, typer.Argument(help="As `bxsim scenario list` gives it.")]) -> None:
    """Print a built-in scenario, as a starting point for your own."""
    from bxsim.clients.scenarios.files import library
    from bxsim.clients.scenarios.source import did_you_mean, quoted

    paths = {file.name: file.path for file in library()}
    if name not in paths:
        fail(f"no built-in scenario is named {quoted(name)}{did_you_mean(name, paths)}")
    print(paths[name].read_text(encoding="utf-8"), end="")


def _chosen(paths: list[Path] | None, only: str) -> "list[File]":
    from bxsim.clients.scenarios.files import find, library

    files = [] if paths else library()
    for path in paths or ():
        try:
            found = find(path)
        except OSError as error:
            fail(f"cannot read {error.filename}: {error.strerror}")
        if not found:
            fail(f"there is no .yaml or .yml file in {path}")
        files += found
    chosen = [file for file in dict.fromkeys(files) if only.lower() in file.name.lower()]
    if not chosen:
        fail(f"no scenario's name holds {only!r}")
    return chosen


def _write_junit(path: Path | None, cases: "list[Case]") -> None:
    from bxsim.clients.junit import junit_xml
    from bxsim.clients.scenarios.files import SUFFIXES

    if path is None:
        return
    if path.suffix.lower() in SUFFIXES:
        fail(f"--junit would overwrite {path}; give it a file such as scenarios.xml")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(junit_xml("bxsim scenarios", cases))
    except OSError as error:
        fail(f"cannot write {path}: {error.strerror}")


def _say(text: str, file: TextIO | None = None) -> None:
    """A file may hold what the terminal would obey, or cannot encode."""
    shown = "".join(each if each.isprintable() or each == "\n" else ascii(each)[1:-1] for each in text)
    encoding = sys.stdout.encoding or "utf-8"
    print(shown.encode(encoding, "backslashreplace").decode(encoding), file=file, flush=True)
