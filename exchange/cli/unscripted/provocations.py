"""What is done to the program's orders, quotes and connections. The seed makes the choices."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import suppress
from decimal import Decimal
from functools import partial
from itertools import count
from random import Random
from typing import Any, Final, NamedTuple
from urllib.parse import quote

from bxsim.clients import ControlClient, ControlError
from bxsim.exchange.cli.unscripted.venue import RunVenue
from bxsim.exchange.inspection.audit.login import LoginAudit
from bxsim.exchange.inspection.audit.orders import OrderAudit
from bxsim.exchange.inspection.audit.session import SessionAudit
from bxsim.exchange.inspection.audit.sqf import SqfAudit
from bxsim.exchange.matching.terms import BUY, Routing
from bxsim.exchange.network.connection import Connection
from bxsim.exchange.network.faults import NO_FAULTS, Faults
from bxsim.exchange.network.server import Server

_CONTRA: Final = {"buy": "sell", "sell": "buy"}
_NO_MARKET: Final = "1.00"  # what a market order is offered in an empty series
_CENT: Final = Decimal("0.01")
_MOST_CLEARED: Final = 50  # orders ahead of the program's


class Target(NamedTuple):
    """Interest that the program has resting, or an order of the kind that it has lately sent."""

    series: str
    underlying: str
    side: str
    price: str
    size: int
    participant: str
    resting: bool = False
    order_id: int | None = None


class Provocations:
    def __init__(
        self, venue: RunVenue, server: Server, control: ControlClient, audit: SessionAudit, seed: int
    ) -> None:
        self._house = venue.house
        self._logins = {each.username.upper() for each in venue.logins}
        self._participants = {name for each in venue.logins for name in each.participants}
        self._markets = [each.name for each in venue.config.away_markets]
        self._server = server
        self._control = control
        self._audit = audit
        self._seed = seed
        self._random = Random(seed)
        self._undoing: list[tuple[float, Callable[[], Awaitable[object]]]] = []
        self._busted: set[int] = set()

    def audits(self) -> list[LoginAudit]:
        self._audit.read()
        return [
            each for each in self._audit.audits.values() if each.login in self._logins and each.connections
        ]

    def has_traded(self) -> bool:
        """Whether the program has sent an order or a quote."""
        return any(
            each.been_through["order accepted"] or each.been_through["quote"] for each in self.audits()
        )

    async def run(self, apart: float, end: float, ended: Callable[[], bool]) -> None:
        """Rounds of every provocation, `apart` seconds from each other. The first goes on beyond `end`."""
        deck = [
            self._partial_fill, self._partial_fill, self._split_fill, self._fill, self._route, self._cancel,
            self._purge, self._halt, self._bust, self._delay,
        ]  # fmt: skip
        shuffling, clock = Random(self._seed), asyncio.get_running_loop().time
        for round_ in count():
            # The cut comes last, since a program may not get over it.
            waiting = shuffling.sample(deck, len(deck))
            for tries in (waiting, impossible := [], [self._cut]):
                for provoke in tries:
                    if ended() or (round_ and clock() > end):
                        return
                    done = False
                    with suppress(ControlError):  # the market has moved since it was looked at
                        done = await provoke()
                    if not done and tries is waiting:
                        impossible.append(provoke)
                    await asyncio.sleep(apart if done else apart / 4)
                    await self.undo(clock())

    async def undo(self, now: float) -> None:
        """Ends what was to last until then."""
        due = [action for time, action in self._undoing if time <= now]
        self._undoing = [each for each in self._undoing if each[0] > now]
        for action in due:
            with suppress(ControlError):
                await action()

    # Each gives whether there was anything to do it to.

    async def _partial_fill(self) -> bool:
        target = await self._target(lambda each: each.size > 1)
        return target is not None and await self._trade(target, [self._random.randint(1, target.size // 2)])

    async def _split_fill(self) -> bool:
        target = await self._target(lambda each: each.size > 1)
        return target is not None and await self._trade(target, [max(target.size // 3, 1)] * 2)

    async def _fill(self) -> bool:
        target = await self._target()
        return target is not None and await self._trade(target, [target.size])

    async def _route(self) -> bool:
        """A slow away market betters the order's price, for a resting SRCH order or for the next to come."""
        tickets = self._server.sequencer.day.venue.tickets

        def routes_again(each: Target) -> bool:
            ticket = tickets.get(each.order_id or 0)
            return ticket is not None and ticket.instructions.routing is Routing.SRCH

        target = await self._target(routes_again) or await self._target(lambda each: not each.resting)
        if target is None:
            return False
        market, contra = self._random.choice(self._markets), "ask" if target.side == "buy" else "bid"
        await self._clear_the_way(target)
        await self._control.call("PATCH", f"/api/away/{market}", {"delay_ms": self._random.randint(50, 300)})
        price = max(Decimal(target.price) + (-_CENT if target.side == "buy" else _CENT), _CENT)
        away: dict[str, Any] = {contra: price, f"{contra}_size": target.size * 4}
        await self._control.away_quote(market, target.series, **away)
        self._later(1.5, partial(self._control.away_quote, market, target.series))
        return True

    async def _cancel(self) -> bool:
        target = await self._target(lambda each: each.order_id is not None)
        if target is not None:
            await self._control.call("DELETE", f"/api/orders/{target.order_id}")
        return target is not None

    async def _purge(self) -> bool:
        target = await self._target(lambda each: each.resting and each.order_id is None)
        if target is not None:
            await self._purge_quotes(target.participant, target.underlying)
        return target is not None

    async def _halt(self) -> bool:
        target = await self._target()
        symbol = self._server.sequencer.day.venue.products[0].symbol if target is None else target.underlying
        await self._control.halt(symbol)
        await asyncio.sleep(self._random.uniform(0.2, 0.6))
        await self._control.resume(symbol)
        return True

    async def _bust(self) -> bool:
        """Only where every port on which the program had a side of the trade tells of a bust."""
        audits = self.audits()
        for audit in audits:
            if "bust" in audit.EXPERIENCES and audit.ledger.latest is not None:
                number, change = audit.ledger.latest
                untold = [each for each in audits if "bust" not in each.EXPERIENCES]
                crosses = {
                    other.cross_id for each in untold for other in each.ledger.positions.get(number, ())
                }
                if change.cross_id not in self._busted | crosses:
                    self._busted.add(change.cross_id)
                    await self._control.call("POST", f"/api/trades/{change.cross_id}/bust")
                    return True
        return False

    async def _delay(self) -> bool:
        faults = Faults(delay_ms=self._random.randint(50, 300), split_bytes=self._random.choice((0, 61, 257)))
        places = {(each.login, each.port.name) for each in self._connections()}

        async def set_faults(faults: Faults) -> None:
            for login, port in places:
                self._server.set_faults(login, port, faults)

        await set_faults(faults)
        self._later(self._random.uniform(0.4, 0.8), partial(set_faults, NO_FAULTS))
        return bool(places)

    async def _cut(self) -> bool:
        connections = self._connections()
        for each in connections:
            each.cut_in_packet()

        async def cut_the_idle() -> None:
            for each in connections:
                if not each.closing:
                    each.cut()
                    each.leave()

        self._later(1, cut_the_idle)
        if self._random.random() < 0.5:  # or else it is the answer to the next request that is cut
            await self._partial_fill()
        return bool(connections)

    # The means

    def _later(self, seconds: float, action: Callable[[], Awaitable[object]]) -> None:
        self._undoing.append((asyncio.get_running_loop().time() + seconds, action))

    def _connections(self) -> list[Connection]:
        connections = self._server.connections.values()
        return [each for each in connections if each.login in self._logins and not each.closing]

    async def _target(self, suits: Callable[[Target], bool] = lambda _: True) -> Target | None:
        """Resting interest, if any suits."""
        instruments = self._server.sequencer.day.venue.instruments
        numbers: list[int] = []
        lately: list[Target] = []
        for audit in self.audits():
            if isinstance(audit, SqfAudit):
                numbers += audit.latest_series
            for order in audit.latest_orders if isinstance(audit, OrderAudit) else ():
                numbers.append(order.instrument_id)
                if (instrument := instruments.get(order.instrument_id)) is not None:
                    side = "buy" if order.side == BUY else "sell"
                    price = f"{Decimal(order.price).scaleb(-2)}" if order.price else ""
                    names = instrument.name, instrument.product.symbol
                    lately.append(Target(*names, side, price, order.quantity, order.participant))
        numbers = [each for each in dict.fromkeys(numbers) if each in instruments]
        for number in self._random.sample(numbers, len(numbers)):
            series, underlying = str(instruments[number].symbol), instruments[number].product.symbol
            book = await self._control.book(series)
            resting = [
                Target(
                    series, underlying, each["side"], each["book_price"], each["size"], each["participant"],
                    True, each["order_id"],
                )
                for each in book["bids"] + book["asks"]
                if each["participant"] in self._participants
            ]  # fmt: skip
            if suiting := list(filter(suits, resting)):
                side = self._random.choice(suiting).side
                return next(each for each in suiting if each.side == side)
        target = next(filter(suits, reversed(lately)), None)
        if target is not None and not target.price:
            nbbo = (await self._control.book(target.series))["nbbo"]
            target = target._replace(price=nbbo["ask" if target.side == "buy" else "bid"] or _NO_MARKET)
        return target

    async def _trade(self, target: Target, sizes: list[int]) -> bool:
        """With resting interest at once. Otherwise the house's orders wait for the program's next."""
        await self._clear_the_way(target)
        for size in sizes:
            order = {
                "login": self._house,
                "series": target.series,
                "side": _CONTRA[target.side],
                "quantity": size,
                "price": target.price,
                "tif": "ioc" if target.resting else "day",
            }
            await self._control.call("POST", "/api/orders", order)
        return True

    async def _clear_the_way(self, target: Target) -> None:
        """Takes off the market whatever of the others' would trade ahead of the program."""
        book = await self._control.book(target.series)
        own, sign = ("bid", 1) if target.side == "buy" else ("ask", -1)

        def is_ahead(price: str | None) -> bool:
            return price is not None and sign * Decimal(price) >= sign * Decimal(target.price)

        others = [each for each in book[f"{own}s"] if each["participant"] not in self._participants]
        for each in [each for each in others if is_ahead(each["book_price"])][:_MOST_CLEARED]:
            if each["order_id"] is None:
                await self._purge_quotes(each["participant"], target.underlying)
            else:
                await self._control.call("DELETE", f"/api/orders/{each['order_id']}")
        for market, away in book["away"].items():
            if is_ahead(away[own]):
                await self._control.away_quote(market, target.series)

    async def _purge_quotes(self, participant: str, symbol: str) -> None:
        path = f"/api/participants/{quote(participant, safe='')}/purge"
        await self._control.call("POST", path, {"symbol": symbol})
