"""What no port tells a client, and so it asks the control API, if it has the token. No answer is no error."""

from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from typing import Any, Final
from urllib.parse import quote

from bxsim.clients.address import Address
from bxsim.clients.control import ControlClient, token_for
from bxsim.clients.errors import ClientError
from bxsim.clients.order import Order
from bxsim.clients.order_terms import TIFS

ADVANCE: Final = "ControlClient.advance(ms) moves it"


class Inquiries:
    def __init__(self, address: Callable[[], Address], timeout: float) -> None:
        self._address = address
        self._timeout = timeout
        self._clock: str | None = None

    async def carried_orders(self, user: str, port: str) -> tuple[str, list[Order]] | None:
        """The session's name, and the login's orders as they stood when it began."""
        reply = await self._get(f"/api/logins/{quote(user.strip(), safe='')}/carried-orders")
        if reply is None:
            return None
        return reply["session"], [_order(each) for each in reply["orders"] if each["port"] == port]

    async def clock_is_manual(self) -> bool | None:
        if self._clock is None:
            self._clock = (await self._get("/api/clock") or {}).get("clock", "")
        return self._clock == "manual" if self._clock else None

    async def why_stalled(self, order: Order) -> str:
        """Empty, unless the order waits for something that only the clock brings."""
        manual = await self.clock_is_manual()
        if manual is False:
            return ""
        book = await self._get(f"/api/books/{order.symbol}") if manual else None
        own = [
            interest
            for interest in (book["bids"] + book["asks"] if book else ())
            if interest["participant"] == order.participant and interest["side"] == order.side
        ]
        if order.pending or any(interest["away_size"] for interest in own):
            what = "an away market's answer"
        elif any(interest["timers"] for interest in own):
            what = "a timer"
        elif order.tif in ("I", "F") or (book and book["state"] == "pre_open"):
            what = "the opening"
        elif book and not own:
            what = "an away market's answer"
        elif not manual and order._routable:
            what = "a trade or its Route Timer"
        else:
            return ""
        clock = "the manual clock stands still" if manual else "a manual clock would stand still"
        return f"order {order.id} waits for {what}, and {clock}: {ADVANCE}"

    async def _get(self, path: str) -> dict[str, Any] | None:
        with suppress(ClientError, ValueError):
            if token_for(self._address()):
                async with ControlClient(self._address(), timeout=self._timeout) as control:
                    reply = await control.call("GET", path)
                return reply if isinstance(reply, dict) else None
        return None


def _order(listed: dict[str, Any]) -> Order:
    return Order(
        id=listed["cl_ord_id"],
        order_id=listed["order_id"],
        participant=listed["participant"],
        symbol=listed["series"],
        side=listed["side"],
        quantity=listed["quantity"],
        open=listed["quantity"] - listed["executed"],
        price=None if listed["price"] == "market" else Decimal(listed["price"]),
        tif=TIFS[listed["tif"]],
        account=listed["account"],
        filled_earlier=listed["executed"],
    )
