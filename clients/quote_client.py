"""Market makers' quotes, sweeps and risk settings, over SQF."""

import itertools
from collections.abc import Hashable, Iterable
from contextlib import suppress
from typing import Any, Unpack

import msgspec

from bxsim.clients.address import Address
from bxsim.clients.client import Client, Options
from bxsim.clients.errors import ClientError, NoReply, Rejected
from bxsim.clients.order import Fill, OpenOrders, Order
from bxsim.clients.requests import Request
from bxsim.clients.terms import Price, Side, choose, dollars, in_words, side_price
from bxsim.protocol import sqf
from bxsim.protocol.message import Message

BlockReply = sqf.QuoteBlockReply | sqf.QuoteBlockReplyDetailed

_BADGE_WAIT = 0.5  # seconds of silence after which the stream is taken to name no badge
_SUBSCRIPTIONS = "UMFRHAIZEQO"  # all that bring something; an older server refuses the others
_SWEEP_SIDES = {"buy": "S", "sell": "B"}  # the side of the book that it hits
_STATUSES: dict[str, str] = {
    sqf.Status.BADGE: "the login is not entitled to that badge",
    sqf.Status.INSTRUMENT: "unknown or delisted series or class",
    sqf.Status.NOT_PERMITTED: "the badge may not quote in that class",
    sqf.Status.SIDE: "invalid side",
    sqf.Status.SIZE: "invalid size",
    sqf.Status.PRICE: "invalid price, such as one off the minimum price variation",
    sqf.Status.SPREAD: "the bid must be below the offer",
    sqf.Status.INDICATOR: "invalid indicator or setting",
    sqf.Status.REENTRY_REQUIRED: "re-entry is required after a purge",
    sqf.Status.STAFF_REENTRY_REQUIRED: "staff re-entry is required after a Multi-Trigger",
}


class Quote(msgspec.Struct, frozen=True):
    """A side with size 0 is empty. `id` comes back in the executions of a long-form quote."""

    symbol: str
    bid: Price | None = None
    bid_size: int = 0
    ask: Price | None = None
    ask_size: int = 0
    reentry: bool = False
    id: int | None = None


