import asyncio
from time import monotonic

import pytest

from bxsim.exchange.inspection.audit.session import SessionAudit
from tests.support.fix_wire import fix_tables


class Audited:
    """A venue with FIX ports, and the ways to look at its audit."""

    def __init__(self, venue):
        self.venue = venue
        self._ahead = 0

    def audit(self):
        self.venue.sequencer.publish()
        audit = SessionAudit(self.venue.sequencer.session.folder)
        audit.read()
        return audit

    def report(self):
        return self.audit().report()

    def findings(self, login="BROKER"):
        """But for late heartbeats, which a bare connection earns on a slow machine."""
        return [
            each for each in self.report().findings if each.login == login and each.code != "late_heartbeat"
        ]

    def codes(self, login="BROKER"):
        return sorted(f"{each.severity} {each.code}" for each in self.findings(login))

    def been_through(self, login="BROKER"):
        return {name for each in self.report().logins if each.login == login for name in each.been_through}

    def much_later(self):
        """As far as the connections can tell, over three seconds of real time pass."""
        for seconds in (0.3, 3.1):
            self._ahead += seconds
            self.venue.server.tick(monotonic() + self._ahead)

    async def drop(self, wire):
        """Returns once the server knows."""
        before = len(self.venue.server.connections)
        wire.writer.close()
        async with asyncio.timeout(10):
            while len(self.venue.server.connections) == before:
                await asyncio.sleep(0.001)

    async def cut_in_packet(self, wire, *requests):
        """The first answer to the requests is cut."""
        for each in self.venue.server.connections.values():
            if each.login == "BROKER":
                each.cut_in_packet()
        wire.send(*requests)
        rest = await wire.reader.read()
        await self.drop(wire)
        return rest

    async def sell(self, quantity, price="1.00", series="XYZ270115C00100000"):
        order = {"login": "OTHER", "series": series, "side": "sell", "quantity": quantity, "price": price}
        return await self.venue.call("POST", "/api/orders", order | {"tif": "ioc"})


@pytest.fixture
async def audited(start_venue):
    return Audited(await start_venue(**fix_tables()))
