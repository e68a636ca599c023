"""The orders suite, on OTTO."""

from decimal import Decimal
from typing import Any

from bxsim.clients.certification import graded_venue
from bxsim.clients.certification.graded_venue import CALL, PUT
from bxsim.clients.certification.grader import Grader, Script, name_of, session_script
from bxsim.clients.certification.proxy import Request
from bxsim.clients.certification.transcript import Failure
from bxsim.clients.order_client import OrderClient
from bxsim.clients.terms import in_words
from bxsim.protocol import otto
from bxsim.protocol.message import Message

_NEW_ORDERS = (otto.NewOrderShort, otto.NewOrderLong, otto.NewOrderRoutable)
_ACCEPTED = (otto.OrderAcceptedShort, otto.OrderAcceptedLong)
# What an order has unless the script says otherwise. A form that lacks one of these fields means the same.
_PLAIN = {"side": "B", "tif": "D", "iso": "N", "min_qty": 0, "auction_type": "N", "routing": "N"}
_ROUTABLE = "Only New Order Routable, type 'D', carries such an order."


class OrderGrader(Grader):
    current = ""  # the client id of the order that a replace or cancel must name

    async def prepare(self) -> None:
        await self.house.sell(CALL, 1000, "1.10")
        await self.house.buy(CALL, 1000, "0.50")
        await self.house.sell(PUT, 1000, "2.00")

    async def expect(self, what: str, *kinds: type[Message], hint: str = "", **fields: Any) -> Request:
        """The next request, which must be of one of these kinds and have these fields."""
        request = await self.request(f"no {what} came. {hint}".strip())
        message = request.message
        if not isinstance(message, kinds):
            raise Failure(f"The program sent {name_of(request)} in place of the {what}. {hint}".strip())
        if id := getattr(message, "cl_ord_id", "") if kinds != (otto.CancelOrder,) else "":
            self._refuse_used(id)
        wrong = [
            f"{name} {_shown(actual)}, not {_shown(value)}"
            for name, value in ({"firm_id": graded_venue.PARTICIPANT} | fields).items()
            if (actual := self._field(message, name)) != value
        ]
        if wrong:
            raise Failure(f"The {what} has {'; '.join(wrong)}. {hint}".strip())
        return request

    def _field(self, message: Any, name: str) -> object:
        if name == "series":
            return self.symbol(message.instrument_id)
        return getattr(message, name, _PLAIN.get(name))

    def _refuse_used(self, id: str) -> None:
        for earlier in self.proxy.forwarded:
            if id in (getattr(earlier, "cl_ord_id", None), getattr(earlier, "cl_request_id", None)):
                raise Failure(
                    f"The id {id!r} has been used already, so the exchange would drop this request silently. "
                    "Give each request a new id, even after a Reject."
                )

    async def expect_order(
        self, quantity: int, price: str, series: str = CALL, hint: str = "", **terms: Any
    ) -> Request:
        kind = "M" if price == "market" else "L"
        limit = Decimal("0.00" if price == "market" else price)
        fields = {"series": series, "quantity": quantity, "order_type": kind, "price": limit}
        return await self.expect("order", *_NEW_ORDERS, hint=hint, **fields | _PLAIN | terms)

    async def answer(self, request: Request, *replies: type[Message]) -> Any:
        reply = await self.forward(request, otto.Reject, *replies)
        if isinstance(reply, otto.Reject):
            raise _rejected(request, reply)
        return reply

    async def order(self, quantity: int, price: str, series: str = CALL, hint: str = "", **terms: Any) -> str:
        request = await self.expect_order(quantity, price, series, hint, **terms)
        return str((await self.answer(request, *_ACCEPTED)).cl_ord_id)

    async def cancel(self, hint: str) -> None:
        request = await self.expect("cancel", otto.CancelOrder, hint=hint, cl_ord_id=self.current)
        await self.answer(request, otto.OrderCanceled)


def _shown(value: object) -> str:
    return repr(value) if isinstance(value, str) else str(value)


