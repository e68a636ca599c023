"""`bxsim import`: every shape of one chain gives one venue, and what is unclear gets a message."""

import datetime as dt
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from bxsim.exchange.config import ClassConfig, QuoteConfig
from bxsim.exchange.market_files.classes import increment
from bxsim.exchange.market_files.symbols import option_symbol
from tests.support.commands import bxsim

CALLS, PUTS = ["ABC270115C00047500", "ABC270115C00050000"], ["ABC270115P00047500", "ABC270115P00050000"]
DAY = ("--date", "2026-12-21")
BOTH = (*DAY, "--price", "48.50")


def quote(series, bid, ask):
    return QuoteConfig(
        series=series, bid=bid and Decimal(bid), bid_size=10 if bid else 0, ask=Decimal(ask), ask_size=10
    )


ABC = ClassConfig(
    symbol="ABC",
    price=Decimal("48.50"),
    series=(CALLS[0], PUTS[0], CALLS[1], PUTS[1]),
    listed_elsewhere=True,
    open_interest={CALLS[0]: 1200, CALLS[1]: 7, PUTS[1]: 31},
    quotes=(
        quote(CALLS[0], "1.61", "1.66"),
        quote(PUTS[0], None, "0.65"),
        quote(CALLS[1], "0.42", "0.45"),
        quote(PUTS[1], "1.90", "1.97"),
    ),
)
PAIRED = """\

Abacus Inc,Last: 48.5,Change: -0.2
"Date: December 21, 2026 at 4:15 PM EST",Bid: 48.49,Ask: 48.51
Expiration Date,Calls,Last Sale,Bid,Ask,Open Interest,Strike,Puts,Last Sale,Bid,Ask,Open Interest
Fri Jan 15 2027,ABC270115C00047500,1.6,1.61,1.66,1200,47.50,ABC270115P00047500,0.6,0,0.65,0
Fri Jan 15 2027,ABC270115C00050000,0.4,0.42,0.45,7,50.00,ABC270115P00050000,2,1.9,1.97,31
"""
ROWS = """\
ticker,quote_date,expiration,strike,type,bid,ask,openInterest,spotPrice
ABC,2026-12-21,2027-01-15,47.5,call,1.61,1.66,1200,48.5
ABC,2026-12-21,2027-01-15,47.5,put,0.0,0.65,,48.5
ABC,2026-12-21,2027-01-15,50.0,call,0.42,0.45,7,48.5
ABC,2026-12-21,2027-01-15,50.0,put,1.9,1.97,31,48.5
"""
SYMBOLS = """\
contract,bid,ask,OI
ABC270115C00047500,1.61,1.66,1200
ABC270115P00047500,-,0.65,0
ABC270115C00050000,0.42,0.45,7
ABC270115P00050000,1.9,1.97,31
"""
TERMS = (*BOTH, "--symbol", "abc", "--expiration", "2027-01-15")

SHAPES = {
    "a call and a put on a row": [PAIRED],
    "a series on a row": [ROWS],
    "an older table": [
        "ABC (ABACUS INC),48.50,-0.20,\nDec 21 2026 @ 16:15 ET,Bid,48.49,Ask,48.51,\n"
        "Calls,Bid,Ask,Open Int,Puts,Bid,Ask,Open Int,\n"
        "27 Jan 47.50 (ABC2715A47.5),1.61,1.66,1200,27 Jan 47.50 (ABC2715M47.5),0.0,0.65,0,\n"
        "27 Jan 50.00 (ABC2715A50),0.42,0.45,7,27 Jan 50.00 (ABC2715M50),1.90,1.97,31,\n"
    ],
    "symbols alone": [SYMBOLS, *BOTH],
    "padded symbols": [SYMBOLS.replace("ABC", "ABC   "), *BOTH],
    "a vendor's prefix": [SYMBOLS.replace("ABC", "O:ABC"), *BOTH],
    "titles for calls and puts": [
        "[P_BID],[P_ASK],Put OI,Strike,Call Bid,ask_call,c_oi\n"
        "0,0.65,0,47.5,1.61,1.66,1200\n1.9,1.97,31,50,0.42,0.45,7",
        *TERMS,
    ],
    "unmarked halves, puts first": [
        "Bid,Ask,OI,Strike,Bid.1,Ask.1,OI.1\n0,0.65,0,47.5,1.61,1.66,1200\n1.9,1.97,31,50,0.42,0.45,7",
        *TERMS,
    ],
    "two files": [[ROWS.rsplit("ABC", 2)[0], ROWS.split("\n")[0] + "\n" + ROWS.split("\n", 3)[3]]],
    "titles of one's own": [
        ROWS.replace("strike", "K").replace("bid", "Geld"),
        *("--column", "strike=K", "--column", "bid=geld"),
    ],
    "a German spreadsheet": [
        ROWS.replace(",", ";").replace(".", ",").replace("2026-12-21", "21.12.2026")
        .replace("2027-01-15", "15.01.2027").replace("1200", "1.200").encode("utf-16")
    ],
    "an American spreadsheet": [
        ROWS.replace("2026-12-21", "12/21/26").replace("2027-01-15", "15-Jan-27").replace("1200", '"1,200"')
        .replace("1.61", "$1.61").replace("\n", "\r\n").encode("utf-8-sig")
    ],
    "days as numbers": [ROWS.replace("2026-12-21", "20261221").replace("2027-01-15", "46402")],
    "floats": [ROWS.replace("1.61", "1.6100000143").replace("48.5", "48.499998").replace("1200", "1200.0")],
    "another order": ["\n".join([ROWS.split()[0], *reversed(ROWS.split()[1:])])],
    "one day of several": [ROWS + ROWS.replace("2026-12-21", "2026-12-22").replace("1.61", "1.5"), *DAY],
}  # fmt: skip


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_gives_the_same_venue(imported, shape):
    config = imported(*SHAPES[shape])
    assert (config.venue.date, config.classes) == (dt.date(2026, 12, 21), (ABC,))


