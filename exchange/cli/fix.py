"""`bxsim fix`: the files that a QuickFIX initiator needs."""

from pathlib import Path
from typing import Annotated, Literal

import typer

from bxsim.exchange.cli.usage import ConfigFile, fail, read_config

app = typer.Typer(no_args_is_help=True, help="Print the files that a QuickFIX initiator needs.")

_SETTINGS = """\
[DEFAULT]
ConnectionType=initiator
ReconnectInterval=1
FileStorePath=fix-store
FileLogPath=fix-log
UseDataDictionary=Y
DataDictionary={dictionary}
# QuickFIX starts its sequence numbers again at this time. The exchange starts them with each session, so
# delete the folder `fix-store` after the venue has been reset, started afresh or moved to another day.
StartTime=05:00:00
EndTime=05:00:00

[SESSION]
BeginString=FIX.4.2
SenderCompID={comp_id}
TargetCompID={exchange}
{qualifier}SocketConnectHost={host}
SocketConnectPort={port}
HeartBtInt=30
"""


@app.command()
def dictionary() -> None:
    """Print the data dictionary of the exchange's dialect, for the order session and the drop copy."""
    from bxsim.protocol.fix import data_dictionary

    print(data_dictionary(), end="")


@app.command()
def settings(
    config: ConfigFile = None,
    login: Annotated[
        str | None, typer.Option(help="The login's username.", show_default="the first that has a CompID")
    ] = None,
    session: Annotated[
        Literal["order", "drop"], typer.Option(help="The order session, or the drop copy.")
    ] = "order",
    host: Annotated[str, typer.Option(help="The venue's host.")] = "127.0.0.1",
    ready_file: Annotated[
        Path | None, typer.Option(help="Take the port from this file of `bxsim serve --ready-file`.")
    ] = None,
    dictionary: Annotated[
        Path, typer.Option(help="Where you keep the output of `bxsim fix dictionary`.")
    ] = Path("bx.xml"),
) -> None:
    """Print an initiator's settings for one of a venue's logins."""
    from bxsim.clients import Address
    from bxsim.protocol.fix.dialect import EXCHANGE_COMP_ID

    venue, name = read_config(config), "fix" if session == "order" else "drop"
    comp_ids = {each.username.upper(): each.fix.comp_id for each in venue.logins if each.fix}
    if not comp_ids:
        fail('no login has a CompID: give one a table such as fix = { comp_id = "FIRM" }')
    if login is not None and login.upper() not in comp_ids:
        fail(f"no login {login!r} has a CompID; those that have are {', '.join(comp_ids)}")
    try:
        port = getattr(Address.from_ready_file(ready_file) if ready_file else venue.ports, name)
    except (OSError, ValueError) as error:
        fail(error)
    if port is None:
        fail(f"the venue has no {name} port: its config needs `{name}` under [ports]")
    text = _SETTINGS.format(
        dictionary=dictionary,
        comp_id=comp_ids[login.upper()] if login else next(iter(comp_ids.values())),
        exchange=EXCHANGE_COMP_ID,
        qualifier="SessionQualifier=drop\n" * (session == "drop"),  # the CompIDs are the order session's
        host=host,
        port=port,
    )
    print(text, end="")
