"""The two suites on OTTO: `otto` has only what the exchange's has, and `orders` has our request `D` too."""

from typing import Any, ClassVar, Final

from bxsim.clients.certification import order_steps as steps
from bxsim.clients.certification.graded_venue import CALL
from bxsim.clients.certification.grader import Unplayable
from bxsim.clients.certification.order_grader import PLAIN, OrderGrader, Terms, order
from bxsim.clients.certification.proxy import Request
from bxsim.clients.certification.script import check
from bxsim.clients.certification.soup_grader import SoupGrader, session_checks
from bxsim.clients.terms import in_words
from bxsim.protocol import otto

_NEW_ORDERS: Final = (otto.NewOrderShort, otto.NewOrderLong, otto.NewOrderRoutable)
_ACCEPTED: Final = (otto.OrderAcceptedShort, otto.OrderAcceptedLong)
_ANSWERS: Final = {"order": _ACCEPTED, "replace": (otto.OrderReplaced,), "cancel": (otto.OrderCanceled,)}
_TARGETS: Final = {"replace": "orig_cl_ord_id", "cancel": "cl_ord_id"}
_ROUTABLE: Final = "Only New Order Routable, type 'D', carries such an order."
_OPENING_ONLY: Final = order(3, "1.10", tif="I", auction_type="O")


class OrdersGrader(SoupGrader, OrderGrader[Request]):
    hints: ClassVar = {
        "partial-fill": "Order Executed gives the quantity; Trade Details only repeats it.",
        "gtc-order": _ROUTABLE,
        "srch-order": _ROUTABLE,
        "seek-order": _ROUTABLE,
        "routed-fill": "An execution at an away market has liquidity 10.",
        "opening-only-order": "An order for the opening only has auction_type 'O' and tif 'I'.",
        "reopening": "Trading Action T ends the halt.",
    }

    def terms(self, request: Request) -> Terms:
        message = request.message
        terms: dict[str, Any] = {name: getattr(message, name) for name in message.__struct_fields__}
        terms["id"] = terms.get("cl_ord_id", terms.get("cl_request_id", ""))
        if isinstance(message, _NEW_ORDERS):
            known = {each.instrument_id: each.symbol for each in self.house.series}
            return PLAIN | terms | {"kind": "order", "series": known.get(message.instrument_id, "unknown")}
        kind = {otto.ReplaceOrder: "replace", otto.CancelOrder: "cancel"}.get(type(message), request.name)
        return terms | {"kind": kind, "target": terms.get(_TARGETS.get(kind, ""))}

    def spelled(self, kind: str, name: str, value: object) -> tuple[str, object]:
        return _TARGETS[kind] if name == "target" else name, value

    def reuses_id(self, request: Request) -> bool:
        id = self.terms(request)["id"]
        return not isinstance(request.message, otto.CancelOrder) and any(
            id in (getattr(earlier, "cl_ord_id", None), getattr(earlier, "cl_request_id", None))
            for earlier in self.proxy.forwarded
        )

    def inspect(self, request: Request) -> None:
        if isinstance(request.message, _NEW_ORDERS):
            self.symbol(request.message.instrument_id)
        super().inspect(request)

    async def submit(self, request: Request) -> str:
        link, before, terms = request.link, len(request.link.received), self.terms(request)
        request.release()
        if terms["kind"] not in _ANSWERS:
            return ""

        def answers() -> list[Any]:
            kinds = (otto.Reject, *_ANSWERS[terms["kind"]])
            replies: list[Any] = link.received[before:]
            return [each for each in replies if type(each) in kinds and each.cl_ord_id == terms["id"]]

        missing = f"the connection did not get a reply to {request.name}."
        await self.until(lambda: link.withheld or answers(), missing, self.stage.timeout)
        if codes := [each.reject_code for each in answers() if isinstance(each, otto.Reject)]:
            self.proxy.stop_at = None
            return f"{in_words(otto.RejectCode, codes[0])} ({codes[0]})"
        return ""

    def lose_next_acceptance(self) -> None:
        self.proxy.stop_at = lambda _, message: isinstance(message, _ACCEPTED)

    async def open_for_orders(self) -> None:
        await self.open_market()

    async def clear(self) -> None:
        for each in await self.open_orders():
            self.note(f"cancels {each['cl_ord_id']!r}, which the script does not leave open")
            await self.control.call("DELETE", f"/api/orders/{each['order_id']}")


class OttoGrader(OrdersGrader):
    def inspect(self, request: Request) -> None:
        if isinstance(request.message, otto.NewOrderRoutable):
            self.flaw("Request 'D' is bxsim's own, and the exchange does not have it. Send 'A' or 'B'.")
        super().inspect(request)


@check(
    "bust",
    "Trade Details with `trans_type` `B`",
    "Sell as many calls as that bust took back, at 0.50",
    "sell-order",
)
async def _bust(grader: OrdersGrader) -> None:
    if not (trades := (await grader.trades(CALL))[-3:]):
        raise Unplayable
    trade = grader.random.choice(trades)
    grader.note(f"busts cross {trade['cross_id']}")
    await grader.control.call("POST", f"/api/trades/{trade['cross_id']}/bust")
    grader.counts_busts = not grader.skips("bust")  # a program that leaves the step out need not see it
    hint = "A bust comes only as Trade Details, so keep the subscription to those."
    await grader.order(order(trade["quantity"], "0.50", side="S"), hint, computed=True)
    grader.counts_busts = True
    await grader.fill()


@check(
    "opening-only-order",
    "Trading Action `H` for the call",
    "Buy 3 calls at 1.10, for the opening only",
    opens=_OPENING_ONLY,
)
async def _opening_only(grader: OrdersGrader) -> None:
    grader.note("halts XYZ")
    await grader.control.halt("XYZ")
    await grader.order(_OPENING_ONLY)


@check("halt", "its Order Accepted", "Send no request while the call is halted")
async def _halt(grader: OrdersGrader) -> None:
    await grader.quiet("during the halt. Wait for Trading Action T")


@check("reopening", "Trading Action `T` for the call", steps.last_order.then, "halt", steps.last_order.opens)
async def _reopening(grader: OrdersGrader) -> None:
    grader.note("reopens XYZ")
    await grader.control.resume("XYZ")
    await steps.last_order.play(grader)


_START: Final = [*session_checks("OTTO"), steps.limit_order, *steps.ORDER_TYPES]
_UPSETS: Final = [
    steps.unsolicited_cancel,
    _opening_only,
    _halt,
    _reopening,
    *steps.resume("reopening", "Log in again at the next sequence number"),
]

ORDERS: Final = [*_START, *steps.ROUTING, steps.reject, *_UPSETS, steps.logout]
OTTO: Final = [
    *_START,
    steps.sell_order,
    _bust,
    steps.reject.on("its fill"),
    *_UPSETS,
    steps.flatten,
    steps.logout.on("their fills"),
]
