"""Calls that enter and cancel orders. Each becomes its login's OTTO request, except for a FIX order."""

import heapq
from decimal import Decimal
from itertools import count
from typing import Annotated, Any, Final, Literal

from msgspec import Meta

from bxsim.exchange.control.calls import ApiError, Body, Call, Routes, to_cents
from bxsim.exchange.day import inputs
from bxsim.exchange.day.prices import dollars
from bxsim.exchange.gateways.codes import CAPACITIES, FRAME, MAX_QUANTITY
from bxsim.exchange.gateways.members import Login
from bxsim.exchange.gateways.otto.gateway import OTTO
from bxsim.exchange.gateways.tickets import Ticket
from bxsim.exchange.matching.book import Interest
from bxsim.exchange.matching.terms import BUY, Capacity, Routing
from bxsim.protocol import otto
from bxsim.protocol.message import Message

routes = Routes()

PORT: Final = OTTO.name
_NO_CONNECTION: Final = 0  # connections count from 1
TIFS: Final = {"day": "D", "ioc": "I", "fok": "F", "gtc": "G", "opening_only": "I"}
_CAPACITY_CODES: Final = {capacity: code.decode() for code, capacity in CAPACITIES.items()}


class Order(Body):
    """`price` is a limit price, or the word `market` for a market order. `participant` is by default the
    login's first. `cl_ord_id` is by default `WEB` and a number, and may be up to 16 characters that the login
    has not used in the session.
    """

    login: str
    series: str
    side: Literal["buy", "sell"]
    quantity: Annotated[int, Meta(ge=1, le=MAX_QUANTITY)]
    price: str
    participant: str | None = None
    tif: Literal["day", "ioc", "fok", "gtc", "opening_only"] = "day"
    capacity: Capacity = Capacity.PUBLIC_CUSTOMER
    routing: Routing = Routing.DNR
    min_quantity: Annotated[int, Meta(ge=0, le=MAX_QUANTITY)] = 0
    iso: bool = False
    to_close: bool = False
    cl_ord_id: str | None = None


class OpenOrders(Body):
    login: str
    limit: Annotated[int, Meta(ge=1, le=1000)] = 100


@routes("GET", "/api/logins")
def logins(call: Call) -> list[dict[str, Any]]:
    """Each login, with the participants that it may trade for, and the reason if it is refused for now.

    Answer: A list, with each `login` and its `participants`. While a nearly full disk keeps a login out,
    `refused` gives the reason.
    """
    refused = call.server.disk.refused
    return [
        {"login": login.name, "participants": [each.name for each in login.participants.values()]}
        | ({"refused": refused[login.name]} if login.name in refused else {})
        for login in call.day.venue.logins.values()
    ]


@routes("GET", "/api/orders")
def open_orders(call: Call, query: OpenOrders) -> dict[str, Any]:
    """How many orders a login has open, and the newest of them, newest first.

    Answer: The `count` of the login's open orders, and the newest `limit` of them in `orders`. A FIX order
    also has a `port`, which is `fix`.
    """
    accounts, day = call.login(query.login).accounts.values(), call.day
    of_classes = [
        orders
        for product in day.venue.products
        for account in accounts
        if (orders := day.state_of(product).orders_of.get(account.name)) is not None
    ]
    newest = heapq.merge(
        *(each.newest_first() for each in of_classes), key=lambda order: order.order_id, reverse=True
    )
    return {
        "count": sum(each.count for each in of_classes),
        "orders": [
            _open_order(ticket, order)
            for _, order in zip(range(query.limit), newest, strict=False)
            if (ticket := day.venue.tickets.get(order.order_id))
        ],
    }


@routes("POST", "/api/orders")
def enter(call: Call, body: Order) -> dict[str, Any]:
    """Enters an order for a login, as an OTTO request of that login.

    Any 4xx status means that no request was sent.

    Answer: The `login`, `cl_ord_id` and `order_id`. `fills` and `cancelled` are what happened at once, and
    `pending` means that a cancel waits for an away market. An order that the exchange rejects has status 200,
    no `order_id`, and OTTO's `code` and `reason` in `reject`.
    """
    login = call.login(body.login)
    terms: dict[str, Any] = {
        "firm_id": _firm(call, login, body.participant),
        "instrument_id": call.instrument(body.series).instrument_id,
        "cl_ord_id": client_id(call, login, body.cl_ord_id),
        "side": otto.Side[body.side.upper()],
        "quantity": body.quantity,
        "min_qty": body.min_quantity,
        "tif": TIFS[body.tif],
        "auction_type": "O" if body.tif == "opening_only" else "N",
        "capacity": _CAPACITY_CODES[body.capacity],
        "iso": "I" if body.iso else "N",
        "position_effect_mask": 0 if body.to_close else 1,
        **price_fields(body.price),
    }
    if body.routing is Routing.DNR and body.tif != "gtc":
        return _send(call, login, otto.NewOrderLong(**terms), terms["cl_ord_id"])
    request = otto.NewOrderRoutable(**terms, routing=otto.Routing[body.routing.name])
    return _send(call, login, request, terms["cl_ord_id"])


