"""The checks of a class's series, programs, open interest and adjusted series."""

import datetime as dt
from collections import Counter
from collections.abc import Collection, Sequence

from msgspec.structs import replace

from bxsim.exchange.config.errors import Key, Mistake, no_repeats, no_repeats_in
from bxsim.exchange.config.model import ClassConfig, Config, QuoteConfig
from bxsim.exchange.listing.programs import PROGRAMS, has_one_dollar_leaps
from bxsim.exchange.listing.terms import NAMED_ETFS, Program, adjusted_roots, cite
from bxsim.protocol.symbols import OptionSymbol


def with_named_etfs(config: Config) -> Config:
    """Sec. 5(e) names five ETFs, so their kind need not be given."""
    classes = (replace(each, kind="etf") if each.symbol in NAMED_ETFS else each for each in config.classes)
    return replace(config, classes=tuple(classes))


def check_listings(classes: Sequence[ClassConfig], day: dt.date | None) -> None:
    """With no date in the config, time alone must not make it wrong, or its data folder would not open."""
    selected: Counter[Program] = Counter()
    roots: list[tuple[str, Key]] = [(each.symbol, ("classes", i, "symbol")) for i, each in enumerate(classes)]
    for index, each in enumerate(classes):
        key = ("classes", index)
        _check_programs(each, selected, *key, "programs")
        own = [each.symbol, *each.other_roots]
        roots += [(root, (*key, "other_roots", number)) for number, root in enumerate(each.other_roots)]
        _check_series(each.series, own, day, *key, "series")
        for number in range(len(each.adjusted)):
            place = (*key, "adjusted", number, "series")
            own.append(_adjusted_root(each.symbol, each.adjusted[number].series, day, *place))
            roots.append((own[-1], place))
        for symbol in each.open_interest:
            _check_one_series(symbol, own, day, *key, "open_interest", symbol)
        no_repeats((quote.series, (*key, "quotes", number)) for number, quote in enumerate(each.quotes))
        for number, quote in enumerate(each.quotes):
            _check_one_series(quote.series, own, day, *key, "quotes", number, "series")
            check_quote(quote, *key, "quotes", number)
        if day and each.first_listed and each.first_listed > day:
            problem = f"expected a date on or before the trading day {day}, got {each.first_listed}"
            raise Mistake(problem, *key, "first_listed")
    no_repeats(roots, ": a root belongs to one class, and has one contract size")
    no_repeats(
        ((each.underlying or each.symbol, ("classes", i, "underlying")) for i, each in enumerate(classes)),
        ": an underlying has one class, whose further roots go in other_roots",
    )


def check_quote(quote: QuoteConfig, *key: str | int) -> None:
    for side, price, size in ("bid", quote.bid, quote.bid_size), ("ask", quote.ask, quote.ask_size):
        if (price is None) != (size == 0):
            raise Mistake(f"expected both {side} and {side}_size, or neither", *key, side)
    if quote.bid is not None and quote.ask is not None and quote.bid >= quote.ask:
        raise Mistake("a market's bid must be below its own ask", *key, "bid")


def _check_programs(option_class: ClassConfig, selected: Counter[Program], *key: str | int) -> None:
    no_repeats_in(option_class.programs, *key)
    programs = set(option_class.programs)
    if "one_dollar_leaps" in programs and "leaps" not in programs:
        raise Mistake('"one_dollar_leaps" needs "leaps" too', *key)
    if has_one_dollar_leaps(programs):
        programs.add("one_dollar_leaps")
    for program in sorted(programs):
        if (terms := PROGRAMS.get(program)) is None:
            continue
        rule = f"{terms.name} ({cite(terms.paragraph)})"
        # .04 takes any class that another exchange has selected.
        if terms.kind not in (None, option_class.kind) and not (
            program == "quarterly" and option_class.selected_elsewhere
        ):
            problem = (
                f'{rule} is for the kind "{terms.kind}", and {option_class.symbol} is "{option_class.kind}"'
            )
            raise Mistake(problem, *key)
        selected[program] += not option_class.selected_elsewhere
        if selected[program] > terms.classes:
            raise Mistake(
                f"{rule} takes {terms.classes} classes, and {option_class.symbol} is one more; "
                "set selected_elsewhere to true for a class that another exchange has selected",
                *key,
            )


def _adjusted_root(symbol: str, series: Sequence[str], day: dt.date | None, *key: str | int) -> str:
    if not series:
        raise Mistake("expected at least one series", *key)
    root, possible = OptionSymbol.parse(series[0]).root, adjusted_roots(symbol)
    if root not in possible:
        raise Mistake(f"expected a root from {possible[0]} to {possible[-1]}, got {series[0]}", *key, 0)
    _check_series(series, [root], day, *key)
    return root


def _check_series(
    series: Sequence[str], roots: Collection[str], day: dt.date | None, *key: str | int
) -> None:
    no_repeats_in(series, *key)
    checked: set[str] = set()
    for index, text in enumerate(series):
        if (root_and_expiration := text[:-9]) not in checked:
            checked.add(root_and_expiration)
            _check_one_series(text, roots, day, *key, index)


def _check_one_series(text: str, roots: Collection[str], day: dt.date | None, *key: str | int) -> None:
    series = OptionSymbol.parse(text)
    if series.root not in roots:
        problem = f"expected a series of {' or '.join(roots)}, got {text}, whose root is {series.root}"
        raise Mistake(problem, *key)
    if day and series.expiration < day:
        raise Mistake(f"{text} expired on {series.expiration}, before the trading day {day}", *key)
