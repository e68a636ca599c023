"""`bxsim audit`: its arguments, and where it gets its report from."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from bxsim.exchange.cli.api import print_answer
from bxsim.exchange.cli.arguments import Host, Port, ReadyFile, Token
from bxsim.exchange.cli.usage import fail

if TYPE_CHECKING:
    from bxsim.exchange.inspection.audit.report import Report


def audit(
    folder: Annotated[
        Path | None,
        typer.Argument(
            metavar="DIR", help="A data folder, or one session's in it.", show_default="the running venue"
        ),
    ] = None,
    form: Annotated[Literal["text", "json"], typer.Option("--format")] = "text",
    login: Annotated[str | None, typer.Option(help="Only this login.")] = None,
    junit: Annotated[Path | None, typer.Option(metavar="FILE", help="Write JUnit XML here.")] = None,
    html: Annotated[Path | None, typer.Option(metavar="FILE", help="Write the HTML report here.")] = None,
    host: Host = "127.0.0.1",
    port: Port = None,
    ready_file: ReadyFile = None,
    token: Token = None,
) -> None:
    """Tell each login what it did wrong, and what it has not yet been through."""
    import msgspec

    from bxsim.clients.certification.results import Provenance
    from bxsim.exchange.cli import logs
    from bxsim.exchange.cli.audit_reports import Filed
    from bxsim.exchange.cli.output_files import clear
    from bxsim.exchange.inspection.audit.report import Report

    logs.configure("error")
    if folder is not None and (port or ready_file):
        fail("give a data folder or a running venue's address, not both")
    for path in filter(None, (junit, html)):
        clear(path)
    if folder is None:
        answer = bytearray()
        print_answer("/api/audit", {"login": login}, host, port, ready_file, token, answer.extend, failure=2)
        report = msgspec.json.decode(answer, type=Report)
    else:
        report = _audit_folder(folder, login and login.upper())
    # The command is put together again, so that no report holds the token.
    options = {"--login": login, "--port": port, "--ready-file": ready_file, "--junit": junit, "--html": html}
    words: list[object] = [folder] if folder is not None else ["--host", host]
    words += [word for option in options.items() if option[1] for word in option]
    filed = Filed(report, "audit", Provenance.now(report.bots_seed, ["bxsim", "audit", *map(str, words)]))
    raise typer.Exit(filed.print_and_write(form, junit, html))


def _audit_folder(folder: Path, login: str | None) -> "Report":
    from bxsim.exchange.cli.progress import showing_progress
    from bxsim.exchange.cli.replay import session_folders
    from bxsim.exchange.inspection.audit.report import Report
    from bxsim.exchange.inspection.audit.session import SessionAudit
    from bxsim.exchange.storage.journal import DataError

    report, logins = Report(), set[str]()
    for session in session_folders(folder):
        try:
            reading = SessionAudit(session)
            with showing_progress(f"auditing {session.name}") as progress:
                for _ in reading.steps():
                    progress(reading.reader.length, reading.reader.size)
        except (DataError, OSError) as error:
            fail(error)
        logins |= {each.username.upper() for each in reading.reader.start.config.logins}
        report.add(reading.report())
    if login is not None:
        if login not in logins:
            fail(f"{folder} has no login {login}")
        report.keep_only({login})
    return report