def test_it_says_what_it_read_and_what_it_left_out(imported):
    more = """\
ABC,2026-12-21,2027-01-15,55,call,0.10,0.10,1,48.5
ABC,2026-12-21,2027-01-15,60,call,0.015,0.03,x,48.5
ABC,2026-12-21,2027-01-15,50,put,1.8,1.97,31,48.5
ABC,2026-12-21,2026-12-18,50,put,1.8,1.97,31,48.5
ABC,2026-12-21,soon,50,put,1.8,1.97,31,48.5
Source: a vendor
"""
    (found,) = imported(ROWS + more).classes
    assert (len(found.series), found.quotes) == (6, ABC.quotes)
    assert (
        imported.said
        == """\
a.csv: a chain of 8 series, with a series on each row
  read underlying from "ticker", date from "quote_date", expiration from "expiration", strike from "strike", \
right from "type", bid from "bid", ask from "ask", open_interest from "openInterest", price from "spotPrice"
  no column for sizes, so each quote is for 10: see --size
  left out 1 quote whose bid is not below the ask: line 6 ("0.10 x 0.10")
  left out 1 quote with a price that is not whole cents up to $99,999.99: line 7 ("0.015")
  left out 1 figure whose "openInterest" cannot be read: line 7 ("x")
  left out 1 row whose "expiration" cannot be read: line 10 ("soon")
  left out 1 row with no strike: line 11 ("Source: a vendor")
  left out 1 series that an earlier row has: line 8 ("ABC270115P00050000")
  left out 1 series that expired before 2026-12-21: line 9
ABC at 48.50: 6 series, 1 expiration, 4 quotes, open interest 1,239, mpv penny \
(the prices are too few to tell)
The first day is 2026-12-21.
Wrote series.csv, import.txt, venue.toml in venue1. Run it with: bxsim serve --config venue1/venue.toml
"""
    )
    assert imported.said.startswith(Path("venue1/import.txt").read_text())


def test_several_underlyings_and_roots(imported):
    chain = """\
underlying,underlying_price,option symbol,bid,bid size,ask,ask size,IV
^IDX,4000.126,IDX270115C04000000,50.1,3,51.2,4,18.5%
^IDX,4000.126,IDXW261228C04000000,20.1,3,21.2,0,0%
^IDX,4000.126,IDXW261229C04000000,20.1,3,21.2,5,0%
BIG/B,400,BIGB270115C00400000,5,1,6,1,20%
BIG/B,400,BIGB1270115C00400000,5,1,6,1,20%
"""
    big, index = imported(chain, *DAY).classes
    assert (big.symbol, big.underlying, big.series, big.adjusted) == (
        "BIGB",
        "BIG.B",
        ("BIGB270115C00400000",),
        (),
    )
    assert (
        "left out 1 series of the adjusted root BIGB1, for want of --contract-size BIGB1=SHARES: line 6"
        in imported.said
    )
    assert (index.symbol, index.other_roots, str(index.price), index.programs) == (
        "IDX",
        ("IDXW",),
        "4000.13",
        ("weekly",),
    )
    assert [(each.bid_size, each.ask_size, each.volatility) for each in index.quotes] == [
        (3, 4, Decimal("0.185")),
        (3, 0, None),
        (3, 5, None),
    ]
    (big,) = imported(chain, *DAY, "--contract-size", "BIGB1=150", "--only", "BIG.B").classes
    assert [(each.series, each.contract_size) for each in big.adjusted] == [(("BIGB1270115C00400000",), 150)]
    assert len(big.quotes) == 2


