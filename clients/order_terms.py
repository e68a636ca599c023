"""From an order in words and dollars to the shortest OTTO request that can carry it."""

from decimal import Decimal
from typing import Any, Literal, TypedDict

from bxsim.clients.terms import Price, choose, dollars, whole
from bxsim.protocol import otto
from bxsim.protocol.fields import ZERO

Tif = Literal["day", "ioc", "fok", "gtc"]

SIDES = {"buy": "B", "sell": "S"}
TIFS = {"day": "D", "ioc": "I", "fok": "F", "gtc": "G"}
POST_ONLY = {"reprice": "R", "cancel": "C"}
ROUTINGS = {routing.name.lower(): routing.value for routing in otto.Routing}
CAPACITIES = {"customer": "C"} | {capacity.name.lower(): capacity.value for capacity in otto.Capacity}


class OrderTerms(TypedDict, total=False):
    """An order's optional terms. Without any, it is a Public Customer's DNR day order, to open."""

    tif: Tif
    capacity: str
    routing: Literal["dnr", "seek", "srch"]
    min_quantity: int
    iso: bool
    post_only: bool | Literal["reprice", "cancel"]
    opening_only: bool
    to_close: bool
    account: str
    cmta: int
    clearing_account: str
    occ_account: int
    participant: str
    id: str


def limit(price: Price) -> Decimal | None:
    """None for "market". A missing price is an error, so that no market order is sent by accident."""
    return None if isinstance(price, str) and price.lower() == "market" else dollars(price)


def price_fields(price: Decimal | None) -> dict[str, Any]:
    return {"order_type": "M", "price": ZERO} if price is None else {"order_type": "L", "price": price}


def new_order(
    firm_id: str, instrument_id: int, id: str, side: str, quantity: int, price: Price, terms: OrderTerms
) -> otto.NewOrderShort | otto.NewOrderLong | otto.NewOrderRoutable:
    if unknown := sorted(terms.keys() - OrderTerms.__annotations__.keys()):
        raise TypeError(
            f"an order has no term {unknown[0]!r}; it has {', '.join(OrderTerms.__annotations__)}"
        )
    quantity = whole(quantity)
    opening_only = terms.get("opening_only", False)
    tif = choose("tif", terms.get("tif", "ioc" if opening_only else "day"), TIFS)
    if opening_only and tif != "I":
        raise ValueError("an order for the opening only has the tif ioc")
    capacity = terms.get("capacity", "customer")
    if capacity not in CAPACITIES.values():
        capacity = choose("capacity", capacity.replace("-", "_"), CAPACITIES)
    routing = choose("routing", terms.get("routing", "dnr"), ROUTINGS)
    post_only = "reprice" if terms.get("post_only") is True else terms.get("post_only")
    short: dict[str, Any] = price_fields(limit(price)) | {
        "firm_id": firm_id,
        "instrument_id": instrument_id,
        "cl_ord_id": id,
        "side": choose("side", side, SIDES),
        "quantity": quantity,
        "tif": tif,
        "capacity": capacity,
        "alo_inst": choose("post_only", str(post_only), POST_ONLY) if post_only else "N",
        "iso": "I" if terms.get("iso") else "N",
        "auction_type": "O" if opening_only else "N",
        "position_effect_mask": 0 if terms.get("to_close") else 1,
    }
    long: dict[str, Any] = {
        "min_qty": terms.get("min_quantity", 0),
        "cust_acct": terms.get("account", ""),
        "cmta": terms.get("cmta", 0),
        "clearing_account": terms.get("clearing_account", ""),
        "occ_account": terms.get("occ_account", 0),
    }
    if routing != "N" or tif == "G":
        return otto.NewOrderRoutable(**short, **long, routing=routing)
    if any(long.values()) or quantity > 0xFFFF:
        return otto.NewOrderLong(**short, **long)
    return otto.NewOrderShort(**short)
