"""Every kind of command, in random order."""

from random import Random

from bxsim.exchange.matching import commands
from bxsim.exchange.matching.settings import NICKEL, PENNY, PENNY_ALL, Registration, Risk
from bxsim.exchange.matching.terms import (
    BUY,
    SELL,
    CancelReason,
    Phase,
    PostOnly,
    PurgeReason,
    Routing,
    TimeInForce,
)
from tests.matching.harness import CALL, EMPTY, MARKET, NO_RISK, PUT, Market

MAKERS = ("L", "M", "M1", "M2")
AWAY = ("CBOE", "ISE", "BOX")


class Flow:
    """A day in one class, crowded around one price so that the rules meet each other."""

    def __init__(self, seed, centre=None, new_market=Market):
        self.random = random = Random(seed)
        self.mpv = random.choice([PENNY_ALL, PENNY, NICKEL])
        self.centre = centre or random.choice(
            [8, 110, 110, 300]
        )  # near zero, and where the increment changes
        self.width = random.choice([4, 8]) * self.mpv.below
        self.in_turmoil = random.random() < 0.3
        step = self.mpv.below
        self.market = new_market(
            phase=random.choice([Phase.PRE_OPEN, Phase.OPEN]),
            pro_rata=random.random() < 0.5,
            mpv=self.mpv,
            market_makers=tuple(
                Registration(name, "M" if name == "M1" else name, self.risk()) for name in MAKERS
            ),
            atr=random.choice([(), ((0, step),), ((0, 2 * step), (300, 13)), ((0, 3),)]),
            atr_instances=random.choice([1, 2, 5]),
            route_timer_ms=random.choice([100, 200, 300]),
            market_order_spread=random.choice([10, 500]),
        )
        for _ in range(3):
            self.away_behaviour()

    def run(self, steps):
        """Yields each step's events. The day ends with a close, and time for the last away answers."""
        actions = {
            self.order: 30,
            self.crowd: 4,
            self.quote: 12,
            self.away_quote: 16,
            self.wait: 16,
            self.replace: 8,
            self.cancel: 4,
            self.mass_cancel: 0.5,
            self.away_behaviour: 1,
            self.purge: 0.5,
            self.halt: 4 if self.in_turmoil else 0.5,
            self.open: 6,
            self.relist: 0.1,
        }
        for action in self.random.choices(list(actions), list(actions.values()), k=steps):
            self.market.events = []
            action()
            yield self.market.events
        self.market.close()
        yield self.market.events
        self.market.wait(1000)
        yield self.market.events

    def order(self):
        random = self.random
        side, quantity = random.choice([BUY, SELL]), self.size()
        order = self.market.order(
            self.name(random.choice(["C", "C", "C", "P", "F", "L", *MAKERS])),
            side,
            quantity,
            self.limit(side),
            self.series(),
            tif=random.choices(list(TimeInForce), [12, 4, 2, 1, 0.5])[0],
            min_quantity=random.randint(1, quantity) if random.random() < 0.08 else 0,
            iso=random.random() < 0.06,
            routing=random.choice(list(Routing)),
            login=random.choice("ab"),
        )
        if random.random() < 0.2 and order.price and order.tif is TimeInForce.DAY:
            order.post_only = random.choice(list(PostOnly))
            order.min_quantity, order.iso, order.routing = 0, False, Routing.DNR
        self.market.send(order)

    def crowd(self):
        """Interest gathers at our best price, an away market moves across it, and an order takes some."""
        random, market = self.random, self.market
        side, step = random.choice([BUY, SELL]), self.mpv.below
        price = market.audit.feed.best(CALL, side)[0] or self.price()
        events = []

        def away(to):
            quote = (5, max(1, to))
            market.away("BOX", *((EMPTY, quote) if side == BUY else (quote, EMPTY)))
            events.extend(market.events)

        def order(participant, side, quantity, limit):
            market.send(market.order(self.name(participant), side, quantity, max(1, limit)))
            events.extend(market.events)

        moving = random.random() < 0.5
        if moving:
            away(price)
        for participant in random.sample(["C", "C", "C", "F", "M", "M2", "L", "L", "L"], 6):
            order(participant, side, random.randint(1, 8), price + side * random.randint(0, 1))
        if moving:
            away(price + side * step)
            away(price)
        order("F", -side, random.randint(6, 30), price - side * step)
        market.events = events

    def replace(self):
        name, order = self.target()
        if order is None:
            self.market.replace(name, self.name("R"), 5, self.centre)
            return
        same = self.random.random() < 0.5 and abs(order.limit) < 1000
        if order.post_only:  # it stays a day order with a limit
            self.market.replace(name, self.name("R"), self.size(), abs(order.limit) if same else self.price())
            return
        self.market.replace(
            name,
            self.name("R"),
            self.random.choice([self.size(), order.entered, max(1, order.entered - 1)]),
            abs(order.limit) if same else self.limit(order.side),
            tif=self.random.choices(list(TimeInForce), [12, 4, 1, 1, 0])[0],
            invalid=self.random.random() < 0.05,
            original_stands=self.random.random() < 0.5,
        )

    def cancel(self):
        replacements = list(self.market.audit.ledger.pending_replaces)
        if replacements and self.random.random() < 0.7:
            self.market.cancel(self.market.wording.names[self.random.choice(replacements)])
        else:
            self.market.cancel(self.target()[0])

    def mass_cancel(self):
        reason = self.random.choice([CancelReason.USER, CancelReason.DISCONNECT])
        self.market.send(commands.MassCancel(reason, self.random.choice("ab")))

    def quote(self):
        name, series = self.random.choice(MAKERS), self.series()
        sides = self.two_sides()
        for index, side in enumerate((BUY, SELL)):
            last = self.market.audit.ledger.quotes.get((name, series, side))
            if last is not None and self.random.random() < 0.3:
                sides[index] = (self.random.randint(0, last.open + 1), abs(last.limit))
        self.market.quote(name, *sides, series, reentry=self.random.random() < 0.5)

    def purge(self):
        name = self.random.choice(MAKERS)
        self.market.send(commands.Purge(name, self.random.choice([PurgeReason.USER, PurgeReason.DISCONNECT])))

    def away_quote(self):
        on_increment = self.random.random() < 0.9
        self.market.away(self.random.choice(AWAY), *self.two_sides(on_increment), self.series())

    def away_behaviour(self):
        self.market.set_away_market(
            self.random.choice(AWAY),
            delay_ms=self.random.choice([0, 50, 400]),
            fill_percent=self.random.choice([100, 100, 50, 0]),
            sweeps=self.random.random() < 0.25,
        )

    def wait(self):
        self.market.wait(self.random.choice([20, 50, 100, 200, 250]))

    def halt(self):
        self.market.halt()

    def open(self):
        if self.market.engine.state.phase is Phase.PRE_OPEN and self.random.random() < 0.7:
            self.market.open()
        else:
            self.market.resume()

    def relist(self):
        self.market.send(commands.DelistSeries(PUT))
        self.market.send(commands.ListSeries(puts=(PUT,)))

    def target(self):
        """An order to change, by preference one with contracts away, and now and then a finished one."""
        orders = self.market.audit.ledger.orders
        live = [key for key, each in orders.items() for _ in range(8 if each.away else 1)]
        if not live or self.random.random() < 0.05:
            return self.random.choice([*self.market.ids, "unknown"]), None
        order_id = self.random.choice(live)
        return self.market.wording.names[order_id], orders[order_id]

    def name(self, participant):
        return f"{participant}.{len(self.market.ids)}"

    def series(self):
        return PUT if self.random.random() < 0.1 else CALL

    def size(self):
        return self.random.randint(1, self.random.choice([6, 30]))

    def price(self, lean=0):
        return max(1, self.centre + lean + self.random.randint(-self.width, self.width))

    def limit(self, side):
        return MARKET if self.random.random() < 0.06 else self.price(side * self.width // 4)

    def two_sides(self, on_increment=True):
        bid = self.price(-self.width // 2)
        ask = bid + self.random.randint(1, 2 * self.width)
        if on_increment:
            bid -= bid % self.increment(bid)
            ask += -ask % self.increment(ask)
        return [
            (self.size(), price) if price and self.random.random() < 0.8 else EMPTY for price in (bid, ask)
        ]

    def increment(self, price):
        return self.mpv.below if price < 300 else self.mpv.above

    def risk(self):
        return self.random.choice([NO_RISK, Risk(500, percentage=100), Risk(1000, volume=20)])