def test_a_list_gives_classes_and_the_price_that_a_chain_lacks(imported):
    stocks = """\
A fund's holdings
Ticker,Name,Asset Class,Weight (%),Close
ABC,Abacus,Equity,3.1,48.50
BIG B,Big,Equity,2.0,"1,412.00"
NEW,Newly,Equity,0.1,-
USD,Cash,Cash,0.1,100.00
"""
    config = imported([SYMBOLS, stocks], *DAY, "--price", "NEW=7")
    assert config.classes == (
        ABC,
        ClassConfig(symbol="BIGB", underlying="BIG.B", price=Decimal(1412)),
        ClassConfig(symbol="NEW", price=Decimal(7)),
    )
    assert 'left out 1 row whose asset class is not equity: line 6 ("USD")' in imported.said
    assert (
        imported(stocks.replace(",", ";").replace("1;412", "1412").replace(".", ",")).classes[1]
        == config.classes[1]
    )


def test_a_dividends_date_does_not_make_a_list_a_chain(imported):
    config = imported("Symbol,Type,Last,Change,Ex-Date\nABC,Common,48.50,0.1,2026-12-01")
    assert config.classes == (ClassConfig(symbol="ABC", price=Decimal("48.50")),)


def test_the_date_of_a_weekend_of_the_time_left_and_of_an_order_that_a_symbol_shows(imported):
    assert imported(PAIRED.replace("December 21", "December 20")).venue.date == dt.date(2026, 12, 18)
    left = f"symbol,timeToMaturity\n{CALLS[0]},0.068493\nABC270219C00050000,0.164384"
    assert imported(left, "--price", "48").venue.date == dt.date(2026, 12, 21)
    assert imported(f"Saved on 2026-12-23\n{left}", "--price", "48").venue.date == dt.date(2026, 12, 21)
    assert "no date" in imported.refusal(left.replace("0.164384", "0.167123"), "--price", "48")
    shown = "symbol,expiration,date\nABC270108C00050000,08/01/2027,05/01/2027"
    assert imported(shown, "--price", "48").venue.date == dt.date(2027, 1, 5)


EITHER_DAY = ROWS.replace("2026-12-21", "01/04/2027").replace("2027-01-15", "05/07/2027")
EITHER_MARK = f"symbol;bid;ask\n{CALLS[0]};1.250;1.300\n"


@pytest.mark.parametrize(
    ("content", "flags", "message"),
    [
        (
            EITHER_DAY,
            (),
            'a.csv, line 2: column "expiration": "05/07/2027" is ambiguous; write 2027-05-07 or 2027-07-05, '
            "or give --date-order mdy or dmy",
        ),
        (EITHER_MARK, BOTH, 'a.csv, line 2: column "bid": "1.250" is ambiguous'),
        ("symbol;price\nA;1.250", (), "two decimals, or give --decimal point or comma"),
        (
            ROWS.replace("openInterest", "best bid"),
            (),
            'line 1: column "best bid": this and "bid" can both be the bid; '
            'choose as in --column bid="best bid"',
        ),
        (
            ROWS + ROWS.replace("2026-12-21", "2026-12-22"),
            (),
            'line 7: column "quote_date": the file has 2 days, '
            "from 2026-12-21 to 2026-12-22; choose one with --date",
        ),
        (
            [ROWS, ROWS.replace("2026-12-21", "2026-12-22")],
            (),
            "b.csv: its date is 2026-12-22, and that of a.csv is 2026-12-21; choose with --date",
        ),
        (
            SYMBOLS,
            (),
            "no price for ABC: give --price ABC=PRICE (its calls and puts suggest 48.50); and no date",
        ),
        (
            ROWS.replace("expiration", "when"),
            (),
            "no column for the expiration (name it with --column expiration=TITLE, or give --expiration)",
        ),
        (ROWS.replace("type", "what"), (), "no column for the right"),
        (ROWS.replace("strike", "level"), (), "no column for the strike"),
        (
            "symbol,name\nA,Abacus",
            (),
            "found no column for price; name it with --column price=TITLE, or give --price",
        ),
        (ROWS.replace("1200", "1,200"), (), "line 2: 10 cells under a header of 9"),
        (ROWS, ("--column", "bid=nowhere"), 'there is no column "nowhere"'),
        (ROWS, ("--column", "bit=bid"), 'did you mean "bid"?'),
        (ROWS, ("--price", "ABD=4"), '--price: no file has ABD; did you mean "ABC"?'),
        (ROWS, ("--date", "2026-12-25"), "--date: the exchange is closed on 2026-12-25"),
        (ROWS, ("--date", "2027-02-01"), "no series is left to list; left out 4 series that expired"),
        (
            "symbol,price\n" + "".join(f"A{n},90000\n" for n in range(120)),
            (),
            "--only takes some of the classes",
        ),
        ("Dear all,\nsee below", (), "expected a header in the first 50 lines"),
        (b"PK\x03\x04\x00\x00", (), "not a text file"),
    ],
    ids=lambda value: str(value)[-20:],
)
def test_what_is_unclear_or_missing_is_named(imported, content, flags, message):
    assert message in imported.refusal(content, *flags)


