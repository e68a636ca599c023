"""The listing rules in dollars and ISO dates."""

import datetime as dt
from decimal import Decimal

from bxsim.exchange.listing import chains, judging
from bxsim.exchange.listing.terms import Underlying

day = dt.date.fromisoformat

MONDAY = "2026-12-21"
FRONT, FEBRUARY, LEAPS = "2027-01-15", "2027-02-19", "2029-01-19"
NEAR_WEEKLY, FAR_WEEKLY = "2026-12-31", "2027-01-22"


def cents(dollars):
    return int(Decimal(str(dollars)) * 100)


def underlying(price, *programs, symbol="XYZ", close=None, quarter_close=None, volume=0, **facts):
    return Underlying(
        symbol=symbol,
        price=cents(price),
        close=cents(close or price),
        quarter_close=cents(quarter_close or price),
        programs=frozenset(programs),
        **{"average_daily_volume": volume, "earlier_daily_volume": volume, **facts},
    )


def etf(price, *programs, **facts):
    return underlying(price, *programs, kind="etf", **facts)


def steps(first, last, step):
    return [each / 100 for each in range(cents(first), cents(last) + 1, cents(step))]


def in_dollars(chain):
    return {str(date): [each / 100 for each in found] for date, found in chain.items()}


def in_cents(listed):
    return {day(date): {cents(each) for each in found} for date, found in listed.items()}


def strikes(option_class, expiration=FEBRUARY, on=MONDAY):
    return in_dollars(chains.chain(option_class, day(on))).get(expiration, [])


def ruling(option_class, strike, expiration=FEBRUARY, on=MONDAY):
    return judging.judge(option_class, day(on), day(expiration), Decimal(str(strike)) * 100)[:2]


def request(option_class, strike, expiration, listed, *grounds, on=MONDAY, after_close=False):
    return judging.judge_addition(
        option_class, day(on), day(expiration), cents(strike), in_cents(listed), set(grounds), after_close
    )[:2]
