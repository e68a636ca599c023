"""The venue's messages as a scenario writes them. One that has no form is not checked."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from typing import Final

from bxsim.clients.depth_book import DepthBook
from bxsim.clients.directory import Directory
from bxsim.clients.scenarios import forms
from bxsim.clients.scenarios.sentences import Sentence
from bxsim.clients.scenarios.slots import Names, QuoteSide, word_for
from bxsim.protocol import depth, otto, sqf, top
from bxsim.protocol.message import Message

_BOUGHT_OR_SOLD: Final = {"B": "bought", "S": "sold"}
_AS_ON_OTTO: Final[dict[int, int]] = {sqf.Liquidity.EXPOSURE_RESPONDER: otto.Liquidity.EXPOSURE_RESPONSE}


class Session:
    """What one session's messages have built up. `senders` gives the name that goes with a request's id."""

    def __init__(self, names: Names, senders: Mapping[str | int, str]) -> None:
        self.directory = Directory()
        self._names = names
        self._senders = senders
        self._bbo: dict[int, tuple[QuoteSide, QuoteSide]] = {}
        self._states: dict[str, str] = {}
        self._book = DepthBook()
        self._halting: set[str] = set()  # the logins that have heard only purges on SQF since a halt

    def hear(self, port: str, login: str, message: Message) -> list[Sentence]:
        self.directory.apply(message)
        if port == "depth":
            return list(self._depth(message))
        sentence = {"otto": self._otto, "sqf": self._sqf, "top": self._top}[port](message)
        if port == "sqf":
            self._follow_halt(login, message, sentence)
        if sentence is None:
            return []
        owner = getattr(message, "badge", None) or getattr(message, "target_firm_id", login)
        if owner.upper() != login.upper():
            sentence.fields["login"] = login
        return [sentence]

    def _follow_halt(self, login: str, message: Message, sentence: Sentence | None) -> None:
        """A halt's purges come straight after its trading actions, and have a threshold's reason."""
        if isinstance(message, sqf.TradingAction) and message.trading_state == sqf.HaltState.HALTED:
            self._halting.add(login)
        elif not isinstance(message, sqf.UnderlyingPurged):
            self._halting.discard(login)
        elif sentence and login in self._halting and message.purge_reason == sqf.PurgeReason.SYSTEM:
            sentence.fields["by_halt"] = True

    def _otto(self, message: Message) -> Sentence | None:
        match message:
            case otto.OrderAcceptedShort() | otto.OrderAcceptedLong():
                return forms.ACCEPTED(sender=message.cl_ord_id, price=_post_only_price(message))
            case otto.Reject():
                sender = self._senders.get(message.cl_ord_id, message.cl_ord_id)
                reason = word_for(otto.RejectCode, message.reject_code)
                return forms.REJECTED(sender=sender, reject_reason=reason)
            case otto.OrderExecuted():
                fill = _fill(message.side, message.quantity, message.price, message.liquidity)
                return forms.FILLED(order=message.cl_ord_id, **fill)
            case otto.OrderReplaced():
                old, price = message.orig_cl_ord_id, _post_only_price(message)
                return forms.REPLACED(
                    order=message.cl_ord_id, old_order=old, quantity=message.quantity, price=price
                )
            case otto.OrderCanceled():
                reason = word_for(otto.CancelReason, message.cancel_reason)
                return forms.CANCELLED(order=message.cl_ord_id, cancel_reason=reason)
            case otto.Pending():
                return forms.PENDING(order=message.cl_ord_id)
            case otto.TradeDetails(trans_type=otto.TransType.BUST):
                return forms.BUSTED(order=message.cl_ord_id, quantity=message.quantity, price=message.price)
            case otto.MassCancelResponse():
                counts = {"count": message.num_canceled, "pending": message.num_pending}
                return forms.MASS_CANCELLED(participant=message.firm_id, **counts)
            case otto.KillSwitchNotification():
                form = (
                    forms.RELEASED if message.kill_action == otto.KillAction.BLOCK_REMOVED else forms.KILLED
                )
                return form(participant=message.target_firm_id)
        return None

    def _sqf(self, message: Message) -> Sentence | None:
        match message:
            case sqf.QuoteBlockReply():
                status = message.replies[0].status if message.replies else message.status
                return self._answer(message.message_id, status)
            case sqf.PurgeReply() | sqf.ReentryReply() | sqf.RiskParameterReply() | sqf.SweepRejected():
                return self._answer(message.message_id, message.status)
            case sqf.SweepAccepted():
                return self._answer(message.message_id, sqf.Status.VALID)
            case sqf.SweepNotification(notification_type=sqf.NotificationType.CANCELLED):
                sweep = self._senders[message.message_id]
                return forms.CANCELLED(order=sweep, cancel_reason="immediate_or_cancel")
            case sqf.SweepNotification():
                side = "B" if message.side == sqf.SweepSide.OFFER else "S"
                fill = _fill(side, message.contracts, message.price, message.liquidity)
                return forms.FILLED(order=self._senders[message.message_id], **fill)
            case sqf.QuoteExecuted():
                fill = _fill(message.side, message.contracts, message.price, message.liquidity)
                series = self._series(message.instrument_id)
                return forms.QUOTE_FILLED(participant=message.badge, series=series, **fill)
            case sqf.UnderlyingPurged():
                reason, where = word_for(sqf.PurgeReason, message.purge_reason), {"class": message.underlying}
                return forms.PURGED(participant=message.badge, purge_reason=reason, **where)
            case sqf.InstrumentPurged():
                reason = word_for(sqf.PurgeReason, message.purge_reason)
                series = self._series(message.instrument_id)
                return forms.REMOVED(participant=message.badge, series=series, purge_reason=reason)
            case sqf.Reentered():
                scope, where = (
                    word_for(sqf.ReentryScope, message.reentry_scope),
                    {"class": message.underlying},
                )
                return forms.REENTERED(participant=message.badge, scope=scope, **where)
        return None

    def _answer(self, message_id: int, status: str) -> Sentence:
        if status == sqf.Status.VALID:
            return forms.ACCEPTED(sender=self._senders[message_id])
        return forms.REJECTED(sender=self._senders[message_id], reject_reason=word_for(sqf.Status, status))

    def _top(self, message: Message) -> Sentence | None:
        if not isinstance(message, top.InstrumentMessage):
            return None
        series = self._series(message.instrument_id)
        bid, ask = self._bbo.get(message.instrument_id, (QuoteSide(), QuoteSide()))
        match message:
            case top.BestBidAndAskShort() | top.BestBidAndAskLong():
                bid = QuoteSide(message.bid_size, message.bid_price)
                ask = QuoteSide(message.ask_size, message.ask_price)
            case top.BestBidShort() | top.BestBidLong():
                bid = QuoteSide(message.size, message.price)
            case top.BestAskShort() | top.BestAskLong():
                ask = QuoteSide(message.size, message.price)
            case top.Trade():
                condition = word_for(top.TradeCondition, message.trade_condition)
                return forms.TRADED(
                    series=series, quantity=message.volume, price=message.price, condition=condition
                )
            case top.BrokenTrade():
                return forms.BROKEN(series=series, quantity=message.volume, price=message.price)
            case top.TradingAction():
                return self._state(message)
            case _:
                return None
        self._bbo[message.instrument_id] = bid, ask
        firmness = word_for(top.QuoteCondition, message.condition)
        return forms.BBO(series=series, bid=bid, ask=ask, firmness=firmness)

    def _state(self, action: top.TradingAction) -> Sentence | None:
        """The feed tells each series' state, and they change together."""
        symbol = self.directory.by_id(action.instrument_id).underlying
        if self._states.get(symbol) == action.trading_state:
            return None
        self._states[symbol] = action.trading_state
        return forms.STATE(state=word_for(top.TradingState, action.trading_state), **{"class": symbol})

    def _depth(self, message: Message) -> Iterator[Sentence]:
        if not isinstance(message, depth.InstrumentMessage):
            return
        series = self._series(message.instrument_id)
        if isinstance(message, depth.Imbalance):
            terms = {"series": series, "side": word_for(depth.Side, message.side), "price": message.price}
            if message.auction_type == depth.AuctionType.ORDER_EXPOSURE:
                yield forms.EXPOSED(quantity=message.volume, **terms)
            else:
                yield forms.CROSSES(quantity=message.paired_quantity, imbalance=message.volume, **terms)
            return
        before = self._levels(message.instrument_id)
        self._book.apply(message)
        after = self._levels(message.instrument_id)
        for side, price in sorted(before.keys() | after.keys()):
            if before.get((side, price), 0) != (size := after.get((side, price), 0)):
                yield forms.LEVEL(series=series, side=side, quantity=size, price=price)

    def _levels(self, instrument_id: int) -> dict[tuple[str, Decimal], int]:
        sides = {"buy": self._book.bids(instrument_id), "sell": self._book.asks(instrument_id)}
        return {(side, level.price): level.size for side, levels in sides.items() for level in levels}

    def _series(self, instrument_id: int) -> str:
        return self._names.name_of(self.directory.by_id(instrument_id).symbol)


def _post_only_price(
    reply: otto.OrderAcceptedShort | otto.OrderAcceptedLong | otto.OrderReplaced,
) -> Decimal | None:
    return None if reply.alo_inst == "N" else reply.price


def _fill(side: str, quantity: int, price: Decimal, liquidity: int) -> dict[str, object]:
    return {
        "bought_or_sold": _BOUGHT_OR_SOLD[side],
        "quantity": quantity,
        "price": price,
        "liquidity": word_for(otto.Liquidity, _AS_ON_OTTO.get(liquidity, liquidity)),
    }