def test_the_flags_settle_it(imported):
    assert imported(EITHER_DAY, "--date-order", "dmy").venue.date == dt.date(2027, 4, 1)
    for mark, bid in ("point", "1.25"), ("comma", "1250.00"):
        assert str(imported(EITHER_MARK, *BOTH, "--decimal", mark).classes[0].quotes[0].bid) == bid
    (found,) = imported(
        "strike,ask\n50,1", *TERMS, "--right", "put", "--size", "3", "--mpv", "nickel"
    ).classes
    assert (found.mpv, found.quotes) == ("nickel", (QuoteConfig(series=PUTS[1], ask=Decimal(1), ask_size=3),))


@pytest.mark.parametrize("name", ["venue.toml", "series.csv", "import.txt"])
def test_it_overwrites_nothing(imported, name):
    Path("venue1").mkdir()
    Path("venue1", name).write_text("mine")
    result = imported.run(ROWS, ())
    assert (result.exit_code, f"{name} exists already" in result.stderr) == (2, True)
    assert {each.name: each.read_text() for each in Path("venue1").iterdir()} == {name: "mine"}


@pytest.mark.parametrize(
    ("prices", "expected"),
    [
        ("0.05 1.15 2.95 0.40 3.10 4.20 9.90", "nickel"),
        ("0.05 1.15 2.95 3.10 4.25 9.90 12.05 7.15", "penny"),
        ("0.04 3.10 4.20 9.90 5 6", "penny"),
        ("0.05 3.01", "penny_all"),
        ("0.04 2.51", None),
        ("1.00 4.00", None),
    ],
)
def test_the_increment_is_the_coarsest_that_the_prices_show(prices, expected):
    assert increment(quote(CALLS[0], None, each) for each in prices.split()) == expected


@pytest.mark.parametrize(
    "text",
    [
        "abc   270115p00047500",
        "OPRA:ABC270115P00047500",
        ".ABC270115P47.5",
        "-ABC270115P47.5",
        "ABC_011527P47.5",
        "ABC|20270115|47.50P",
    ],
)
def test_vendors_symbols(text):
    assert str(option_symbol(text)) == PUTS[0]
    assert option_symbol(text.replace("15", "32")) is None


def test_a_symbol_that_has_lost_a_digit_is_not_guessed_at():
    assert [option_symbol(each) for each in ("ABC270115P0004750", "ABC270115P047500", "ABC")] == [None] * 3


@settings(derandomize=True, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck))
@given(
    st.sampled_from([ROWS, PAIRED]),
    st.integers(0, len(ROWS)),
    st.integers(0, 9),
    st.text("\"',;\n .:/-$E019C", max_size=6),
)
def test_any_damage_imports_or_is_explained(imported, content, at, cut, put):
    result = imported.run(content[:at] + put + content[at + cut :], ())
    assert (result.exit_code, (imported.folder / "venue.toml").exists()) in ((0, True), (2, False))


@pytest.mark.parametrize(
    "content",
    [
        "XYZ270115C00100000\n\n# ours\nXYZ   270115C00101000\n",
        "symbol,note\nXYZ270115C00100000,a\nXYZ270115C00101000,b",
    ],
)
def test_series_check_takes_many_symbols_or_a_file(imported, content):
    Path("mine.txt").write_text(content)
    many = bxsim("series", "check", "XYZ270115C00100000", "XYZ270115C00101000")
    first, second, total = many.stdout.splitlines()
    assert (many.exit_code, total) == (1, "1 of 2 series are allowed.")
    assert "00100000 is allowed by" in first and "00101000 is not allowed by" in second
    for arguments in ["mine.txt"], ["--file", "mine.txt"], ["-"]:
        result = bxsim("series", "check", *arguments, stdin=content)
        assert (result.exit_code, result.stdout) == (1, many.stdout)


def test_series_check_names_a_line_that_is_no_symbol(imported):
    Path("mine.txt").write_text("XYZ270115C00100000\nXYZ 100 C\n")
    result = bxsim("series", "check", "mine.txt")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "mine.txt, line 2: expected one OCC symbol" in result.stderr
