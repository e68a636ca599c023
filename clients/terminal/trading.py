"""One order or one quote, and what becomes of it."""

import asyncio
import contextlib

from bxsim.clients.control import ControlClient
from bxsim.clients.errors import ClientError, Rejected, SessionEnded
from bxsim.clients.inbox import Received
from bxsim.clients.order import Order
from bxsim.clients.order_client import OrderClient
from bxsim.clients.order_terms import OrderTerms
from bxsim.clients.quote_client import Quote, QuoteClient
from bxsim.clients.terminal.running import PATIENCE, clock, say, size_at
from bxsim.clients.terms import Side, in_words
from bxsim.protocol import otto, sqf

_IMMEDIATE = (otto.TimeInForce.IMMEDIATE_OR_CANCEL, otto.TimeInForce.FILL_OR_KILL)


async def order(
    client: OrderClient, side: Side, symbol: str, quantity: int, price: str, terms: OrderTerms, wait: bool
) -> None:
    """The client must replay the day, whose system events say whether the market has opened."""
    events: set[str] = set()

    def note_event(message: Received) -> None:
        if isinstance(message, otto.SystemEvent):
            events.add(message.event_code)

    client.on_message = note_event
    client.participant = client.participant or await _first_participant(client)
    async with client:
        try:
            entered = await client.order(side, symbol, quantity, price, **terms)
        except Rejected as error:
            assert isinstance(error.reply, otto.Reject)
            raise ClientError(f"{error}; `bxsim explain {error.reply.cl_ord_id}` says why") from None
        say(
            f"accepted: {side} {quantity} {symbol} at {entered.price or 'market'} for {entered.participant} "
            f"(order {entered.order_id}, id {entered.id})"
        )
        shown = 0

        def show_fills(_: object = None) -> None:
            nonlocal shown
            for fill in entered.fills[shown:]:
                away = " at an away market" * (fill.liquidity == otto.Liquidity.ROUTED_OUT)
                say(f"{'bought' if side == 'buy' else 'sold'} {fill.quantity} at {fill.price}{away}")
            shown = len(entered.fills)

        show_fills()
        client.on_message = show_fills
        await client.sync()
        if not (entered.done or entered.price or entered.tif in _IMMEDIATE):
            halted = client.series[symbol].trading_state == otto.HaltState.HALTED
            say(_why_it_rests(entered, terms, otto.EventCode.OPENING_PROCESS in events and not halted))
        if wait and not entered.done:
            say(f"{_outcome(entered)}; following it until Ctrl-C")
            with contextlib.suppress(asyncio.CancelledError):
                await entered.wait()
        say(_outcome(entered))


async def _first_participant(client: OrderClient) -> str:
    """From the control API, if the ready file gave its token: a login to SQF may purge the login's quotes."""
    if client.address.token:
        with contextlib.suppress(ClientError):
            async with ControlClient(client.address, timeout=PATIENCE) as control:
                for each in await control.call("GET", "/api/logins"):
                    if each["login"] == client.user.upper() and each["participants"]:
                        return str(each["participants"][0])
    return ""


def _why_it_rests(order: Order, terms: OrderTerms, trading: bool) -> str:
    """Of a market order. OTTO does not say which of the two rules holds it."""
    if not trading:
        return "the series is not trading, so the order waits for its opening"
    story = f"`bxsim explain {order.order_id}` tells its story"
    if terms.get("routing", "dnr") != "dnr" or terms.get("iso"):
        return f"a Route Timer, an away market or the Acceptable Trade Range holds it for a moment; {story}"
    return (
        "a market order rests when an away market has the best price and the order may not route there: "
        "send it with --routing seek to let it.\n"
        f"The Acceptable Trade Range can also hold it for a moment; {story}"
    )


def _outcome(order: Order) -> str:
    filled = f"filled {order.filled} of {order.quantity}"
    if order.cancel_reason:
        reason = in_words(otto.CancelReason, order.cancel_reason)
        return f"{filled}; {order.quantity - order.filled} cancelled: {reason}"
    if order.done:
        return filled
    if order.tif in _IMMEDIATE:
        return f"{filled}; {order.open} held for the opening"
    return f"{filled}; {order.open} resting {f'with limit {order.price}' if order.price else 'at market'}"


async def quote(client: QuoteClient, wanted: Quote, wait: bool) -> None:
    async with client:
        badge = (await client.quote_block([wanted])).badge
        if not (wanted.bid_size or wanted.ask_size):
            say(f"removed the quote of {badge} in {wanted.symbol}")
            return
        sides = f"{size_at(wanted.bid, wanted.bid_size)} x {size_at(wanted.ask, wanted.ask_size)}"
        say(f"quoting {wanted.symbol} {sides} as {badge}")
        try:
            if wait:
                say("staying connected, as a disconnect can purge quotes; Ctrl-C removes the quote")
                async for message in client:
                    _show(client, badge, wanted.symbol, message)
                raise SessionEnded("the session has ended, and the quote with it")
        except asyncio.CancelledError:
            try:
                await client.quote(wanted.symbol, participant=badge)
                last = "quote removed"
            except ClientError as error:
                last = f"the quote was not removed: {error}"
        else:
            await client.sync()
            last = "leaving: the quote stands only if the login does not purge quotes on disconnect"
        for message in client.take():
            _show(client, badge, wanted.symbol, message)
        say(last)


def _show(client: QuoteClient, badge: str, symbol: str, message: Received) -> None:
    series = client.series[symbol]
    match message:
        case sqf.QuoteExecuted() if (message.badge, message.instrument_id) == (badge, series.instrument_id):
            text = f"{'bought' if message.side == 'B' else 'sold'} {message.contracts} at {message.price}"
        case sqf.InstrumentPurged() if (message.badge, message.instrument_id) == (
            badge,
            series.instrument_id,
        ):
            text = f"quote purged: {in_words(sqf.PurgeReason, message.purge_reason)}"
        case sqf.UnderlyingPurged() if (message.badge, message.underlying) == (badge, series.underlying):
            reason = in_words(sqf.PurgeReason, message.purge_reason)
            text = f"all quotes in {series.underlying} purged: {reason}"
        case sqf.TradingAction() if message.instrument_id == series.instrument_id:
            text = in_words(sqf.HaltState, message.trading_state)
        case sqf.SystemEvent():
            text = in_words(sqf.EventCode, message.event_code)
        case _:
            return
    say(f"{clock(message.seconds * 10**9 + message.nanoseconds)} {text}")
