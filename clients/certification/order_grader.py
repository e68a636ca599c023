"""Judges orders, replaces and cancels, whichever protocol carries them.

The steps give their terms by OTTO's names and codes. Each protocol says how it spells them.
"""

from abc import abstractmethod
from collections.abc import Awaitable, Callable, Mapping, Sequence
from decimal import Decimal
from typing import Any, ClassVar, Final

from bxsim.clients.certification import graded_venue
from bxsim.clients.certification.graded_venue import CALL, PARTICIPANT, PUT
from bxsim.clients.certification.grader import Grader, LeftOut, R, Stage, Unplayable
from bxsim.clients.certification.script import Check
from bxsim.clients.certification.transcript import Failure
from bxsim.clients.order_client import OrderClient

Terms = Mapping[str, Any]

# What an order has unless the script says otherwise. A form that lacks one of these fields means the same.
PLAIN: Final = {"side": "B", "tif": "D", "iso": "N", "min_qty": 0, "auction_type": "N", "routing": "N"}
_MOST_TRADES: Final = 500


def order(quantity: int, price: str, series: str = CALL, **terms: object) -> Terms:
    kind, limit = ("M", "0.00") if price == "market" else ("L", price)
    given = {"series": series, "quantity": quantity, "order_type": kind, "price": Decimal(limit)}
    return {"kind": "order", **given, **PLAIN, **terms}


