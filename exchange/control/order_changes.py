"""Calls that amend an order, and cancel many. Each becomes its login's OTTO request, but for FIX orders."""

from typing import Annotated, Any, Literal

from msgspec import Meta

from bxsim.exchange.control import orders
from bxsim.exchange.control.calls import ApiError, Body, Call, Routes
from bxsim.exchange.day import inputs
from bxsim.exchange.day.prices import dollars
from bxsim.exchange.gateways.codes import MAX_QUANTITY, cust_acct
from bxsim.exchange.gateways.members import Login
from bxsim.exchange.gateways.products import Product
from bxsim.exchange.gateways.tickets import Ticket
from bxsim.protocol import otto

routes = Routes("orders")


class Amendment(Body):
    """A term that is left out stays as it is. `quantity` is the total, including what has been executed.
    `price` may be `market`. `cl_ord_id` is the replacement's, by default `WEB` and a number.
    """

    quantity: Annotated[int, Meta(ge=1, le=MAX_QUANTITY)] | None = None
    price: str | None = None
    tif: Literal["day", "ioc", "fok", "gtc"] | None = None
    cl_ord_id: str | None = None


class OrdersToCancel(Body):
    """With only a `login`, all of its orders are cancelled. A `participant` narrows the call, and so does
    either a class's `symbol` or a `series`.
    """

    login: str
    participant: str | None = None
    symbol: str | None = None
    series: str | None = None


@routes("PATCH", "/api/orders/{order_id}")
def amend(call: Call, body: Amendment) -> dict[str, Any]:
    """Replaces an open order. The replacement has a new order id. If it is rejected, the order is cancelled.

    A FIX order can be replaced only by its own session.

    Answer: The fields of `POST /api/orders` with the new `order_id`, the id that it `replaces`, and the
    quantity that was `open` before its `fills`.
    """
    order_id = call.number("order_id")
    ticket = call.day.venue.tickets.get(order_id)
    order = call.day.state_of(ticket.instrument.product).orders.get(order_id) if ticket else None
    if ticket is None or order is None or not ticket.cl_ord_id:
        raise ApiError(404, f"there is no open order {order_id}", "order_id")
    if ticket.account.port != orders.PORT:  # a request would use up one of the session's sequence numbers
        problem = f"order {order_id} came over FIX, so only its own session can replace it"
        raise ApiError(409, f"{problem}; it can be cancelled here", "order_id")
    if body.quantity is None and body.price is None and body.tif is None:
        raise ApiError(400, "give a new quantity, price or tif", "price")
    login, terms = ticket.account.login, ticket.instructions
    price = dollars(ticket.price) if ticket.price else "market"
    request = otto.ReplaceOrder(
        firm_id=ticket.participant.name,
        orig_cl_ord_id=ticket.cl_ord_id.decode().rstrip(),
        cl_ord_id=orders.client_id(call, login, body.cl_ord_id),
        quantity=body.quantity or order.executed + order.open + order.away,
        tif=terms.tif_code.decode() if body.tif is None else orders.TIFS[body.tif],
        cust_acct=cust_acct(ticket.clearing).decode().rstrip(),
        price_protection=terms.price_protection.decode(),
        **orders.price_fields(price if body.price is None else body.price),
    )
    replies = orders.ask(call, login, request)
    new = [each for each in replies if getattr(each, "cl_ord_id", None) == request.cl_ord_id]
    old = [each for each in replies if isinstance(each, otto.OrderCanceled) and each.order_id == order_id]
    return {
        "login": login.name,
        "cl_ord_id": request.cl_ord_id,
        **orders.outcome_of([*new, *old]),
        "replaces": order_id,
        "open": next((each.quantity for each in new if isinstance(each, otto.OrderReplaced)), None),
    }


@routes("DELETE", "/api/orders")
def cancel_all(call: Call, query: OrdersToCancel) -> dict[str, Any]:
    """Cancels a login's open orders.

    Answer: The `login`, the number of orders `cancelled`, the number `pending` because they wait for an away
    market, and a list of any `rejects`.
    """
    login = call.login(query.login)
    if query.symbol is not None and query.series is not None:
        raise ApiError(400, "give a class's symbol or a series, not both", "series")
    product = None if query.symbol is None else call.product(query.symbol)
    instrument = None if query.series is None else call.instrument(query.series)
    firms = [each.name for each in login.participants.values()]
    if query.participant is not None:
        firms = [call.participant(query.participant, "participant").name]
    answer: dict[str, Any] = {"login": login.name, "cancelled": 0, "pending": 0, "rejects": []}
    for firm in firms:
        request = otto.MassCancel(
            firm_id=firm,
            cl_request_id=orders.client_id(call, login, None),
            scope="I" if instrument else "P" if product else "F",
            product_id=product.product_id if product else 0,
            instrument_id=instrument.instrument_id if instrument else 0,
        )
        for reply in orders.ask(call, login, request):
            if isinstance(reply, otto.MassCancelResponse):
                answer["cancelled"] += reply.num_canceled
                answer["pending"] += reply.num_pending
            elif isinstance(reply, otto.Reject) and reply.cl_ord_id == request.cl_request_id:
                answer["rejects"].append({"participant": firm, **orders.outcome_of([reply])["reject"]})
    tickets = [
        each
        for each in _fix_orders(call, login, call.day.venue.products if product is None else [product])
        if each.participant.name in firms and instrument in (None, each.instrument)
    ]
    if tickets:  # FIX has no mass cancel, so the firm gets an unsolicited cancel of each
        cancels = (
            inputs.StaffCancel(login.name, each.account.port, each.cl_ord_id.decode()) for each in tickets
        )
        call.sequencer.act(*cancels)
        answer["cancelled"] += sum(each.order_id not in call.day.venue.tickets for each in tickets)
        answer["pending"] += sum(each.order_id in call.day.venue.tickets for each in tickets)
    return answer


def _fix_orders(call: Call, login: Login, products: list[Product]) -> list[Ticket]:
    day, account = call.day, login.accounts.get("fix")
    if account is None:
        return []
    order_ids = (
        each.order_id
        for product in products
        for each in reversed(list(day.state_of(product).open_orders(account.name)))
    )
    return [ticket for each in order_ids if (ticket := day.venue.tickets.get(each))]
