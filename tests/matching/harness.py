"""One class to test against. Each call returns its trading events as lines, and leaves the rest in `shown`.

Prices are cents. A name's first letter is its capacity: C a Public Customer, P a Professional, M a market
maker, L the LMM, anything else a firm. "M.a" and "M.b" are two orders of the participant M.
"""

from bxsim.exchange.matching import commands
from bxsim.exchange.matching.engine import Engine
from bxsim.exchange.matching.events import TimerStarted
from bxsim.exchange.matching.settings import AwayMarket, ClassSettings, Registration, Risk
from bxsim.exchange.matching.terms import BUY, NS_PER_MS, SELL, Capacity, Phase
from tests.matching.audit import Audit
from tests.matching.wording import Wording

CALL, CALL_2, PUT, PUT_2 = 1, 2, 3, 4
MARKET = 0  # a market order's price
EMPTY = (0, 0)  # a side of a quote is (size, price)
NO_RISK = Risk(1000, volume=1_000_000)

_CAPACITIES = {
    "C": Capacity.PUBLIC_CUSTOMER,
    "P": Capacity.PROFESSIONAL,
    "M": Capacity.MARKET_MAKER,
    "L": Capacity.MARKET_MAKER,
}
_SETTINGS = {
    "lmm": "L",
    "market_makers": tuple(Registration(name, name, NO_RISK) for name in ("L", "M", "M1", "M2", "M3", "M4")),
    "away_markets": (AwayMarket("CBOE"), AwayMarket("ISE"), AwayMarket("BOX")),
}


def capacity_of(name):
    return _CAPACITIES.get(name[0], Capacity.FIRM)


class Market:
    """Every command also goes through the audit, so each test holds the engine's invariants as well."""

    def __init__(self, mirrored=False, phase=Phase.OPEN, **settings):
        self.engine = Engine(ClassSettings(**_SETTINGS | settings))
        self.audit = Audit(self.engine)
        self.wording = Wording(mirrored)
        self.now = 0
        self.ids = {}  # by name
        self.timers = {}  # when each is due; the engine ignores those that it has voided
        self.send(commands.ListSeries(calls=(CALL, CALL_2), puts=(PUT, PUT_2)))
        self.begin(phase)

    def buy(self, name, quantity, price, **terms):
        return self.send(self.order(name, BUY, quantity, price, **terms))

    def sell(self, name, quantity, price, **terms):
        return self.send(self.order(name, SELL, quantity, price, **terms))

    def order(self, name, side, quantity, price, series=CALL, **terms):
        terms.setdefault("capacity", capacity_of(name))
        participant = name.partition(".")[0]
        side, price = self.wording.side(side), self.wording.price(price)
        return commands.NewOrder(self._id(name), series, participant, side, price, quantity, **terms)

    def cancel(self, name):
        return self.send(commands.CancelOrder(self._id(name)))

    def replace(self, name, new_name, quantity, price, **terms):
        price = self.wording.price(price)
        return self.send(commands.ReplaceOrder(self._id(name), self._id(new_name), price, quantity, **terms))

    def quote(self, name, bid=EMPTY, ask=EMPTY, series=CALL, **terms):
        return self.send(commands.NewQuote(series, name, *self._sides(bid, ask), **terms))

    def away(self, name, bid=EMPTY, ask=EMPTY, series=CALL):
        return self.send(commands.AwayQuote(series, name, *self._sides(bid, ask)))

    def set_away_market(self, name, **behaviour):
        return self.send(commands.SetAwayMarket(AwayMarket(name, **behaviour)))

    def begin(self, phase):
        return self.send(commands.BeginPhase(phase))

    def open(self):
        return self.begin(Phase.OPEN)

    def close(self):
        return self.begin(Phase.CLOSED)

    def halt(self):
        return self.send(commands.Halt())

    def resume(self):
        return self.send(commands.Resume())

    def send(self, command):
        self._start()
        self._handle(command)
        return self.lines

    def wait(self, ms=0, ns=0):
        """Moves the clock. A timer that is due at exactly the new time fires."""
        self._start()
        end = self.now + ms * NS_PER_MS + ns
        while self.timers and min(self.timers.values()) <= end:
            timer = min(self.timers, key=self.timers.get)
            self.now = self.timers.pop(timer)
            self._handle(commands.TimerExpired(timer))
        self.now = end
        return self.lines

    @property
    def top(self):
        """What Top of Market last said of the first call."""
        return self.wording.top(self.audit.feed.tops.get(CALL))

    def _start(self):
        self.events, self.lines, self.shown = [], [], []

    def _handle(self, command):
        events = self.engine.handle(command, self.now)
        self.events += events
        for event in events:
            if isinstance(event, TimerStarted):
                self.timers[event.timer] = self.now + event.delay_ms * NS_PER_MS
        self.wording.learn_references(self.engine, events)
        self.lines += self.wording.trading(events)
        self.shown += self.wording.display(events)
        self.audit.check(command, events)

    def _id(self, name):
        order_id = self.ids.setdefault(name, len(self.ids) + 1)
        self.wording.names[order_id] = name
        return order_id

    def _sides(self, bid, ask):
        if self.wording.mirrored:
            bid, ask = ask, bid
        return self.wording.price(bid[1]), bid[0], self.wording.price(ask[1]), ask[0]
