"""The commands of `bxsim`. Each imports what it needs when it runs, so that the others start quickly."""

from typing import Annotated

import typer

from bxsim.exchange.cli import (
    account,
    audit,
    certify,
    explain,
    fix,
    importing,
    init,
    journal_commands,
    parsing,
    report,
    scenario,
    series,
    serve,
    staff,
    stopping,
    trading,
)

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
app.command()(serve.serve)
app.command()(init.init)
app.command("import")(importing.import_files)
app.command()(trading.order)
app.command()(trading.quote)
app.command()(trading.watch)
for command in (account.orders, account.cancel, account.replace, account.fills, account.positions):
    app.command(rich_help_panel="A login's orders and positions")(command)
for action in (staff.away, staff.halt, staff.resume, staff.advance):
    app.command(rich_help_panel="Staff's actions")(action)
app.command()(explain.explain)
app.command()(report.report)
app.command()(journal_commands.replay)
app.command()(journal_commands.decode)
app.command()(audit.audit)
app.command()(certify.certify)
app.add_typer(fix.app, name="fix")
app.add_typer(scenario.app, name="scenario")
app.add_typer(series.app, name="series")


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        from bxsim.exchange.matching import engine

        build = "interpreted" if engine.__file__.endswith(".py") else "compiled"
        print(f"bxsim {version('bxsim')} ({build})")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """A simulator of the Nasdaq BX Options exchange. Not affiliated with Nasdaq."""


parsing.use_in(app)


def main() -> None:
    stopping.open_standard_streams()
    app(prog_name="bxsim")