def _rejected(request: Request, reject: otto.Reject) -> Failure:
    code = reject.reject_code
    hint = f" {_ROUTABLE}" if code == otto.RejectCode.INVALID_TIF else ""
    return Failure(
        f"The exchange rejected {name_of(request)}: {in_words(otto.RejectCode, code)} ({code}).{hint}"
    )


script = Script[OrderGrader]()
session_script(script, "OTTO")


@script("limit-order", "System Event `Q`", "Buy 10 calls at 1.00")
async def _(grader: OrderGrader) -> None:
    await grader.open_market()
    grader.current = await grader.order(10, "1.00")


@script("partial-fill", "an execution of that order", "Buy as many puts as were executed, at 2.00")
async def _(grader: OrderGrader) -> None:
    await grader.trade("sell", CALL, 4, "1.00")
    await grader.order(4, "2.00", PUT, "Order Executed gives the quantity; Trade Details only repeats it.")


@script("replace", "the puts' fill", "Replace the order for calls, so that 8 are open at 1.01")
async def _(grader: OrderGrader) -> None:
    request = await grader.expect(
        "replace",
        otto.ReplaceOrder,
        hint="A replace names the order's id, and gives its total quantity with what has been executed.",
        orig_cl_ord_id=grader.current,
        quantity=12,
        order_type="L",
        price=Decimal("1.01"),
        tif="D",
    )
    grader.current = (await grader.answer(request, otto.OrderReplaced)).cl_ord_id


@script("cancel", "Order Replaced", "Cancel that order")
async def _(grader: OrderGrader) -> None:
    await grader.cancel("After a replace, an order goes by the replace's id.")


@script("market-order", "Order Canceled", "Buy 2 calls at the market")
async def _(grader: OrderGrader) -> None:
    await grader.order(2, "market")


@script("ioc-order", "its fill", "Buy 5 calls at 1.05, immediate or cancel")
async def _(grader: OrderGrader) -> None:
    request = await grader.expect_order(5, "1.05", tif="I")
    await grader.trade("sell", CALL, 2, "1.05", "day")
    await grader.answer(request, *_ACCEPTED)


@script("fok-order", "the cancel of what it left", "Buy 6 calls at 1.05, fill or kill")
async def _(grader: OrderGrader) -> None:
    await grader.order(6, "1.05", tif="F")


@script("minimum-quantity", "its cancel", "Buy 5 calls at 1.10, immediate or cancel, with `min_qty` 3")
async def _(grader: OrderGrader) -> None:
    await grader.order(5, "1.10", tif="I", min_qty=3)


@script("iso-order", "its fill", "Buy 4 calls at 1.10, immediate or cancel, as an intermarket sweep")
async def _(grader: OrderGrader) -> None:
    await grader.order(4, "1.10", tif="I", iso="I")


@script("gtc-order", "its fill", "Buy 1 call at 0.80, good till cancelled")
async def _(grader: OrderGrader) -> None:
    await grader.order(1, "0.80", hint=_ROUTABLE, tif="G")
    await grader.trade("sell", CALL, 1, "0.80")


@script("srch-order", "its fill", "Buy 1 call at 0.90, with routing SRCH")
async def _(grader: OrderGrader) -> None:
    await grader.order(1, "0.90", hint=_ROUTABLE, routing="H")
    await grader.trade("sell", CALL, 1, "0.90")


@script("seek-order", "its fill", "Buy 7 calls at 1.08, with routing SEEK")
async def _(grader: OrderGrader) -> None:
    request = await grader.expect_order(7, "1.08", hint=_ROUTABLE, routing="K")
    grader.note(f"offers 5 at 1.06 on {graded_venue.AWAY_MARKET}")
    await grader.control.away_quote(graded_venue.AWAY_MARKET, CALL, ask="1.06", ask_size=5)
    await grader.answer(request, *_ACCEPTED)


