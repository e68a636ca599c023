"""The call that lists the orders with which a session began. No order port acknowledges them again."""

from typing import Any

from bxsim.exchange.control.calls import Call, Routes
from bxsim.exchange.day.prices import dollars
from bxsim.exchange.gateways.codes import cust_acct

routes = Routes()


@routes("GET", "/api/logins/{login}/carried-orders")
def carried_orders(call: Call) -> dict[str, Any]:
    """A login's orders from earlier sessions, as they stood when this session began.

    Answer: The `session`, and the `orders`. Each has its `port`, `order_id`, `cl_ord_id`, `participant`,
    `series`, `side`, `price`, `quantity`, `executed`, `tif` and `account`.
    """
    login, venue = call.login(call.path["login"]).name, call.day.venue
    return {
        "session": call.sequencer.session.name,
        "orders": [
            {
                "port": order.port,
                "order_id": order.first_order_id or order.order_id if order.port == "fix" else order.order_id,
                "cl_ord_id": order.cl_ord_id.rstrip(),
                "participant": order.participant,
                "series": order.series,
                "side": "buy" if order.side == "B" else "sell",
                "price": dollars(order.price_cents) if order.price_cents else "market",
                "quantity": order.quantity,
                "executed": order.executed,
                "tif": "gtc" if order.tif == "G" else "day",
                "account": cust_acct(order.clearing).decode("latin-1").rstrip(),
            }
            for order in call.day.start.carry.orders
            if order.login == login and venue.instrument_named(order.series) is not None
        ],
    }
