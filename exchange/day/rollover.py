"""How a session's start is made: from the config, or from the session before it."""

import datetime as dt
from typing import Any

from msgspec.structs import asdict, replace

from bxsim.exchange.config import Config
from bxsim.exchange.config.listing import first_series, given_series, underlying_of
from bxsim.exchange.day.carried_orders import open_orders
from bxsim.exchange.day.config_changes import without_passwords
from bxsim.exchange.day.listing_decisions import overnight
from bxsim.exchange.day.listing_record import first_listing
from bxsim.exchange.day.oversight import first_record
from bxsim.exchange.day.start import Carry, DayStart, release
from bxsim.exchange.day.trading_day import TradingDay
from bxsim.exchange.listing import calendar


def first_day(config: Config, builtin: bool, number: int, date: dt.date, instant: int) -> DayStart:
    series = {each.symbol: first_series(each, date) for each in config.classes}
    listing = {each.symbol: first_listing(each, series[each.symbol]) for each in config.classes}
    carry = Carry(series=series, oversight=first_record(config), listing=listing)
    return _start(without_passwords(config), builtin, number, date, instant, carry)


def next_day(day: TradingDay, builtin: bool, instant: int) -> DayStart:
    date = calendar.next_business_day(day.start.date)
    carry = carry_of(day)
    series, listing = overnight(day, date, carry.series, carry.listing)
    orders = [order for order in carry.orders if order.tif == "G"]
    carry = replace(carry, series=series, listing=listing, orders=orders)
    if day.next_config.config != day.start.config:
        carry = _under_next_config(day, carry, date)
    return _start(day.next_config.config, builtin, day.start.number + 1, date, instant, carry)


def _start(config: Config, builtin: bool, number: int, date: dt.date, instant: int, carry: Carry) -> DayStart:
    return DayStart(
        number=number,
        date=date,
        half_day=calendar.is_half_day(date),
        instant=instant,
        config=config,
        builtin=builtin,
        carry=carry,
        release=release(),
    )


def carry_of(day: TradingDay) -> Carry:
    venue = day.venue
    return Carry(
        series={
            product.symbol: [each.name for each in product.instruments.values()] for product in venue.products
        },
        orders=[order for product in venue.products for order in open_orders(venue, day.state_of(product))],
        last_order_id=venue.last_order_id,
        oversight=day.oversight.record(venue.now),
        listing=day.listing.records(),
        played=day.played,
    )


def _under_next_config(day: TradingDay, carry: Carry, date: dt.date) -> Carry:
    """A key that has changed overrides what the session made of it. The rest goes on."""
    following = day.next_config
    series, listing = {}, {}
    for was in day.start.config.classes:
        now, symbol = following.classes.get(was.symbol), was.symbol
        if now is None:
            continue
        series[symbol], listing[symbol] = carry.series[symbol], carry.listing[symbol]
        if (underlying_of(was), given_series(was), was.open_interest) != (
            underlying_of(now),
            given_series(now),
            now.open_interest,
        ):
            kept = [each for each in series[symbol] if following.lists(was, each)]
            series[symbol] = list(dict.fromkeys([*kept, *first_series(now, date)]))
            first, changed = (asdict(first_listing(each, series[symbol])) for each in (was, now))
            listing[symbol] = replace(listing[symbol], **_changes(first, changed))

    record, before, after = carry.oversight, first_record(day.start.config), first_record(following.config)
    appointments = record.appointments | _changes(before.appointments, after.appointments)
    withdrawn = set(before.approved_lmms) - set(after.approved_lmms)
    oversight = replace(
        record,
        approved_lmms=[
            each
            for each in dict.fromkeys([*record.approved_lmms, *after.approved_lmms])
            if following.registrations.get(each) and each not in withdrawn
        ],
        appointments={
            symbol: each
            for symbol, each in appointments.items()
            if each and following.registers(each.lmm, symbol)
        },
        legal_widths={
            symbol: width
            for symbol, width in (
                record.legal_widths | _changes(before.legal_widths, after.legal_widths)
            ).items()
            if width
        },
        joined={
            symbol: [each for each in names if following.registers(each, symbol)]
            for symbol, names in record.joined.items()
        },
    )
    return replace(carry, series=series, listing=listing, oversight=oversight)


def _changes(before: dict[str, Any], after: dict[str, Any]) -> dict[str, Any]:
    """None for a key that has gone."""
    return {key: after.get(key) for key in before | after if before.get(key) != after.get(key)}
