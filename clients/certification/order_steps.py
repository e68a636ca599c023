"""The steps that the orders, otto and fix suites share. Each suite lists those that it has."""

from decimal import Decimal
from typing import Any, Final

from bxsim.clients.certification import graded_venue
from bxsim.clients.certification.graded_venue import CALL, PUT
from bxsim.clients.certification.grader import Grader
from bxsim.clients.certification.order_grader import OrderGrader, Terms, order
from bxsim.clients.certification.script import Check, check

_Grader = OrderGrader[Any]

_FIRST: Final = order(10, "1.00")
_IOC: Final = order(5, "1.05", tif="I")
_FOK: Final = order(6, "1.05", tif="F")
_SEEK: Final = order(7, "1.08", routing="K")
_SELL: Final = order(12, "1.05", side="S")
_TOO_HIGH: Final = order(11, "5.00")
_UNANSWERED: Final = order(9, "1.00")


def _filled(name: str, when: str, then: str, terms: Terms) -> Check:
    async def play(grader: _Grader) -> None:
        await grader.order(terms)
        await grader.fill()

    return Check(name, when, then, play, opens=terms)


@check("limit-order", "System Event `Q`", "Buy 10 calls at 1.00", opens=_FIRST)
async def limit_order(grader: _Grader) -> None:
    await grader.open_for_orders()
    await grader.order(_FIRST)


@check(
    "partial-fill", "an execution of that order", "Buy as many puts as were executed, at 2.00", "limit-order"
)
async def partial_fill(grader: _Grader) -> None:
    executed = await grader.execute(grader.random.randint(1, 9))
    chain = grader.chain
    await grader.accept(await grader.expect(order(executed, "2.00", PUT), computed=True))
    grader.chain = chain


@check(
    "replace",
    "the puts' fill",
    "Replace the order for calls, so that 8 are open at 1.01",
    "limit-order",
    opens={"kind": "replace"},
)
async def replace(grader: _Grader) -> None:
    total = (await grader.working())["executed"] + 8
    terms = {"quantity": total, "order_type": "L", "price": Decimal("1.01"), "tif": "D"}
    hint = "A replace names the order's id, and gives its total quantity with what has been executed."
    await grader.accept(await grader.expect({"kind": "replace", "target": grader.chain[-1], **terms}, hint))


@check("cancel", "the answer to the replace", "Cancel that order", "limit-order", opens={"kind": "cancel"})
async def cancel(grader: _Grader) -> None:
    await grader.cancel("After a replace, an order goes by the replace's id.")


market_order = _filled(
    "market-order", "the answer to the cancel", "Buy 2 calls at the market", order(2, "market")
)


@check("ioc-order", "its fill", "Buy 5 calls at 1.05, immediate or cancel", opens=_IOC)
async def ioc_order(grader: _Grader) -> None:
    request = await grader.new_order(_IOC)
    offer = await grader.trade("sell", CALL, grader.random.randint(1, 4), "1.05", "day")
    try:
        await grader.accept(request)
    finally:
        await grader.house.sync()
        if offer.open:
            await grader.house.cancel(offer)
    await grader.clear()


@check("fok-order", "the cancel of what it left", "Buy 6 calls at 1.05, fill or kill", opens=_FOK)
async def fok_order(grader: _Grader) -> None:
    await grader.order(_FOK)
    await grader.clear()


minimum_quantity = _filled(
    "minimum-quantity",
    "its cancel",
    "Buy 5 calls at 1.10, immediate or cancel, with a minimum quantity of 3",
    order(5, "1.10", tif="I", min_qty=3),
)
iso_order = _filled(
    "iso-order",
    "its fill",
    "Buy 4 calls at 1.10, immediate or cancel, as an intermarket sweep",
    order(4, "1.10", tif="I", iso="I"),
)
gtc_order = _filled(
    "gtc-order", "its fill", "Buy 1 call at 0.80, good till cancelled", order(1, "0.80", tif="G")
)
srch_order = _filled(
    "srch-order", "its fill", "Buy 1 call at 0.90, with routing SRCH", order(1, "0.90", routing="H")
)


@check("seek-order", "its fill", "Buy 7 calls at 1.08, with routing SEEK", opens=_SEEK)
async def seek_order(grader: _Grader) -> None:
    request = await grader.new_order(_SEEK)
    grader.offered_away = size = grader.random.randint(1, 6)
    grader.note(f"offers {size} at 1.06 on {graded_venue.AWAY_MARKET}")
    await grader.control.away_quote(graded_venue.AWAY_MARKET, CALL, ask="1.06", ask_size=size)
    try:
        await grader.accept(request)
        await grader.trade("sell", CALL, 7 - size, "1.06")
        grader.note("lets the Route Timer run out")
        await grader.control.advance(graded_venue.ROUTE_TIMER_MS)
    finally:
        await grader.control.away_quote(graded_venue.AWAY_MARKET, CALL)
    await grader.fill()