@routes("DELETE", "/api/orders/{order_id}")
def cancel(call: Call) -> dict[str, Any]:
    """Cancels an open order, named by its exchange id, for the login that entered it.

    The owner of a FIX order gets an unsolicited cancel.

    Answer: The same fields as `POST /api/orders`.
    """
    order_id = call.number("order_id")
    ticket = call.day.venue.tickets.get(order_id)
    if ticket is None or not ticket.cl_ord_id:
        raise ApiError(404, f"there is no open order {order_id}", "order_id")
    if ticket.account.port != OTTO.name:
        return _cancel_for_the_firm(call, ticket)
    request = otto.CancelOrder(firm_id=ticket.participant.name, cl_ord_id=ticket.cl_ord_id.decode().rstrip())
    return {**_send(call, ticket.account.login, request, request.cl_ord_id), "order_id": order_id}


def _cancel_for_the_firm(call: Call, ticket: Ticket) -> dict[str, Any]:
    """The firm gets an unsolicited cancel, since its engine would not know the id of a request."""
    login, cl_ord_id = ticket.account.login.name, ticket.cl_ord_id.decode()
    venue = call.day.venue
    call.sequencer.act(inputs.StaffCancel(login, ticket.account.port, cl_ord_id))
    outcome = outcome_of([]) | {"order_id": ticket.order_id, "pending": ticket.pending_cancels > 0}
    if ticket.order_id not in venue.tickets:
        outcome["cancelled"] = "user"
    elif not ticket.pending_cancels:
        raise ApiError(409, "the order's class is halted by an internal error", "order_id")
    return {"login": login, "cl_ord_id": cl_ord_id, **outcome}


def _open_order(ticket: Ticket, order: Interest) -> dict[str, Any]:
    return {
        "order_id": ticket.order_id,
        "cl_ord_id": ticket.cl_ord_id.decode().rstrip(),
        "participant": order.participant,
        "series": ticket.instrument.name,
        "side": "buy" if order.side.sign == BUY else "sell",
        "price": dollars(ticket.price) if ticket.price else "market",
        "open": order.open + order.away,
        "executed": order.executed,
        "tif": ticket.instructions.tif,
        "routing": ticket.instructions.routing,
    } | ({} if ticket.account.port == OTTO.name else {"port": ticket.account.port})


def _firm(call: Call, login: Login, participant: str | None) -> str:
    if not login.participants:
        raise ApiError(409, f"{login.name} has no participant, so it can only watch", "login")
    if participant is None:
        return next(iter(login.participants.values())).name
    return call.participant(participant, "participant").name


def client_id(call: Call, login: Login, given: str | None) -> str:
    account = login.accounts[OTTO.name]
    if given is None:
        names = (f"WEB{number}" for number in count(call.day.venue.last_order_id + 1))
        return next(each for each in names if not account.has_used(each.encode().ljust(16)))
    name = given.rstrip(" ")
    if not (0 < len(name) <= 16 and name.isascii() and name.isprintable()):
        raise ApiError(400, "expected 1 to 16 characters of printable ASCII", "cl_ord_id")
    if account.has_used(name.encode().ljust(16)):  # OTTO would drop it with no answer
        raise ApiError(409, f"{login.name} has already used the id {name!r} in this session", "cl_ord_id")
    return name


def price_fields(text: str) -> dict[str, Any]:
    if text.strip().lower() == "market":
        return {"order_type": "M", "price": Decimal(0)}
    try:
        price = Decimal(text)
    except ArithmeticError:
        raise ApiError(400, 'expected a price such as "1.05", or "market"', "price") from None
    return {"order_type": "L", "price": Decimal(dollars(to_cents(price, "price")))}


def _send(call: Call, login: Login, request: Message, cl_ord_id: str) -> dict[str, Any]:
    replies = [each for each in ask(call, login, request) if getattr(each, "cl_ord_id", None) == cl_ord_id]
    return {"login": login.name, "cl_ord_id": cl_ord_id, **outcome_of(replies)}


def ask(call: Call, login: Login, request: Message) -> list[Message]:
    """Sequences an OTTO request, and gives what the login's stream has gained."""
    stream = call.sequencer.session.streams[login.accounts[PORT].name]
    offset, before = stream.size, stream.count
    sequence(call, login, PORT, _NO_CONNECTION, request)
    call.sequencer.publish()
    return [otto.decode(each[FRAME:]) for each in stream.packets(offset, stream.count - before)]


def sequence(call: Call, login: Login, port: str, connection: int, request: Message) -> None:
    sequencer = call.sequencer
    session = sequencer.session
    fault = sequencer.submit(session, inputs.Requests(login.name, port, connection, [request.encode()]))
    if fault is not None:
        raise ApiError(500, fault)
    if sequencer.session is not session:
        raise ApiError(409, "the session has just ended; nothing was done")


def outcome_of(replies: list[Message]) -> dict[str, Any]:
    outcome: dict[str, Any] = {
        "order_id": None,
        "reject": None,
        "fills": [],
        "cancelled": None,
        "pending": False,
    }
    for reply in replies:
        match reply:
            case otto.OrderAcceptedLong() | otto.OrderReplaced():
                outcome["order_id"] = reply.order_id
            case otto.Reject():
                reason = otto.RejectCode(reply.reject_code).name.lower()
                outcome["reject"] = {"code": reply.reject_code, "reason": reason}
            case otto.OrderExecuted():
                outcome["fills"].append({"price": f"{reply.price:.2f}", "quantity": reply.quantity})
            case otto.OrderCanceled():
                outcome["cancelled"] = otto.CancelReason(reply.cancel_reason).name.lower()
            case otto.Pending():
                outcome["pending"] = True
    return outcome