@script("routed-fill", "its last fill", "Buy as many puts as were executed at away markets, at 2.00")
async def _(grader: OrderGrader) -> None:
    await grader.trade("sell", CALL, 2, "1.06")
    grader.note("lets the Route Timer run out")
    await grader.control.advance(graded_venue.ROUTE_TIMER_MS)
    await grader.control.away_quote(graded_venue.AWAY_MARKET, CALL)
    await grader.order(5, "2.00", PUT, "An execution at an away market has liquidity 10.")


@script("reject", "the puts' fill", "Buy 11 calls at 5.00. On its Reject, buy 11 at 1.00")
async def _(grader: OrderGrader) -> None:
    request = await grader.expect_order(11, "5.00")
    reject = await grader.forward(request, otto.Reject)
    if reject.reject_code != otto.RejectCode.INVALID_PRICE:
        raise _rejected(request, reject)
    await grader.order(11, "1.00", hint="A Reject ends an order: send a new one.")


@script(
    "unsolicited-cancel",
    "a cancel of that order by the kill switch, and then Kill Switch Notification `R`",
    "Buy as many calls as were open when it was cancelled, at 1.00",
)
async def _(grader: OrderGrader) -> None:
    await grader.trade("sell", CALL, 3, "1.00")
    grader.note("throws the firm's kill switch, and releases it")
    address = grader.stage.address
    async with OrderClient(
        address, graded_venue.STAFF, graded_venue.HOUSE_PASSWORD, participant=graded_venue.PARTICIPANT
    ) as staff:
        await staff.kill_switch()
    await grader.control.call("POST", f"/api/participants/{graded_venue.PARTICIPANT}/release")
    await grader.order(8, "1.00", hint="The exchange cancelled the order unasked, after 3 of its 11 traded.")
    await grader.trade("sell", CALL, 8, "1.00")


@script("opening-only-order", "Trading Action `H` for the call", "Buy 3 calls at 1.10, for the opening only")
async def _(grader: OrderGrader) -> None:
    grader.note("halts XYZ")
    await grader.control.halt("XYZ")
    hint = "An order for the opening only has auction_type 'O' and tif 'I'."
    await grader.order(3, "1.10", hint=hint, tif="I", auction_type="O")


@script("halt", "its Order Accepted", "Send no request while the call is halted")
async def _(grader: OrderGrader) -> None:
    await grader.quiet("during the halt. Wait for Trading Action T")


@script("reopening", "Trading Action `T` for the call", "Buy 9 calls at 1.00")
async def _(grader: OrderGrader) -> None:
    grader.note("reopens XYZ")
    await grader.control.resume("XYZ")
    request = await grader.expect_order(9, "1.00", hint="Trading Action T ends the halt.")
    assert isinstance(request.message, _NEW_ORDERS)
    grader.current = request.message.cl_ord_id
    grader.proxy.stop_at = lambda _, message: isinstance(message, _ACCEPTED)
    link, before = request.link, len(request.link.received)
    request.released.set()

    def rejects() -> list[otto.Reject]:
        return [each for each in link.received[before:] if isinstance(each, otto.Reject)]

    await grader.until(lambda: link.withheld or rejects(), "its connection has ended.")
    if rejects():
        raise _rejected(request, rejects()[0])


@script("resume", "the end of the connection", "Log in again at the next sequence number")
async def _(grader: OrderGrader) -> None:
    await grader.resume(lambda: grader.trade("sell", CALL, 5, "1.00"))


@script("no-order-doubled", "an execution of the order for 9", "Cancel that order")
async def _(grader: OrderGrader) -> None:
    await grader.until(
        lambda: grader.proxy.requests, "no cancel came. The order's acceptance and execution were replayed."
    )
    message = grader.proxy.requests[0].message
    if isinstance(message, _NEW_ORDERS) and message.cl_ord_id != grader.current:
        grader.take()
        raise Failure(
            f"The order is doubled: the exchange had it as {grader.current!r}, and after the cut it came "
            f"again as {message.cl_ord_id!r}. Resend an unanswered order under the same id, or wait for the "
            "replay."
        )
    await grader.cancel("An order that is resent must be the same in every field.")


script("logout", "Order Canceled", "Log out")(Grader.logout)
