"""QuickFIX as a firm's engine: an initiator with its default checks, and the files of `bxsim fix`."""

import asyncio
import re
from contextlib import AsyncExitStack
from pathlib import Path

import pytest

from tests.support.child_process import PATIENCE, Child
from tests.support.commands import bxsim
from tests.support.fix_wire import brief, fix_tables
from tests.support.relay import Relay
from tests.support.small_venue import CALL

pytestmark = pytest.mark.quickfix

SERIES = {55: "XYZ", 200: "202701", 205: "15", 201: "1", 202: "100", 54: "1"}


class Engine:
    """The example's application, on a session of its own."""

    def __init__(self, session, port):
        import quickfix

        from examples.quickfix_order import Broker

        text = bxsim(
            "fix", "settings", "--config", "venue/venue.toml", "--login", "broker", "--session", session
        )
        Path(f"{session}.cfg").write_text(re.sub(r"Port=\d+", f"Port={port}", text.output))
        self.quickfix, self.broker = quickfix, Broker()
        self._settings = settings = quickfix.SessionSettings(f"{session}.cfg")
        self._factories = store, log = quickfix.FileStoreFactory(settings), quickfix.FileLogFactory(settings)
        self._initiator = quickfix.SocketInitiator(self.broker, store, settings, log)

    async def __aenter__(self):
        self._initiator.start()
        self._session = await asyncio.to_thread(self.broker.sessions.get, timeout=PATIENCE)
        return self

    async def __aexit__(self, *_):
        await asyncio.to_thread(self._initiator.stop)

    def send(self, msg_type, fields):
        message = self.quickfix.Message()
        message.getHeader().setField(35, msg_type)
        for tag, value in (SERIES | fields).items():
            message.setField(tag, value)
        self.quickfix.Session.sendToTarget(message, self._session)

    async def reports(self, count, *tags):
        get = self.broker.reports.get
        return brief([await asyncio.to_thread(get, timeout=PATIENCE) for _ in range(count)], *tags)


async def test_it_trades_routes_replaces_recovers_missed_fills_and_reads_the_drop(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("bx.xml").write_text(bxsim("fix", "dictionary").output)

    async def other_firm_sells(quantity):
        order = {"login": "OTHER", "series": CALL, "side": "sell", "quantity": quantity, "price": "1.05"}
        await venue.call("POST", "/api/orders", order)

    async with AsyncExitStack() as stack:
        enter = stack.enter_async_context
        venue = await enter(Child(tmp_path / "venue", **fix_tables()))
        lines = {name: await enter(Relay(venue.ports[name])) for name in ("fix", "drop")}
        orders = await enter(Engine("order", lines["fix"].port))
        drop = await enter(Engine("drop", lines["drop"].port))

        await other_firm_sells(2)
        await venue.call("PUT", f"/api/away/CBOE/{CALL}", {"ask": "1.10", "ask_size": 3})
        orders.send("D", {11: "A", 38: "20", 40: "2", 44: "1.10", 77: "O", 76: "FIND"})
        assert await orders.reports(2, 150, 32, 31) == ["150=0 32=0 31=0", "150=1 32=2 31=1.05"]
        await venue.advance(1000)
        assert await orders.reports(1, 32, 31, 30, 9730) == ["32=3 31=1.10 30=C 9730=10"]
        orders.send("G", {11: "B", 41: "A", 38: "15", 40: "2", 44: "1.07"})
        assert await orders.reports(1, 150, 11, 151) == ["150=5 11=B 151=10"]

        await lines["fix"].cut()
        await other_firm_sells(4)
        lines["fix"].target = venue.ports["fix"]
        assert await orders.reports(1, 43, 32, 151) == ["43=Y 32=4 151=6"]

        await lines["fix"].cut()
        await other_firm_sells(1)
        venue.kill()
        orders.send("F", {11: "C", 41: "B", 38: "15"})  # QuickFIX keeps it until it is asked for it
        venue = await enter(Child(tmp_path / "venue", **fix_tables()))
        for name, line in lines.items():
            line.target = venue.ports[name]
        assert await orders.reports(2, 150, 32, 14) == ["150=1 32=1 14=10", "150=4 32=0 14=10"]

        orders.send("F", {11: "D", 41: "B", 38: "15"})
        orders.send("D", {11: "E", 55: "NOPE", 38: "1", 40: "1", 77: "O"})
        assert await orders.reports(2, 35, 58) == ["35=9 58=TARGET CANCELLED", "35=8 58=UNKNOWN SYMBOL"]
        await venue.call("POST", "/api/trades/1/bust")
        assert await drop.reports(8, 20, 150, 32) == [
            *(f"20=0 150={kind} 32={size}" for kind, size in zip("0115114", "0230410", strict=True)),
            "20=1 150=2 32=2",
        ]
    logs = [path.read_text() for path in Path("fix-log").glob("FIX*messages*")]
    assert len(logs) == 2 and not any("\x0135=3\x01" in log for log in logs)
