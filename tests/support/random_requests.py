"""Seeded requests over all three series, some of them invalid or too late."""

from decimal import Decimal

from bxsim.protocol import otto, sqf
from tests.support.otto_messages import amended, cancel, mass_cancel, order, replace
from tests.support.small_venue import ABC, ABC_CALL, CALL, MARKET_MAKERS, PUT, SMALL, XYZ_CALL, XYZ_PUT
from tests.support.sqf_messages import EMPTY, block, purge, quote, sweep

SERIES = [XYZ_CALL, XYZ_PUT, ABC]
SYMBOLS = dict(zip(SERIES, (CALL, PUT, ABC_CALL), strict=True))
VENUE = {
    "venue": {"start": "09:29:59", "atr": [{"at_least": "0", "range": "0.06"}], "atr_instances": 2},
    "away_markets": [{"name": "CBOE", "delay_ms": 150, "fill_percent": 50}, {"name": "ISE", "sweeps": True}],
    "participants": [
        {**each, "risk": {"interval_ms": 500, "percentage": 150}} if each["id"] in MARKET_MAKERS else each
        for each in SMALL["participants"]
    ],
}


class Flow:
    def __init__(self, random):
        self.random = random
        self.count = 0
        self.orders = []

    def price(self):
        """Around 3.00, where ABC's increment changes."""
        return Decimal(self.random.randint(288, 312)) / 100

    def size(self):
        return self.random.choice([1, 3, 5, 10, 20, 50, 70_000])

    def otto_request(self):
        random = self.random
        self.count += 1
        chance = random.random()
        if chance < 0.6 or not self.orders:
            self.orders.append(self._order())
            return self.orders[-1]
        old = random.choice(self.orders[-12:])
        if chance < 0.75:
            return cancel(old)
        if chance < 0.98:
            price = self.price() if random.random() < 0.5 else old.price
            self.orders.append(amended(old, self.count, price, quantity=random.choice([0, 2, 4, 8, 30])))
            return replace(old, self.orders[-1])
        return mass_cancel(str(self.count), "I", old.firm_id, instrument_id=old.instrument_id)

    def sqf_request(self):
        random = self.random
        badge, chance = random.choice(MARKET_MAKERS), random.random()
        if chance < 0.05:
            return purge(random.choice(["XYZ", "ABC", "*"]), badge)
        if chance < 0.15:
            return sweep(random.choice("BS"), self.size(), self.price(), badge, random.choice(SERIES))
        quotes = [self._quote() for _ in range(random.randint(1, 3))]
        return block(*quotes, badge=badge, form=random.choice([sqf.QuoteBlock, sqf.QuoteBlockDetailed]))

    def _order(self):
        choice = self.random.choice
        return order(
            self.count,
            choice("BS"),
            self.size(),
            None if self.random.random() < 0.05 else self.price(),
            choice(MARKET_MAKERS),
            choice(SERIES),
            otto.NewOrderRoutable,
            routing=choice("NNKH"),
            tif=choice("DDDDGIF"),
            iso=choice("NNNNNNNI"),
            capacity=choice("CCPFM"),
        )

    def _quote(self):
        random = self.random
        bid = Decimal(random.randrange(285, 311, 5)) / 100
        sides = [(self.size(), bid), (self.size(), bid + Decimal(random.choice([0, 5, 5, 10, 15])) / 100)]
        sides = [EMPTY if random.random() < 0.15 else side for side in sides]
        return quote(*sides, random.choice(SERIES), reentry=random.choice("NR"))


async def staff_acts(floor, flow):
    random = flow.random
    chance = random.random()
    if chance < 0.5:
        bid = flow.price() - Decimal("0.05")
        sizes = {"bid_size": random.choice([0, 10, 40]), "ask_size": random.choice([0, 10, 40])}
        path = f"/api/away/{random.choice(['CBOE', 'ISE'])}/{random.choice(list(SYMBOLS.values()))}"
        await floor.call("PUT", path, {"bid": str(bid), "ask": str(bid + Decimal("0.10")), **sizes})
    elif chance < 0.7:
        action = random.choice(["halt", "resume", "resume", "resume"])
        await floor.call("POST", f"/api/classes/{random.choice(['XYZ', 'ABC'])}/{action}")
    await floor.advance(random.choice([0, 50, 100, 250]))
