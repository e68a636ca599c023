"""Has a build write three data folders: `python -m tests.storage.recorded.make BXSIM FOLDER`.

BXSIM is the path of a `bxsim` executable, which is driven only through its sockets. The folders stand for
what users have stored, so those of a released format must not be made again.

Beside each data folder are its config and `answers.json`. That has the last `session`'s name, the control
API's `answers` just before the end, and, in hex, the `messages` of each stream and the `unsequenced` ones,
as the clients received them.
"""

import asyncio
import json
import shutil
import subprocess
import tempfile
from pathlib import Path

import typer

from bxsim.protocol import otto, soup
from tests.storage.recorded import days
from tests.support.child_process import Child, until
from tests.support.wire import Wire

ENDINGS = ("stopped", "killed", "killed_behind_a_trade")
STREAMS = [*(f"{port}-{login}" for port in ("otto", "sqf") for login in days.LOGINS), "top", "depth"]
LOGIN_OF = {each: name for name, login in days.LOGINS.items() for each in login["participants"]}
_ATTEMPTS = 5


class RecordingWire(Wire):
    """Keeps every packet in `received`."""

    async def packet(self):
        self.received.append(packet := await super().packet())
        return packet


class Clients:
    """A connection to every stream of one session, from its first message."""

    def __init__(self, venue):
        self.call, self.advance, self._venue = venue.call, venue.advance, venue
        self._wires, self._received = {}, {name: [] for name in STREAMS}

    async def connect(self, names=STREAMS):
        for name in names:
            port, _, login = name.partition("-")
            streams = await asyncio.open_connection("127.0.0.1", self._venue.ports[port])
            wire = self._wires[name] = RecordingWire(port, *streams)
            wire.received = self._received[name]
            await wire.log_in(
                login or "BROKER", sequence=len(self.payloads(name)) + 1, heartbeat_timeout_ms=99_999
            )
            self.session = wire.accepted.session
        return self

    async def reconnect(self, name):
        await self._wires[name].log_out()
        await self.connect([name])

    def close(self):
        for wire in self._wires.values():
            wire.close()

    async def enter(self, *requests):
        """Sends each for its participant's login, and waits for the answer."""
        for each in requests:
            port, sender = ("sqf", each.badge) if hasattr(each, "badge") else ("otto", each.firm_id)
            await self._wires[f"{port}-{LOGIN_OF[sender]}"].ask(each)

    async def away(self, market, series, **sides):
        """A side is a size and a price."""
        body = {name: price for name, (_, price) in sides.items()}
        body |= {f"{name}_size": size for name, (size, _) in sides.items()}
        await self.call("PUT", f"/api/away/{market}/{days.SYMBOLS[series - 1]}", body)

    async def catch_up(self):
        for wire in self._wires.values():
            await wire.heard()

    def payloads(self, name, kind=soup.SEQUENCED):
        return [each[1:] for each in self._received[name] if each[:1] == kind]

    def last(self, form):
        """Of BROKER's OTTO messages."""
        return next(
            otto.decode(each) for each in reversed(self.payloads("otto-BROKER")) if each[:1] == form.code
        )

    async def record(self):
        await self.catch_up()
        messages = (otto.decode(each) for login in days.LOGINS for each in self.payloads(f"otto-{login}"))
        orders = {each.order_id for each in messages if hasattr(each, "order_id")}
        paths = [
            "/api/clock",
            "/api/participants",
            "/api/reports/trades",
            *(f"/api/books/{each}" for each in days.SYMBOLS),
            *(f"/api/orders?login={each}" for each in days.LOGINS),
            *(f"/api/participants/{each}/explain" for each in days.MARKET_MAKERS),
            *(f"/api/orders/{each}/explain" for each in sorted(orders)),
            "/api/orders/REJECTED/explain",
        ]
        return {
            "session": self.session,
            "answers": {path: await self.call("GET", path) for path in paths},
            "messages": {name: [each.hex() for each in self.payloads(name)] for name in STREAMS},
            "unsequenced": {
                name: [each.hex() for each in self.payloads(name, soup.UNSEQUENCED)]
                for name in STREAMS
                if name.startswith("sqf")
            },
        }


def _is_stored(data, message):
    return any(message.encode() in path.read_bytes() for path in data.rglob("*.stream"))


async def _record(bxsim, folder, ending):
    """Says whether it ended as it should: the server may store its streams just before the kill."""
    # With no PYTHONPATH, the executable runs its own code and not this checkout's.
    async with Child(folder, command=[bxsim], environment={"PYTHONPATH": ""}, **days.TABLES) as venue:
        clients = await Clients(venue).connect()
        await days.first_day(clients)
        await venue.advance(days=1)
        clients.close()

        clients = await Clients(venue).connect()
        await days.second_day(clients)
        await until(lambda: _is_stored(venue.data, clients.last(otto.OrderAcceptedLong)))
        await days.last_trade(clients)
        record = await clients.record()
        if ending == "stopped":
            assert venue.stop() == 0
        elif ending == "killed":
            await asyncio.sleep(2.5)  # streams are stored once a second
        venue.kill()
        clients.close()
    (folder / "answers.json").write_text(json.dumps(record, separators=(",", ":")) + "\n")
    return _is_stored(venue.data, clients.last(otto.OrderExecuted)) == (ending != "killed_behind_a_trade")


def main(bxsim: Path, folder: Path):
    if folder.exists():
        raise SystemExit(f"{folder} exists, and a stored folder is not made again")
    version = subprocess.check_output([bxsim, "--version"], text=True)
    for ending in ENDINGS if " 0.1.0 " in version else ENDINGS[:2]:  # only that release's streams lag
        for _ in range(_ATTEMPTS):
            with tempfile.TemporaryDirectory() as made:
                if asyncio.run(_record(bxsim.absolute(), Path(made), ending)):
                    shutil.copytree(made, folder / ending, ignore=shutil.ignore_patterns("log", "ready.json"))
                    break
        else:
            raise SystemExit(f"in {_ATTEMPTS} attempts, the streams were never as `{ending}` needs them")


if __name__ == "__main__":
    typer.run(main)
