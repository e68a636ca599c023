"""What the control API's inputs do. The API has checked them, and every earlier job has been published."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, Final

from bxsim.exchange.day import inputs
from bxsim.exchange.matching import commands
from bxsim.exchange.matching.settings import AwayMarket
from bxsim.exchange.matching.terms import PurgeReason

if TYPE_CHECKING:
    from bxsim.exchange.day.trading_day import TradingDay


def _clock_moved(day: TradingDay, moved: inputs.ClockMoved) -> None:
    day.clock_moved_to = moved.instant


def _away_quoted(day: TradingDay, quote: inputs.AwayQuoted) -> None:
    command = commands.AwayQuote(
        quote.series, quote.market, quote.bid, quote.bid_size, quote.ask, quote.ask_size
    )
    day.venue.submit(day.venue.instruments[quote.series].product, command)


def _away_market_set(day: TradingDay, change: inputs.AwayMarketSet) -> None:
    market = AwayMarket(change.market, change.delay_ms, change.fill_percent, change.sweeps)
    for product in day.venue.products:
        day.venue.submit(product, commands.SetAwayMarket(market))


def _class_halted(day: TradingDay, halted: inputs.ClassHalted) -> None:
    day.venue.submit(day.venue.product_named[halted.symbol], commands.Halt())


def _class_resumed(day: TradingDay, resumed: inputs.ClassResumed) -> None:
    day.venue.submit(day.venue.product_named[resumed.symbol], commands.Resume())


def _trade_busted(day: TradingDay, busted: inputs.TradeBusted) -> None:
    series = day.publisher.trade_log.cross(busted.cross_id)[0].instrument_id
    product = day.venue.all_instruments[series - 1].product
    day.venue.then(lambda: day.publisher.bust(product, busted.cross_id))


def _staff_purge(day: TradingDay, purge: inputs.StaffPurge) -> None:
    for product in day.venue.participants[purge.participant].products.values():
        if purge.symbol in ("", product.symbol):
            day.venue.submit(product, commands.Purge(purge.participant, PurgeReason.STAFF))


def _staff_reentry(day: TradingDay, reentry: inputs.StaffReentry) -> None:
    """Sec. 18(c)(2)(F): for the participant's whole Group, in all classes."""
    group = day.groups.get(reentry.participant)
    if group is not None:
        group.reset()
    for member in (reentry.participant,) if group is None else group.members:
        for product in day.venue.participants[member].products.values():
            day.venue.submit(product, commands.Reenter(member, by_staff=True))


def _kill_switch_released(day: TradingDay, released: inputs.KillSwitchReleased) -> None:
    participant = day.venue.participants[released.participant]
    participant.killed = False
    day.venue.then(lambda: day.publisher.otto.kill_switch(participant, b"R", b"", b""))


HANDLERS: Final[dict[type[inputs.Input], Callable[[TradingDay, Any], None]]] = {
    inputs.ClockMoved: _clock_moved,
    inputs.AwayQuoted: _away_quoted,
    inputs.AwayMarketSet: _away_market_set,
    inputs.ClassHalted: _class_halted,
    inputs.ClassResumed: _class_resumed,
    inputs.TradeBusted: _trade_busted,
    inputs.StaffPurge: _staff_purge,
    inputs.StaffReentry: _staff_reentry,
    inputs.KillSwitchReleased: _kill_switch_released,
}