class OrderGrader(Grader[R]):
    hints: ClassVar[Mapping[str, str]] = {}  # by check, in the protocol's own words

    def __init__(self, stage: Stage) -> None:
        super().__init__(stage)
        self.chain: list[str] = []  # the ids of the last order and its replaces
        self.offered_away = 0
        self.counts_busts = True
        self._ids: set[str] = set()

    # What a protocol fills in.

    @abstractmethod
    def terms(self, request: R) -> Terms:
        """With the protocol's own codes. `kind` is "order", "replace", "cancel" or the message's name."""

    @abstractmethod
    def spelled(self, kind: str, name: str, value: object) -> tuple[str, object]:
        """A term as the protocol's field and its value there."""

    @abstractmethod
    def reuses_id(self, request: R) -> bool: ...

    @abstractmethod
    async def submit(self, request: R) -> str:
        """Lets the request through and waits for its answer. Gives the cause, if it was rejected."""

    @abstractmethod
    def lose_next_acceptance(self) -> None:
        """Stops delivery there, until `resume` cuts the connection."""

    @abstractmethod
    async def resume(self, meanwhile: Callable[[], Awaitable[object]] | None = None) -> object: ...

    async def open_for_orders(self) -> None:
        """Gives the cue for the first order."""

    # The market.

    async def prepare(self) -> None:
        for series, offer in ((CALL, "1.10"), (PUT, "2.00")):
            await self.house.sell(series, 1000, offer)
            await self.house.buy(series, 1000, "0.50")

    async def open_orders(self) -> list[dict[str, Any]]:
        """The program's, as the exchange has them, newest first."""
        reply = await self.control.call("GET", f"/api/orders?login={graded_venue.USER}")
        return list(reply["orders"])

    async def working(self) -> dict[str, Any]:
        """The order that an earlier step has left open."""
        if not (orders := await self.open_orders()):
            raise Unplayable
        return orders[-1]

    async def trades(self, series: str) -> list[dict[str, Any]]:
        path = f"/api/series/{series}/trades?limit={_MOST_TRADES}"
        trades: list[dict[str, Any]] = await self.control.call("GET", path)
        return trades

    async def traded(self, series: str, parties: str) -> int:
        """The contracts that the firm has among the "buyers" or the "sellers"."""
        return sum(
            party["quantity"]
            for trade in await self.trades(series)
            for party in trade[parties]
            if party["participant"] == PARTICIPANT and not (trade["busted"] and self.counts_busts)
        )

    async def execute(self, quantity: int) -> int:
        """Trades with the working order, but leaves some of it open. Gives what has traded."""
        working = await self.working()
        if quantity := min(quantity, working["open"] - 1):
            await self._take(working, quantity)
        return quantity

    async def fill(self) -> None:
        """Ends the program's open orders: with a fill, if the market allows it."""
        orders = await self.open_orders()
        for each in orders:
            await self._take(each, each["open"])
        if orders:
            await self.clear()

    async def _take(self, working: dict[str, Any], quantity: int) -> None:
        side: Any = "sell" if working["side"] == "buy" else "buy"
        await self.trade(side, working["series"], quantity, working["price"])

    async def clear(self) -> None:
        """Cancels what the program has open against the script, so that later steps find their market."""
        if await self.open_orders():
            await self.kill_switch()

    async def kill_switch(self) -> None:
        self.note("throws the firm's kill switch, and releases it")
        login = graded_venue.STAFF, graded_venue.HOUSE_PASSWORD
        async with OrderClient(self.stage.address, *login, participant=PARTICIPANT) as staff:
            await staff.kill_switch()
        await self.control.call("POST", f"/api/participants/{PARTICIPANT}/release")

    # Requests.

    async def harmless(self, request: R) -> str:
        terms = self.terms(request)
        if terms["kind"] not in ("cancel", "MassCancel"):
            return ""
        if not await self.open_orders():
            return "no order is open"
        return "that order has ended" if terms.get("target") in self._ids - set(self.chain) else ""

    def differences(self, request: R, wanted: Terms) -> dict[str, str]:
        actual, kind = self.terms(request), wanted["kind"]
        if actual["kind"] != kind:
            return {"kind": request.name}
        found = {}
        for name, value in {"firm_id": PARTICIPANT, **wanted}.items():
            field, right = self.spelled(kind, name, value)
            if actual.get(name, right) != right:
                found[name] = f"{field} {_shown(actual[name])}, not {_shown(right)}"
        return found

    async def expect(self, wanted: Terms, hint: str = "", computed: bool = False) -> R:
        """The request that the step asks for, or the program's attempt at it, which is then a flaw.

        `computed` says that the program works the quantity out, so that no other step's is to be suspected.
        """
        what, hint = wanted["kind"], self.hints.get(self.attempt.name, hint)
        while True:
            request = await self.peek(f"no {what} came. {hint}")
            wrong = self.differences(request, wanted)
            foreign = bool(wrong) and not (computed and wrong.keys() == {"quantity"})
            if foreign and (step := self._step_of(request, self.attempt.later)):
                raise LeftOut(f"No {what} came: the program went on to {step}. {hint}")
            self.take()
            if foreign and (step := self._step_of(request, self.attempt.missed)):
                self.note(f"lets {request.name} through, as it belongs to {step}")
                await self._let_through(request, self.fill)
                continue
            self.inspect(request)
            if "kind" in wrong:
                self.flaw(f"The program sent {request.name} in place of the {what}. {hint}")
            elif wrong:
                self.flaw(f"The {what} has {'; '.join(wrong.values())}. {hint}")
            if "kind" not in wrong and not wrong.keys() >= {"quantity", "price"}:
                return request
            # It is nothing like the step's request, which may be still to come.
            await self._let_through(request, self.clear)
            self.stalled = True

    def _step_of(self, request: R, checks: Sequence[Check]) -> str:
        return next(
            (each.name for each in checks if each.opens and not self.differences(request, each.opens)), ""
        )

    async def _let_through(self, request: R, end_order: Callable[[], Awaitable[None]]) -> None:
        """Ends the order that the request leaves, unless that would end one that the script needs."""
        needed = await self.open_orders()
        await self.submit(request)
        if not needed:
            await end_order()

    def inspect(self, request: R) -> None:
        """Looks for what is wrong with a request in any step."""
        if self.reuses_id(request):
            raise Failure(
                f"The id {self.terms(request)['id']!r} has been used already, so the exchange would drop "
                "this request silently. Give each request a new id, even after a Reject."
            )

    async def accept(self, request: R) -> None:
        """Lets the request through, which the exchange must not reject."""
        terms = self.terms(request)
        if cause := await self.submit(request):
            hint = self.hints.get(self.attempt.name, "")
            raise Failure(f"The exchange rejected {request.name}: {cause}. {hint}")
        if terms["kind"] != "cancel":
            self.chain = [*(self.chain if terms["kind"] == "replace" else ()), terms["id"]]
            self._ids.add(terms["id"])

    async def new_order(self, wanted: Terms, hint: str = "", computed: bool = False) -> R:
        """Expects an order that the script sends with no other open."""
        request = await self.expect(wanted, hint, computed)
        await self.clear()
        return request

    async def order(self, wanted: Terms, hint: str = "", computed: bool = False) -> None:
        await self.accept(await self.new_order(wanted, hint, computed))

    async def cancel(self, hint: str) -> None:
        await self.working()
        request = await self.expect({"kind": "cancel", "target": self.chain[-1]}, hint)
        try:
            await self.accept(request)
        finally:
            await self.clear()


def _shown(value: object) -> str:
    return repr(value) if isinstance(value, str) else str(value)
