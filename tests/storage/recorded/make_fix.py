"""As `make`, for the FIX ports and CTI, which format 1 did not have. Run it afterwards on the same FOLDER.

`received.json` has the last session's messages of each port, as the login BROKER received them.
"""

import asyncio
import json
import shutil
import tempfile
from pathlib import Path

import typer

from tests.support.child_process import Child
from tests.support.clearing import clearing_tables
from tests.support.data_folders import whole_stream
from tests.support.fix_wire import FixWire, order, replace


async def _record(bxsim, folder, ending):
    async with Child(folder, command=[bxsim], environment={"PYTHONPATH": ""}, **clearing_tables()) as venue:
        broker, other = await FixWire.connect(venue), await FixWire.connect(venue, comp_id="OTHR")
        await broker.ask(order("CARRIED", "B", 10, "1.00", "59=1|1=ACCOUNT|"))
        await other.ask(order("YESTERDAY", "S", 4, "1.00"))
        await venue.advance(days=1)

        broker, other = await FixWire.connect(venue), await FixWire.connect(venue, comp_id="OTHR")
        drop = await FixWire.connect(venue, "drop")
        reports = await broker.ask(
            order("FIRST", "B", 5, "1.05"),
            replace("REPLACED", "FIRST", "B", 6, "1.10"),
            order("REJECTED", "B", 0, "1.00"),
        )
        await other.ask(order("TODAY", "S", 2, "1.10"))
        received = {
            "fix": reports + await broker.heard(),
            "drop": await drop.heard(),
            "cti": [each.hex() for each in await whole_stream(venue, "cti")],
            "next": {"fix": broker.number, "drop": drop.number},
        }
        if ending == "stopped":
            assert venue.stop() == 0
    (folder / "received.json").write_text(json.dumps(received, separators=(",", ":")) + "\n")


def main(bxsim: Path, folder: Path):
    for ending in ("stopped", "killed"):
        with tempfile.TemporaryDirectory() as made:
            asyncio.run(_record(bxsim.absolute(), Path(made), ending))
            shutil.copytree(
                made, folder / f"fix_{ending}", ignore=shutil.ignore_patterns("log", "ready.json")
            )


if __name__ == "__main__":
    typer.run(main)
