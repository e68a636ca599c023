"""Running the `bxsim` command."""

import sys

from typer.testing import CliRunner

from bxsim.exchange.cli.main import app

BXSIM = (sys.executable, "-P", "-m", "bxsim.exchange.cli")


def bxsim(*arguments, stdin=None):
    """Runs it in this process."""
    return CliRunner().invoke(app, [str(each) for each in arguments], input=stdin, catch_exceptions=False)
