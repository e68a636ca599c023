"""Over dates, prices and programs: what is made passes the check, is made once, and breaks no limit."""

import datetime as dt
from collections import Counter
from typing import get_args

from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from bxsim.exchange.listing import calendar, chains, delisting, judging
from bxsim.exchange.listing.allowances import NO_GROUNDS
from bxsim.exchange.listing.expirations import expirations
from bxsim.exchange.listing.terms import Cycle, Kind, Program, Underlying
from bxsim.protocol.symbols import OptionSymbol

DAYS = st.dates(dt.date(2021, 1, 1), dt.date(2035, 1, 1)).map(calendar.business_day_on_or_after)
PRICES = st.integers(1, 6_00) | st.integers(6_00, 60_00) | st.integers(60_00, 260_00)


@st.composite
def underlyings(draw):
    price, spy = draw(PRICES), draw(st.integers(0, 5)) == 5
    return Underlying(
        symbol="SPY" if spy else "XYZ",
        kind="etf" if spy else draw(st.sampled_from(["stock", "stock", *get_args(Kind)])),
        price=price,
        close=max(1, price * draw(st.integers(80, 120)) // 100),
        quarter_close=draw(PRICES),
        programs=frozenset(each for each in get_args(Program) if draw(st.booleans())),
        cycle=draw(st.sampled_from(get_args(Cycle))),
        average_daily_volume=draw(st.integers(0, 8000)),
        earlier_daily_volume=draw(st.integers(0, 8000)),
        volatility_index=draw(st.integers(0, 5)) == 5,
    )


def check_limits(stock, day, listed):
    terms = expirations(stock, day)
    weeklies = [date for date in listed if terms[date] == "weekly"]
    per_weekday = Counter(min(date.weekday(), 3) for date in weeklies)  # a Friday's may fall on Thursday
    assert max(per_weekday.values(), default=0) <= 5
    assert stock.symbol == "SPY" or set(per_weekday) <= {3}
    monthly_weeks = {date.isocalendar()[:2] for date in listed if terms[date] in ("monthly", "long_term")}
    assert not monthly_weeks & {date.isocalendar()[:2] for date in weeklies if date.weekday() >= 3}
    assert all(len(listed[date]) <= 30 for date in weeklies)
    assert all(date >= day and calendar.is_business_day(date) for date in listed)
    assert sum(terms[date] == "quarterly" for date in listed) <= 5
    assert sum(terms[date] == "monthly" for date in listed) >= 4


@settings(derandomize=True, deadline=None, max_examples=120)
@given(underlyings(), DAYS)
def test_a_chain(stock, day):
    chain, terms, price = chains.chain(stock, day), expirations(stock, day), stock.price
    symbols = list(chains.symbols(stock.symbol, chain))
    assert len(set(symbols)) == len(symbols)
    assert 0.6 * len(symbols) <= chains.estimate(stock, day) <= len(symbols)
    check_limits(stock, day, chain)
    for symbol in map(OptionSymbol.parse, symbols[::23]):
        assert judging.judge(stock, day, symbol.expiration, symbol.strike * 100).allowed, symbol
    for date, strikes in chain.items():
        bench, all_of_them = judging.bench(stock, day, date, terms[date], NO_GROUNDS, True), set(strikes)
        assert [each for each in strikes if not bench.judge(each, all_of_them).allowed] == []
        far = [each for each in strikes if abs(each - price) > (price if price <= 20_00 else price / 2)]
        if terms[date] == "weekly":
            assert not far
        elif terms[date] != "quarterly":  # three on a side are always allowed, or five $1 strikes
            assert len(far) <= 7
            assert sum(each > price for each in strikes) >= 3
            others = (each for each in range(50, 2 * price, 50) if each not in all_of_them)
            assert not any(bench.judge(each).allowed for each in others)


@settings(derandomize=True, deadline=None, max_examples=40)
@given(underlyings(), DAYS, st.lists(st.integers(70, 130), min_size=12, max_size=12))
def test_a_class_day_after_day(stock, day, moves):
    listed = {date: set(strikes) for date, strikes in chains.chain(stock, day).items()}
    for percent in moves:
        day = calendar.next_business_day(day)
        stock = replace(stock, close=stock.price, price=max(1, stock.price * percent // 100))
        listed = {date: strikes for date, strikes in listed.items() if date >= day}
        wanted = chains.chain(stock, day)
        outrun = delisting.outrun_weeklies(stock, day, wanted, listed)
        for date, strikes in delisting.weekly_delistings(outrun, wanted, listed, {}).items():
            listed[date] -= set(strikes)
        for date, strikes in chains.additions(stock, day, wanted, listed).items():
            assert listed.setdefault(date, set()).isdisjoint(strikes)
            assert all(judging.judge(stock, day, date, each).allowed for each in strikes[::5])
            listed[date] |= set(strikes)
        check_limits(stock, day, listed)
        assert chains.additions(stock, day, wanted, listed) == {}


@settings(derandomize=True, deadline=None, max_examples=60)
@given(underlyings(), DAYS)
def test_prices_of_one_step_give_one_chain(stock, day):
    step = chains.price_step(stock.price)
    alike = [
        each for each in range(max(1, stock.price - 50), stock.price + 50) if chains.price_step(each) == step
    ]
    lowest, highest = (chains.chain(replace(stock, price=each), day) for each in (alike[0], alike[-1]))
    assert lowest == highest
