"""From an order in words and dollars to FIX's tags, and back."""

from datetime import date
from decimal import Decimal
from typing import Final

from bxsim.clients.order import Order
from bxsim.clients.order_terms import OrderTerms, new_order
from bxsim.clients.terms import Price
from bxsim.protocol import fix, otto
from bxsim.protocol.fix.dialect import ORDERS
from bxsim.protocol.fix.encoding import Value
from bxsim.protocol.fix.texts import OrderText, OurText
from bxsim.protocol.symbols import OptionSymbol

Tags = list[tuple[int, Value]]

_SIDES: Final = {"buy": "1", "sell": "2"}
_TIFS: Final = {"D": "0", "G": "1", "I": "3", "F": "4"}  # by OTTO's code, which an Order has
_OPENING_ONLY: Final = "2"
_STRATEGIES: Final = {"dnr": "DNR", "seek": "FIND", "srch": "SRCH"}
_LONGEST_ID: Final = 20
_CANCEL_REASONS: Final = {
    OurText.USER_REQUESTED.text: otto.CancelReason.USER,
    OurText.IMMEDIATE_OR_CANCEL.text: otto.CancelReason.IMMEDIATE_OR_CANCEL,
    OurText.NO_MARKET.text: otto.CancelReason.IMMEDIATE_OR_CANCEL,
    OurText.ANTI_INTERNALIZATION.text: otto.CancelReason.ANTI_INTERNALIZATION,
    OurText.CANCEL_ON_DISCONNECT.text: otto.CancelReason.DISCONNECT,
    OurText.REPLACE_REJECTED.text: otto.CancelReason.FAILED_REPLACE,
    OrderText.KILLSWITCH_TRIGGERED.text: otto.CancelReason.KILL_SWITCH,
    OrderText.POST_ONLY_REPRICE.text: otto.CancelReason.POST_ONLY,
    OrderText.SUSPEND.text: otto.CancelReason.ACCEPTABLE_TRADE_RANGE,
}


class Body:
    """A request. `number` is the MsgSeqNum under which it was last sent."""

    def __init__(self, msg_type: bytes, tags: Tags) -> None:
        self.name = next(layout.name for layout in ORDERS.messages if layout.code == msg_type)
        self.number = 0
        self._data = fix.encode(msg_type, tags)

    def encode(self) -> bytes:
        return self._data

    def render(self) -> str:
        return fix.decode(self._data).render()


def order_request(id: str, side: str, symbol: str, quantity: int, price: Price, terms: OrderTerms) -> Body:
    order = new_order(
        terms.get("participant", ""), 0, id, side, quantity, price, terms
    )  # it checks the terms
    if terms.get("occ_account"):
        raise ValueError("FIX has no tag for occ_account")
    if isinstance(terms.get("post_only"), str):
        raise ValueError("on FIX the login's config chooses to re-price or cancel, so give post_only=True")
    strategy = _STRATEGIES[terms.get("routing", "dnr").lower()]
    if terms.get("post_only") and strategy != "DNR":
        raise ValueError("a post-only order does not route")
    return Body(
        b"D",
        [
            *_head(id, None, order.firm_id, symbol, side.lower(), order.quantity),
            *_price(None if order.order_type == "M" else order.price),
            (59, _OPENING_ONLY if order.auction_type == "O" else _TIFS[order.tif]),
            (77, "O" if order.position_effect_mask else "C"),
            (47, order.capacity),
            (76, "POST" if terms.get("post_only") else strategy),
            (18, "f" if order.iso == "I" else None),
            (110, int(terms.get("min_quantity", 0)) or None),
            (1, _text("account", terms.get("account", ""))),
            (439, int(terms.get("cmta", 0)) or None),
            (440, _text("clearing_account", terms.get("clearing_account", ""))),
        ],
    )


def replace_request(order: Order, id: str, quantity: int, price: Decimal | None, tif: str) -> Body:
    head = _head(id, order.id, order.participant, order.symbol, order.side, quantity)
    return Body(b"G", [*head, *_price(price), (59, None if tif == order.tif else _TIFS[tif])])


def cancel_request(order: Order, id: str) -> Body:
    return Body(b"F", _head(id, order.id, order.participant, order.symbol, order.side, order.quantity))


def reported_order(report: fix.Message, participant: str) -> Order:
    """The order as an Execution Report gives it, with all that has traded in `filled_earlier`."""
    expiration = date.fromisoformat(required(report, 200) + required(report, 205).zfill(2))
    strike = Decimal(required(report, 202))
    symbol = OptionSymbol(required(report, 55), expiration, strike, "C" if report.get(201) == "1" else "P")
    price = None if report.get(40) == "1" else report.get(44)
    return Order(
        id=required(report, 11),
        order_id=int(required(report, 37)),
        participant=participant,
        symbol=str(symbol),
        side="buy" if report.get(54) == _SIDES["buy"] else "sell",
        quantity=int(required(report, 38)),
        open=int(required(report, 151)),
        price=None if price is None else Decimal(price),
        tif=next((code for code, value in _TIFS.items() if value == report.get(59)), "I"),
        account=report.get(1) or "",
        filled_earlier=int(required(report, 14)),
    )


def cancel_reason(report: fix.Message) -> otto.CancelReason:
    """OTTO's reason for a report of a cancel or of done for day."""
    return _CANCEL_REASONS.get((report.get(58) or "").encode("latin-1"), otto.CancelReason.SUPERVISORY)


def required(message: fix.Message, tag: int) -> str:
    if (value := message.get(tag)) is None:
        raise ValueError(f"{message.name} has no tag {tag}")
    return value


def _head(id: str, old_id: str | None, participant: str, symbol: str, side: str, quantity: int) -> Tags:
    if not 0 < len(id) <= _LONGEST_ID:
        raise ValueError(f"an id has 1 to {_LONGEST_ID} characters, unlike {id!r}")
    series = OptionSymbol.parse(symbol)
    return [
        (11, _text("id", id)),
        (41, old_id),
        (109, participant),
        (55, series.root),
        (541, f"{series.expiration:%Y%m%d}"),
        (201, int(series.right == "C")),
        (202, series.strike),
        (54, _SIDES[side]),
        (38, quantity),
    ]


def _price(price: Decimal | None) -> Tags:
    return [(40, "1")] if price is None else [(40, "2"), (44, price)]


def _text(name: str, value: str) -> str:
    if not isinstance(value, str) or not (value.isascii() and value.isprintable()):
        raise ValueError(f"{name} must be printable ASCII text, not {value!r}")
    return value
