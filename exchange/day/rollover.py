"""How a session's start is made: from the config, or from the session before it."""

import datetime as dt

from msgspec.structs import replace

from bxsim.exchange.config import Config
from bxsim.exchange.config.listing import first_series
from bxsim.exchange.day.carried_orders import open_orders
from bxsim.exchange.day.listing_decisions import overnight
from bxsim.exchange.day.listing_record import first_listing
from bxsim.exchange.day.oversight import first_record
from bxsim.exchange.day.start import Carry, DayStart
from bxsim.exchange.day.trading_day import TradingDay
from bxsim.exchange.listing import calendar


def first_day(config: Config, builtin: bool, number: int, date: dt.date, instant: int) -> DayStart:
    series = {each.symbol: first_series(each, date) for each in config.classes}
    listing = {each.symbol: first_listing(each, series[each.symbol]) for each in config.classes}
    return DayStart(
        number=number,
        date=date,
        half_day=calendar.is_half_day(date),
        instant=instant,
        config=without_passwords(config),
        builtin=builtin,
        carry=Carry(series=series, oversight=first_record(config), listing=listing),
    )


def next_day(day: TradingDay, instant: int) -> DayStart:
    date = calendar.next_business_day(day.start.date)
    carry = carry_of(day)
    series, listing = overnight(day, date, carry.series, carry.listing)
    orders = [order for order in carry.orders if order.tif == "G"]
    carry = replace(carry, series=series, listing=listing, orders=orders)
    half_day = calendar.is_half_day(date)
    return replace(
        day.start, number=day.start.number + 1, date=date, half_day=half_day, instant=instant, carry=carry
    )


def carry_of(day: TradingDay) -> Carry:
    venue = day.venue
    return Carry(
        series={
            product.symbol: [str(each.symbol) for each in product.instruments.values()]
            for product in venue.products
        },
        orders=[order for product in venue.products for order in open_orders(venue, day.state_of(product))],
        last_order_id=venue.last_order_id,
        oversight=day.oversight.record(venue.now),
        listing=day.listing.records(),
    )


def without_passwords(config: Config) -> Config:
    return replace(
        config, logins=tuple(replace(each, password="", password_env=None) for each in config.logins)
    )
