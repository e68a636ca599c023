"""A venue with a connection on every port."""

from tests.support.otto_messages import accepted, order
from tests.support.small_venue import CALL, XYZ_CALL


class Floor:
    async def connect(self, venue):
        self.venue, self.call, self.advance = venue, venue.call, venue.advance
        self.broker = await venue.connect("otto", "BROKER")  # BRK1
        self.other = await venue.connect("otto", "OTHER")  # BRK2
        self.maker = await venue.connect("sqf", "MAKER")  # LMM1 and MM1 to MM3
        self.top = await venue.connect("top")
        self.depth = await venue.connect("depth")
        return self

    async def rest(self, *orders, ms=0):
        """Enters orders of BRK1 or BRK2 that are accepted and do not trade."""
        for each in orders:
            wire = self.broker if each.firm_id == "BRK1" else self.other
            assert await wire.ask(each) == [accepted(each, ms)]

    async def take(self, side, quantity, price, series=XYZ_CALL):
        """BRK1 sends an IOC order, in a test that is about what it hits."""
        await self.broker.ask(order(next(self.venue.ids), side, quantity, price, series=series, tif="I"))

    async def away(self, market, side, size, price, series=CALL):
        """Gives an away market a one-sided quote."""
        name = "bid" if side == "B" else "ask"
        await self.call("PUT", f"/api/away/{market}/{series}", {name: str(price), f"{name}_size": size})

    async def skip(self):
        """Passes over what the set-up has caused."""
        for wire in (self.broker, self.other, self.maker, self.top, self.depth):
            await wire.heard()

    async def resting(self, series=CALL):
        """The bids and the offers, each as (participant, size, book price, display price)."""
        book = await self.call("GET", f"/api/books/{series}")
        columns = ("participant", "size", "book_price", "display_price")
        return [[tuple(each[name] for name in columns) for each in book[side]] for side in ("bids", "asks")]
