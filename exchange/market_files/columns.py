"""Which column of a chain or a recording holds what, by its title and by its cells."""

import re
from collections.abc import Mapping, Sequence
from typing import Final, Literal

from bxsim.exchange.config.errors import show
from bxsim.exchange.config.sheet import Row, Sheet, plain
from bxsim.exchange.config.spreadsheet import given_columns
from bxsim.exchange.market_files.symbols import option_symbol

Right = Literal["C", "P"]
Columns = dict[str, int]

RIGHTS: Final[dict[str, Right]] = {"c": "C", "call": "C", "calls": "C", "p": "P", "put": "P", "puts": "P"}

# Titles as `plain` gives them. Where a file has two for one thing, the earlier is taken.
_TITLES: Final = {
    "series": "series optionsymbol contractsymbol occsymbol osisymbol contractname contract option "
    "calls puts",
    "underlying": "underlyingsymbol underlyingticker underlying undsymbol actsymbol stocksymbol "
    "ticker symbol stock",
    "root": "root optionroot rootsymbol tradingclass",
    "expiration": "expiration expirationdate expiry expirydate expdate exdate exp expiredate "
    "expires maturitydate",
    "strike": "strike strikeprice exerciseprice",
    "right": "right type optiontype callput putcall cp cpflag pc contracttype side kind",
    "bid": "bid bidprice bestbid bidpx",
    "ask": "ask askprice bestask askpx offer bestoffer offerprice",
    "bid_size": "bidsize bidqty bidsz bidquantity",
    "ask_size": "asksize askqty asksz askquantity offersize",
    "open_interest": "openinterest openint oi",
    "volatility": "impliedvolatility impliedvolatilitypct impliedvol implvolatility iv ivpct "
    "ivmean midiv volatility",
    "price": "underlyingprice underlyinglast spotprice spot stockprice activeunderlyingprice undprice "
    "underlyingclose",
    "underlying_bid": "underlyingbid",
    "underlying_ask": "underlyingask",
    "date": "quotedate datadate asofdate asof snapshotdate date tradedate",
    "time": "quotedatetime quotetime timestamp datetime time siptimestamp tsevent ts",
    "market": "market awaymarket exchange",
    "days": "dte daystoexpiration daystoexpiry daystomaturity",
    "years": "timetomaturity timetoexpiry timetoexpiration ttm tte t",
}
NAMES: Final = tuple(_TITLES)
_MEANINGS: Final = {
    title: (name, rank) for name, titles in _TITLES.items() for rank, title in enumerate(titles.split())
}
_OF_ONE_RIGHT: Final = (
    "bid",
    "ask",
    "bid_size",
    "ask_size",
    "open_interest",
    "volatility",
    "right",
    "series",
)
_NEVER_GUESSED: Final = ("strike", "bid", "ask")
_SNAPSHOT: Final = re.compile(r"(1545|eod)$")  # vendors that take two a day
_SAMPLE: Final = 200  # rows


def meaning(title: str) -> tuple[str, int, Right | None] | None:
    """What a column holds, how good its title is for that, and whether it is the calls' or the puts'."""
    text = plain(title)
    if title.startswith("#"):
        return None
    if found := _MEANINGS.get(_SNAPSHOT.sub("", text)):
        return found[0], found[1] + 100 * text.endswith("eod"), None
    for prefix in ("calls", "call", "c", "puts", "put", "p"):
        rests = [text.removeprefix(prefix), *[text.removesuffix(prefix)] * (len(prefix) > 1)]
        for name, rank in filter(None, map(_MEANINGS.get, rests)):
            if name in _OF_ONE_RIGHT:
                return name, rank, RIGHTS[prefix]
    return None


def is_chain(sheet: Sheet, rows: Sequence[Row]) -> bool:
    """Rather than a list of stocks, which may have a column of given series too."""
    names = {found[0] for found in map(meaning, sheet.titles) if found}
    # A stock's "Ex-Date" is its dividend's, so an expiration alone makes no chain.
    if "strike" in names or len(names & {"expiration", "right", "bid", "open_interest"}) > 2:
        return True
    symbols = _symbol_columns(sheet, rows[:_SAMPLE])
    return bool(symbols) and not {"series", "price"} <= set(map(plain, sheet.titles))


def layout(sheet: Sheet, rows: Sequence[Row], given: Mapping[str, str]) -> list[tuple[Right | None, Columns]]:
    """The columns of each series on a row, with its right if the titles give that."""
    rows = rows[:_SAMPLE]
    symbols = _symbol_columns(sheet, rows)
    candidates: dict[tuple[str, Right | None], list[tuple[int, int]]] = {}
    for index, found in enumerate(map(meaning, sheet.titles)):
        if found and index not in symbols and _fits(found[0], _filled(rows, index), bool(symbols)):
            candidates.setdefault((found[0], found[2]), []).append((found[1], index))
    for name, index in given_columns(sheet, {k: v for k, v in given.items() if k in NAMES}).items():
        title = plain(sheet.titles[index])
        candidates[name, None] = [(0, at) for at, each in enumerate(sheet.titles) if plain(each) == title]
    best = {key: _best(sheet, key[0], found) for key, found in candidates.items()}
    shared = {name: places[0] for (name, right), places in best.items() if right is None}

    if {right for _, right in best} >= {"C", "P"}:
        by_right = {right: index for index, right in reversed(symbols.items())}
        return [
            (
                right,
                shared
                | {name: places[0] for (name, each), places in best.items() if each == right}
                | ({"series": by_right[right]} if right in by_right else {}),
            )
            for right in (RIGHTS["c"], RIGHTS["p"])
        ]
    if any(len(best.get((name, None), ())) == 2 for name in ("bid", "ask", "open_interest")):
        halves = [{name: places[at] for (name, _), places in best.items()} for at in (0, -1)]
        if len(symbols) > 1:
            halves[0]["series"], halves[1]["series"] = min(symbols), max(symbols)
        return [(None, each) for each in halves]
    only = {name: places[0] for (name, _), places in best.items()}
    one_right = next((right for _, right in best if right), None)
    return [(one_right, ({"series": min(symbols)} if symbols else {}) | only)]


def _symbol_columns(sheet: Sheet, rows: Sequence[Row]) -> dict[int, Right]:
    """Those whose cells are mostly options' symbols, whatever their titles, with the first one's right."""
    found = {}
    for index, title in enumerate(sheet.titles):
        cells = [] if title.startswith("#") else _filled(rows, index)[:20]
        symbols = list(filter(None, map(option_symbol, cells)))
        if 2 * len(symbols) >= len(cells) > 0:
            found[index] = symbols[0].right
    return found


def _filled(rows: Sequence[Row], index: int) -> list[str]:
    return [row[index] for _, row in rows if index < len(row) and row[index]]


def _fits(name: str, cells: list[str], has_symbols: bool) -> bool:
    """A title such as Type or Contract may mean something else."""
    if name == "right":
        return 2 * sum(each.lower() in RIGHTS for each in cells) >= len(cells) > 0
    return name != "series" and not (name == "root" and has_symbols)


def _best(sheet: Sheet, name: str, found: list[tuple[int, int]]) -> list[int]:
    """The places of the best title, which a row with a call and a put has twice."""
    rank, first = min(found)
    for other_rank, other in found:
        if name in _NEVER_GUESSED and rank < other_rank < 100:
            title, flag = show(sheet.titles[first]), f"--column {name}={show(sheet.titles[other])}"
            raise sheet.error(f"this and {title} can both be the {name}; choose as in {flag}", column=other)
    return [index for each, index in found if each == rank]