class QuoteClient(Client):
    """Quotes for a login's market makers. Each request returns with its reply, or raises Rejected.

    A request that names no participant uses the client's, or else the login's first that may quote the class.
    Nothing is resent after a reconnect, as a late quote is a stale one: watch for Reconnected, and requote.
    """

    _PORT = "sqf"
    _RESENDS = False

    def __init__(
        self,
        address: Address | None = None,
        user: str = "demo",
        password: str = "demo",
        *,
        participant: str | None = None,
        **options: Unpack[Options],
    ) -> None:
        super().__init__(address, user, password, **options)
        self.participant = participant or ""
        self._permitted: dict[str, set[str]] = {}
        self._sweeps = OpenOrders()
        self._subscription = _SUBSCRIPTIONS
        self._ids = itertools.count(self._random.getrandbits(60))  # a login's connections share replies

    @property
    def participants(self) -> list[str]:
        """The login's participants, in the config's order, market makers or not."""
        return list(self._permitted)

    def badges(self, underlying: str = "*") -> list[str]:
        """The login's participants that may quote this class; for `*`, any class."""
        return [
            badge
            for badge, classes in self._permitted.items()
            if underlying.upper() in classes or (underlying == "*" and classes)
        ]

    async def quote(
        self,
        symbol: str,
        *,
        bid: Price | None = None,
        bid_size: int = 0,
        ask: Price | None = None,
        ask_size: int = 0,
        reentry: bool = False,
        participant: str | None = None,
    ) -> BlockReply:
        """Replaces the badge's quote in a series. With neither side, removes it."""
        quote = Quote(symbol, bid, bid_size, ask, ask_size, reentry)
        return await self.quote_block([quote], participant=participant)

    async def quote_block(
        self,
        quotes: Iterable[Quote],
        *,
        long: bool = False,
        detailed: bool = False,
        check: bool = True,
        participant: str | None = None,
    ) -> BlockReply:
        """Sends 1 to 200 quotes: `long` gives each an id, and `detailed` asks for their depth references.

        The valid quotes stand even if others raise Rejected. Without `check`, only a refused block raises.
        """
        quotes = list(quotes)
        if not 1 <= len(quotes) <= sqf.MAX_QUOTES:
            raise ValueError(f"a block holds 1 to {sqf.MAX_QUOTES} quotes, not {len(quotes)}")
        await self._ready()
        long = long or any(quote.id is not None for quote in quotes)
        forms: list[list[Any]] = [
            [sqf.QuoteBlock, sqf.QuoteBlockDetailed],
            [sqf.QuoteBlockLong, sqf.QuoteBlockLongDetailed],
        ]
        block = forms[long][detailed](
            badge=self._badge(participant, self.series[quotes[0].symbol].underlying),
            message_id=next(self._ids),
            quotes=tuple(self._entry(quote, long) for quote in quotes),
        )
        reply: BlockReply = await self._ask(Request(block.message_id, block))
        entries: Iterable[sqf.QuoteReply | sqf.QuoteReplyDetailed] = reply.replies
        refused = [
            (quote.symbol, entry.status)
            for quote, entry in zip(quotes, entries, strict=False)
            if entry.status != sqf.Status.VALID
        ]
        if check and refused:
            symbol, status = refused[0]
            others = f", and {len(refused) - 1} more of the block's {len(quotes)}" * (len(refused) > 1)
            raise Rejected(f"rejected: {_explain(status)} in {symbol}{others}", status, reply)
        return reply

    async def sweep(
        self, side: Side, symbol: str, quantity: int, price: Price, *, participant: str | None = None
    ) -> Order:
        """A market maker's immediate-or-cancel order. `side` is ours. Returns once accepted."""
        await self._ready()
        series = self.series[symbol]
        message = sqf.SweepRequest(
            badge=self._badge(participant, series.underlying),
            message_id=next(self._ids),
            instrument_id=series.instrument_id,
            price=dollars(price),
            side=choose("side", side, _SWEEP_SIDES),
            contracts=quantity,
        )
        sweep: Order = await self._ask(Request(message.message_id, message))
        return sweep

    async def purge(self, underlying: str = "*", *, participant: str | None = None) -> sqf.PurgeReply:
        """Removes the badge's quotes in a class, or in all, and blocks new ones until re-entry."""
        await self._ready()
        message = sqf.PurgeRequest(
            badge=self._badge(participant, underlying),
            message_id=next(self._ids),
            underlying=underlying.upper(),
        )
        reply: sqf.PurgeReply = await self._ask(Request(message.message_id, message))
        return reply

    async def reenter(self, underlying: str = "*", *, participant: str | None = None) -> None:
        """Lets the badge quote again after a purge."""
        await self._ready()
        message = sqf.ReentryRequest(
            badge=self._badge(participant, underlying),
            message_id=next(self._ids),
            underlying=underlying.upper(),
        )
        await self._ask(Request(message.message_id, message))

    async def set_risk(
        self,
        underlying: str,
        *,
        interval_ms: int,
        percentage: int = 0,
        volume: int = 0,
        rapid_fire: bool = False,
        participant: str | None = None,
    ) -> None:
        """Sets the Percentage and Volume Thresholds; 0 turns one off. `rapid_fire` sends AF, not AE."""
        await self._ready()
        fields: dict[str, Any] = {
            "badge": self._badge(participant, underlying),
            "underlying": underlying.upper(),
            "interval": interval_ms,
            "percentage": percentage,
            "volume": volume,
        }
        if rapid_fire:
            await self._ask(Request(sqf.RapidFireReply, sqf.RapidFireRequest(**fields)))
        else:
            message = sqf.RiskParameterRequest(message_id=next(self._ids), **fields)
            await self._ask(Request(message.message_id, message))

    async def subscribe(self, letters: Iterable[str] = _SUBSCRIPTIONS) -> None:
        """Chooses the notifications, from `sqf.Subscription`. Sweeps are followed only with `O`."""
        await self._ready()
        subscription = "".join(letters)
        await self._ask(self._subscription_request(subscription, barrier=False))
        self._subscription = subscription

    def _badge(self, participant: str | None, underlying: str) -> str:
        if badge := participant or self.participant or next(iter(self.badges(underlying)), ""):
            return badge
        where = "any class" if underlying == "*" else underlying
        raise ClientError(f"the login {self.user} has no participant that may quote {where}")

    def _entry(self, quote: Quote, long: bool) -> sqf.Quote | sqf.QuoteLong:
        fields: dict[str, Any] = {
            "instrument_id": self.series[quote.symbol].instrument_id,
            "bid_price": side_price("bid", quote.bid, quote.bid_size),
            "bid_size": quote.bid_size,
            "ask_price": side_price("ask", quote.ask, quote.ask_size),
            "ask_size": quote.ask_size,
            "reentry": "R" if quote.reentry else "N",
        }
        if long:
            return sqf.QuoteLong(quote_id=next(self._ids) if quote.id is None else quote.id, **fields)
        return sqf.Quote(**fields)

    def _subscription_request(self, subscription: str, barrier: bool) -> Request:
        # With no badge known the request is refused, which serves as a barrier as well.
        badge = self.participant or next(iter(self.badges() + self.participants), "")
        message = sqf.SubscriptionRequest(badge=badge, message_id=next(self._ids), subscription=subscription)
        return Request(message.message_id, message, barrier=barrier)

    async def _catch_up(self, connection: Any) -> None:
        with suppress(NoReply):  # a login with no participant is never told of one
            while not (self.participant or self._permitted):
                self._handle(connection, *await connection.read(_BADGE_WAIT))
        await super()._catch_up(connection)

    async def _barrier(self) -> Request | None:
        return self._subscription_request(self._subscription, barrier=True)

    def _forget(self, error: Exception) -> None:
        self._sweeps.abandon(error)

    def _start_session(self) -> None:
        self._permitted.clear()
        self._sweeps = OpenOrders()

    def _decode(self, data: bytes) -> Message:
        return sqf.decode(data)

    def _apply(self, message: Message) -> Request | None:
        match message:
            case (
                sqf.QuoteBlockReply()
                | sqf.QuoteBlockReplyDetailed()
                | sqf.SubscriptionReply()
                | sqf.PurgeReply()
                | sqf.ReentryReply()
                | sqf.RiskParameterReply()
                | sqf.SweepRejected()
            ):
                return self._answer(message.message_id, message.status, message)
            case sqf.RapidFireReply():
                return self._answer(sqf.RapidFireReply, message.status, message)  # it carries no id
            case sqf.UnderlyingPermission():
                classes = self._permitted.setdefault(message.badge, set())
                (classes.add if message.permitted == "Y" else classes.discard)(message.underlying)
            case sqf.SweepAccepted() if self._requests.find(message.message_id):
                return self._requests.settle(message.message_id, self._accepted(message))
            case sqf.SweepNotification(notification_type="E"):
                fill = Fill(
                    message.contracts, message.price, message.liquidity, message.cross_id, message.match_id
                )
                self._sweeps.fill(str(message.message_id), fill)
            case sqf.SweepNotification(notification_type="C"):
                self._sweeps.cancel(str(message.message_id), "I")
        return None

    def _answer(self, key: Hashable, status: str, reply: Message) -> Request | None:
        request = self._requests.find(key)
        refused = status == sqf.Status.BADGE or not getattr(reply, "replies", ())  # and not just some quotes
        if request and status != sqf.Status.VALID and not request.barrier and refused:
            return self._requests.settle(key, Rejected(f"rejected: {_explain(status)}", status, reply))
        return self._requests.settle(key, reply)

    def _accepted(self, message: sqf.SweepAccepted) -> Order:
        sweep = self._sweeps.by_id[str(message.message_id)] = Order(
            id=str(message.message_id),
            order_id=0,
            participant=message.badge,
            symbol=self.series.by_id(message.instrument_id).symbol,
            side="buy" if message.side == _SWEEP_SIDES["buy"] else "sell",
            quantity=message.contracts,
            open=message.contracts,
            price=message.price,
            tif="I",
        )
        return sweep


def _explain(status: str) -> str:
    return f"{_STATUSES.get(status) or in_words(sqf.Status, status)} (status {status})"
