"""What the command prints and writes."""

import asyncio
import sys
from collections.abc import Callable
from pathlib import Path

from bxsim.clients.certification.results import Provenance
from bxsim.exchange.cli.audit_reports import Filed
from bxsim.exchange.cli.hosting import CannotListen
from bxsim.exchange.cli.stopping import play_until_signal
from bxsim.exchange.cli.unscripted.run import Options, Unscripted
from bxsim.exchange.cli.usage import fail
from bxsim.exchange.gateways.ports import PORTS
from bxsim.exchange.storage.journal import DataError


def certify_unscripted(
    options: Options,
    ready: Callable[[dict[str, str]], None],
    form: str,
    junit: Path | None,
    html: Path | None,
) -> int:
    """The exit status."""
    if (
        options.data is not None
        and options.data.exists()
        and (options.data.is_file() or any(options.data.iterdir()))
    ):
        fail(f"--data needs a new or empty folder, unlike {options.data}")
    if (options.first_port or 0) + len(PORTS) > 65535:
        fail(f"--port must leave room for {len(PORTS) + 1} ports")
    provenance = Provenance.now(options.seed, ["bxsim", *sys.argv[1:]])
    run = Unscripted(options, ready)
    print(
        f"Running for {options.seconds:g} s from the first login, with seed {options.seed}.", file=sys.stderr
    )
    try:
        report = asyncio.run(play_until_signal(run.play, run.interrupt))
    except DataError as error:
        fail(error)
    except CannotListen as error:
        fail(str(error).partition(";")[0])
    filed = Filed(
        report, "unscripted", provenance._replace(command=run.hide(provenance.command)), run.output()
    )
    return filed.print_and_write(form, junit, html)
