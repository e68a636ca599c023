"""A broker, whose customers take, rest, route and now and then raid a class."""

from contextlib import suppress
from typing import Any, Final, Literal

from bxsim.clients import ControlClient, ControlError, OrderClient, Rejected, UnknownSeries
from bxsim.clients.bots.firm import Firm
from bxsim.clients.bots.market import LiveClass, Market, Option
from bxsim.clients.bots.plan import Account, Plan
from bxsim.clients.bots.pricing import in_dollars, two_sided
from bxsim.protocol import otto

MOST_OPEN: Final = 40  # orders; beyond these the oldest are cancelled

_Side = Literal["buy", "sell"]
_SIDES: Final[tuple[_Side, _Side]] = ("buy", "sell")
_QUANTITIES: Final = (1, 1, 1, 2, 2, 3, 5, 5, 10, 10, 20)
_CAPACITIES: Final = ("customer",) * 6 + ("professional", "firm")
_RAIDED: Final = 12  # series


class Broker(Firm[OrderClient]):
    _ROLE = "broker"

    def __init__(self, account: Account, plan: Plan, market: Market, control: ControlClient) -> None:
        super().__init__(OrderClient, account, plan, market)
        self._control = control
        self._opened: set[str] = set()  # the classes in which it has sent a first order

    async def act(self) -> None:
        client, random, pace = await self.client(), self._random, self._plan.pace
        classes = [each for each in self._market.classes.values() if each.trading and each.options]
        if not classes:
            return
        # A halt, the close, a delisting or the kill switch can come at any moment. It costs this step.
        with suppress(Rejected, UnknownSeries):
            for live in classes:
                if live.symbol not in self._opened:  # so that a new market has trades at once
                    self._opened.add(live.symbol)
                    for side in _SIDES:  # in the series that the console shows first
                        await self._take(client, live.at_the_money(), side, 1, may_rest=False, here=True)
            for _ in range(int(pace.orders * pace.step + random.random())):
                await self._order(client, random.choice(classes))
            if random.random() < pace.step / pace.raid_every:
                await self._raid(client, random.choice(classes))
        await self._cancel_oldest(client)

    async def _order(self, client: OrderClient, live: LiveClass) -> None:
        random = self._random
        (option,), side = live.favourites(random, 1), random.choice(_SIDES)
        quantity, kind = random.choice(_QUANTITIES), random.random()
        if not option.has_bid:
            side = "buy"
        if len(client.open_orders) >= 2 * MOST_OPEN:  # cancels are waiting for away markets
            await self._take(client, option, side, quantity, may_rest=False)
        elif kind < 0.6 or not option.has_bid:
            await self._take(client, option, side, quantity)
        elif kind < 0.7:
            await client.order(side, option.symbol, quantity, "market", routing="seek")
        else:
            bid, ask = two_sided(live.mpv, option.value, option.edge * random.uniform(0.3, 1.5))
            await client.order(
                side,
                option.symbol,
                quantity,
                in_dollars(bid if side == "buy" else ask),
                routing="srch" if random.random() < 0.3 else "dnr",
                capacity=random.choice(_CAPACITIES),
            )

    async def _take(
        self,
        client: OrderClient,
        option: Option,
        side: _Side,
        quantity: int | None,
        may_rest: bool = True,
        here: bool = False,
    ) -> None:
        """At our best price, by way of a better away price. With no quantity it takes all that shows.

        `here`: it trades on this exchange even so, as a sweep order.
        """
        book, contra = await self._book(option), "ask" if side == "buy" else "bid"
        if book is None or (price := book["bbo"][contra] or book["nbbo"][contra]) is None:
            return
        routes = may_rest and book["bbo"][contra] != book["nbbo"][contra]
        await client.order(
            side,
            option.symbol,
            quantity or book["bbo"][f"{contra}_size"] or 1,
            price,
            tif="day" if routes else "ioc",
            routing="seek" if routes else "dnr",
            iso=here,
            capacity=self._random.choice(_CAPACITIES),
            to_close=self._random.random() < 0.4,
        )

    async def _raid(self, client: OrderClient, live: LiveClass) -> None:
        """One side of many series at once: what the market makers' thresholds are for."""
        side = self._random.choice(_SIDES)
        for option in dict.fromkeys(live.favourites(self._random, _RAIDED)):
            await self._take(client, option, side, None, may_rest=False)

    async def _book(self, option: Option) -> Any:
        try:
            return await self._control.book(option.symbol)
        except ControlError as error:
            if error.status != 404:  # it has just been delisted
                raise
            return None

    async def _cancel_oldest(self, client: OrderClient) -> None:
        for order in list(client.open_orders.values())[:-MOST_OPEN]:
            if not order.pending:  # not awaited: the reply could be an away market's delay in coming
                await client.send(otto.CancelOrder(firm_id=order.participant, cl_ord_id=order.id))

    def _connected(self) -> None:
        self._opened.clear()
