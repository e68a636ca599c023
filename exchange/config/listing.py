"""What a config's classes list on their first day, and what the listing rules would say against it."""

import datetime as dt
from collections.abc import Iterator, Mapping
from itertools import islice
from typing import Final

from bxsim.exchange.config.errors import did_you_mean
from bxsim.exchange.config.model import ClassConfig, Config
from bxsim.exchange.listing import chains, judging, programs
from bxsim.exchange.listing.terms import Underlying, Verdict, adjusted_roots, cite
from bxsim.protocol.symbols import OptionSymbol

MAX_WARNINGS: Final = 100


def underlying_of(option_class: ClassConfig) -> Underlying:
    price, volume, earlier = (
        option_class.price,
        option_class.average_daily_volume or 0,
        option_class.earlier_daily_volume,
    )
    return Underlying(
        symbol=option_class.symbol,
        price=int(price * 100),
        close=int((option_class.previous_close or price) * 100),
        quarter_close=int((option_class.quarter_close or price) * 100),
        kind=option_class.kind,
        programs=frozenset(option_class.programs),
        cycle=option_class.cycle,
        average_daily_volume=volume,
        earlier_daily_volume=volume if earlier is None else earlier,
        first_listed=option_class.first_listed,
        volatility_index=option_class.volatility_index,
    )


def first_series(option_class: ClassConfig, day: dt.date) -> list[str]:
    """OCC symbols, in the directory's order."""
    given = unexpired(given_series(option_class), day)
    if option_class.series:
        return given
    made = list(chains.symbols(option_class.symbol, chains.chain(underlying_of(option_class), day)))
    return list(dict.fromkeys([*made, *given])) if given else made


def estimate_series(option_class: ClassConfig, day: dt.date) -> int:
    """Never more than `first_series` gives, and it makes no chain."""
    given = len(given_series(option_class))
    return given if option_class.series else max(given, chains.estimate(underlying_of(option_class), day))


def unexpired(series: list[str], day: dt.date) -> list[str]:
    today = f"{day:%y%m%d}"
    return [each for each in series if each[-15:-9] >= today]  # the expiration, as YYMMDD


def listing_warnings(config: Config, day: dt.date) -> list[str]:
    """Series that are listed as given although the rules would not allow them, and idle programs."""
    every = (warning for each in config.classes for warning in _warnings(each, day))
    found = list(islice(every, MAX_WARNINGS + 1))
    return found[:MAX_WARNINGS] + ["there are more warnings than these"] * (len(found) > MAX_WARNINGS)


def classes_by_root(config: Config) -> dict[str, ClassConfig]:
    return {root: each for each in config.classes for root in (each.symbol, *each.other_roots)}


def judge_series(classes: Mapping[str, ClassConfig], day: dt.date, series: OptionSymbol) -> Verdict:
    if series.root in classes:
        return judging.judge(underlying_of(classes[series.root]), day, series.expiration, series.strike * 100)
    if any(series.root in adjusted_roots(symbol) for symbol in classes):
        return Verdict(
            False, "Sec. 5(a)", "an adjusted series comes from a corporate action, and none is opened"
        )
    return Verdict(
        False, "Sec. 5(a)", f"the venue has no class {series.root}{did_you_mean(series.root, classes)}"
    )


def given_series(option_class: ClassConfig) -> list[str]:
    adjusted = (symbol for each in option_class.adjusted for symbol in each.series)
    quoted = (each.series for each in option_class.quotes)
    return list(dict.fromkeys([*option_class.series, *adjusted, *option_class.open_interest, *quoted]))


def _warnings(option_class: ClassConfig, day: dt.date) -> Iterator[str]:
    if option_class.listed_elsewhere:
        given = given_series(option_class)
        if expired := len(given) - len(unexpired(given, day)):
            yield f"{expired:,} series of {option_class.symbol} are not listed: they expired before {day}"
        return
    underlying = underlying_of(option_class)
    by_expiration: dict[dt.date, list[OptionSymbol]] = {}
    for series in map(OptionSymbol.parse, given_series(option_class)):
        if series.expiration < day:
            yield f"{series} is not listed: it expired on {series.expiration}, before {day}"
        elif series.root == underlying.symbol:  # the rules do not speak of an adjusted series
            by_expiration.setdefault(series.expiration, []).append(series)
    for expiration, chain in by_expiration.items():
        verdicts = judging.judge_together(underlying, day, expiration, (each.strike * 100 for each in chain))
        for series in chain:
            if not (verdict := verdicts[series.strike * 100]).allowed:
                yield f"{series} is listed as given, but is {verdict}"
    for program, paragraph, bar in (
        ("one_dollar", ".01(b)", programs.one_dollar_bar(underlying)),
        ("half_dollar", ".05", programs.half_dollar_bar(underlying)),
    ):
        if bar and program in underlying.programs and not option_class.series:
            yield f'"{program}" lists nothing on {day}: {bar} ({cite(paragraph)})'
