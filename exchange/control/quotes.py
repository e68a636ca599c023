"""The call that quotes for a market maker. It becomes an SQF quote block of the login."""

from decimal import Decimal
from typing import Any, Final

from bxsim.exchange.control.calls import ApiError, Call, Routes
from bxsim.exchange.control.markets import AwayQuote, quote_side
from bxsim.exchange.control.orders import sequence
from bxsim.exchange.day.prices import dollars
from bxsim.exchange.gateways.codes import FRAME
from bxsim.exchange.gateways.members import Login
from bxsim.exchange.gateways.products import Product
from bxsim.exchange.matching.terms import BUY
from bxsim.protocol import sqf

routes = Routes()

_PORT: Final = "sqf"
_NOBODY: Final = -1  # SQF replies to the connection that asked, and 0 would stand for all of the login's


class MakerQuote(AwayQuote, kw_only=True):
    """A side that is left out, or has size 0, is empty. With both sides empty, the quote is removed.
    `participant` is by default the login's first that may quote the class.
    """

    login: str
    participant: str | None = None
    reentry: bool = False


@routes("PUT", "/api/quotes/{series}")
def quote(call: Call, body: MakerQuote) -> dict[str, Any]:
    """Replaces a market maker's quote in a series, as an SQF quote of the login.

    Answer: The `login`, the `participant`, and the `fills` that the quote had at once. If the quote is
    refused, `reject` has SQF's status.
    """
    login, instrument = call.login(body.login), call.instrument()
    badge = _badge(call, login, instrument.product, body.participant)
    bid, bid_size = quote_side(body.bid, body.bid_size, "bid")
    ask, ask_size = quote_side(body.ask, body.ask_size, "ask")
    entry = sqf.Quote(
        instrument_id=instrument.instrument_id,
        bid_price=Decimal(dollars(bid)),
        bid_size=bid_size,
        ask_price=Decimal(dollars(ask)),
        ask_size=ask_size,
        reentry="R" if body.reentry else "N",
    )
    trade_log = call.day.publisher.trade_log
    before = trade_log.last_cross_id
    sequence(call, login, _PORT, _NOBODY, sqf.QuoteBlock(badge=badge, message_id=0, quotes=(entry,)))
    # The quote now waits in its class's inbox. Its reply is in no stream, so it is read before it is sent.
    call.day.settle()
    notices = login.accounts[_PORT].outlet.notices
    reply = sqf.decode(next(each.packet for each in reversed(notices) if each.connection == _NOBODY)[FRAME:])
    call.sequencer.publish()
    assert isinstance(reply, sqf.QuoteBlockReply)
    status = sqf.Status(reply.replies[0].status)
    return {
        "login": login.name,
        "participant": badge,
        "reject": None if status is sqf.Status.VALID else {"code": status, "reason": status.name.lower()},
        "fills": [
            {
                "side": "buy" if each.side == BUY else "sell",
                "price": dollars(each.price),
                "quantity": each.quantity,
            }
            for cross_id in range(before + 1, trade_log.last_cross_id + 1)
            for each in trade_log.cross(cross_id)
            if (each.participant, each.instrument_id, each.order_id) == (badge, instrument.instrument_id, 0)
        ],
    }


def _badge(call: Call, login: Login, product: Product, participant: str | None) -> str:
    if participant is not None:
        named = call.participant(participant, "participant")
        if named.badge not in login.participants:
            raise ApiError(409, f"{login.name} does not act for {named.name}", "participant")
        return named.name
    for each in login.participants.values():
        if product.underlying in each.products:
            return each.name
    raise ApiError(409, f"{login.name} has no participant that may quote {product.symbol}", "login")