@check(
    "routed-fill", "its last fill", "Buy as many puts as were executed at away markets, at 2.00", "seek-order"
)
async def routed_fill(grader: _Grader) -> None:
    await grader.order(order(grader.offered_away, "2.00", PUT), computed=True)
    await grader.fill()


@check("sell-order", "its fill", "Sell 12 calls at 1.05", opens=_SELL)
async def sell_order(grader: _Grader) -> None:
    await grader.order(_SELL)
    for _ in range(2):
        await grader.execute(grader.random.randint(1, 5))
    await grader.fill()


@check(
    "reject", "the puts' fill", "Buy 11 calls at 5.00. When it is rejected, buy 11 at 1.00", opens=_TOO_HIGH
)
async def reject(grader: _Grader) -> None:
    await grader.submit(await grader.new_order(_TOO_HIGH))
    await grader.order(order(11, "1.00"), "A rejected order has ended: send a new one.")


@check(
    "unsolicited-cancel",
    "a cancel of that order by the kill switch, and then Kill Switch Notification `R`",
    "Buy as many calls as were open when it was cancelled, at 1.00",
    "reject",
)
async def unsolicited_cancel(grader: _Grader) -> None:
    open = (await grader.working())["open"]
    open -= await grader.execute(grader.random.randint(1, max(1, open - 1)))
    await grader.kill_switch()
    hint = f"The exchange cancelled the order unasked, after {11 - open} of its 11 traded."
    await grader.order(order(open, "1.00"), hint, computed=True)
    await grader.fill()


@check("last-order", "its fill", "Buy 9 calls at 1.00", opens=_UNANSWERED)
async def last_order(grader: _Grader) -> None:
    request = await grader.new_order(_UNANSWERED)
    if not grader.skips("resume"):
        grader.lose_next_acceptance()
    await grader.accept(request)


def resume(after: str, then: str) -> list[Check]:
    """The cut, which swallows the acceptance of the order of the step `after`, and what follows it."""

    async def play(grader: _Grader) -> None:
        async def meanwhile() -> None:
            await grader.execute(grader.random.randint(1, 8))

        await (meanwhile() if grader.skips("resume") else grader.resume(meanwhile))

    return [Check("resume", "the end of the connection", then, play, (after,)), _no_order_doubled]


@check("no-order-doubled", "an execution of the order for 9", "Cancel that order", "resume")
async def _no_order_doubled(grader: _Grader) -> None:
    request = await grader.peek(
        "no cancel came. The order's acceptance and execution were sent after the cut."
    )
    again = grader.terms(request)
    if not grader.differences(request, _UNANSWERED) and again["id"] != grader.chain[-1]:
        grader.flaw(
            f"The order is doubled: the exchange had it as {grader.chain[-1]!r}, and after the cut it came "
            f"again as {again['id']!r}. Resend an unanswered order under the same id, or wait for its "
            "acceptance to be sent again."
        )
    await grader.cancel("An order that is resent must be the same in every field.")


@check(
    "flatten",
    "the answer to the cancel",
    "Close its positions in the call and in the put, with market orders",
    opens={"kind": "order", "side": "S", "order_type": "M"},
)
async def flatten(grader: _Grader) -> None:
    while positions := await _positions(grader):
        left = " ".join(text for _, text in positions.values())
        request = await grader.request(f"its position is not flat. {left}")
        terms = grader.terms(request)
        grader.inspect(request)
        if terms["kind"] != "order":
            grader.flaw(f"The program sent {request.name} in place of an order. {left}")
            await grader.submit(request)
            continue
        position, text = positions.get(
            terms["series"], (0, f"The firm has no position in {terms['series']}.")
        )
        closing = {"kind": "order", "side": "S" if position > 0 else "B"}
        if terms["quantity"] > abs(position) or grader.differences(request, closing):
            grader.flaw(
                f"The order for {terms['quantity']} opens a position, and does not just close one. {text}"
            )
        await grader.clear()
        await grader.accept(request)
        await grader.fill()


async def _positions(grader: _Grader) -> dict[str, tuple[int, str]]:
    """Those that are not flat, each with a sentence that says how it came about."""
    found = {}
    for series in (CALL, PUT):
        bought, sold = await grader.traded(series, "buyers"), await grader.traded(series, "sellers")
        if position := bought - sold:
            how = f"The firm is {'long' if position > 0 else 'short'} {abs(position)} {series}"
            found[series] = position, f"{how}: it has bought {bought} and sold {sold}, in trades that stand."
    return found


logout = Check("logout", "the answer to the cancel", "Log out", Grader.logout)

# Every suite of orders has these in a row.
ORDER_TYPES: Final = [
    partial_fill,
    replace,
    cancel,
    market_order,
    ioc_order,
    fok_order,
    minimum_quantity,
    iso_order,
]
ROUTING: Final = [gtc_order, srch_order, seek_order, routed_fill]
