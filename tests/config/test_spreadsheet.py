"""Classes from a CSV file: any saving gives the same classes, or a message with the line and the cause."""

import codecs
import datetime as dt
from decimal import Decimal
from pathlib import Path

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from bxsim.exchange.config import ClassConfig, ConfigError, load_config, spreadsheet

CLEAN = "symbol,price,volume,programs\nABC,48.50,800,weekly two_fifty\nBIG,1250.00,5001,\n"
CLASSES = (
    ClassConfig(
        symbol="ABC", price=Decimal("48.50"), average_daily_volume=800, programs=("weekly", "two_fifty")
    ),
    ClassConfig(symbol="BIG", price=Decimal(1250), average_daily_volume=5001),
)
GERMAN = "Symbol;Price;Volume;Programs\nABC;48,50;800;weekly, two_fifty\nBIG;{};{};\n"


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("v").mkdir()

    def load(content, tables=""):
        Path("v/c.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
        Path("v/v.toml").write_text(f'[venue]\ndate = 2026-12-21\nclasses_csv = "c.csv"\n{tables}')
        return load_config(Path("v/v.toml")).classes

    return load


SAVINGS = {
    "clean": CLEAN,
    "a mark and CRLF": CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
    "Unicode Text": codecs.BOM_UTF16_LE + CLEAN.replace(",", "\t").encode("utf-16-le"),
    "a code page and a title": f"Universe \u2013 d\xe9cembre, in \u20ac\n\n{CLEAN}".encode("cp1252"),
    "Excel's separator line": "sep=;\n" + CLEAN.replace(",", ";"),
    "decimal commas": GERMAN.format("1250,00", "5001"),
    "thousands points": GERMAN.format("1.250", "5.001"),
    "thousands points and decimals": GERMAN.format("1.250,00 $", "5.001,00"),
    "thousands spaces": GERMAN.format("1\xa0250,00", "5\u202f001"),
    "currency": CLEAN.replace("1250.00,5001", '"$1,250.00","5,001"').replace("48.50", "USD 48.5"),
    "thousands commas": CLEAN.replace("1250.00,5001", '"1,250",5001.0'),
    "three decimals": CLEAN.replace("48.50,800", "48.500,800.000").replace("1250.00", "1250.000"),
    "exponents": CLEAN.replace("48.50,800", "4.850E+01,8.000E+02"),
    "other case": CLEAN.swapcase().replace("TWO_FIFTY", "Two-Fifty"),
    "other titles": CLEAN.replace("symbol,price,volume", "Ticker, Last Price ($) ,Average Daily Volume"),
    "blank rows and comments": CLEAN.replace("\nBIG", "\n\n,,,\n  \n# large caps\nBIG") + "\n\n",
    "a header twice": CLEAN.replace("\nBIG", "\nsymbol,price,volume,programs\nBIG"),
    "a short row": CLEAN.replace("5001,", "5001"),
    "a trailing comma": CLEAN.replace("fifty\n", "fifty,\n").replace("5001,", "5001,,"),
    "text cells": CLEAN.replace("ABC", '="ABC"').replace("BIG", "'BIG").replace("5001,", "5001,n/a"),
    "row numbers": "," + CLEAN.replace("ABC", "0,ABC").replace("BIG", "1,BIG"),
    "a column left out": "# note," + CLEAN.replace("ABC", '"two\nlines",ABC').replace("BIG", "#2,BIG"),
}


@pytest.mark.parametrize("saving", SAVINGS)
def test_any_saving_gives_the_same_classes(load, caplog, saving):
    assert load(SAVINGS[saving]) == CLASSES
    assert caplog.messages == []


def test_every_kind_of_cell_and_the_order_of_classes(load):
    row = "NA,9,ETF,x,14 Oct 2026,NA    270115C00009000 na270115p00009000"
    first, second = load(
        f"symbol,price,type,late close,first listed,series\n{row}", '[[classes]]\nsymbol = "Z"\nprice = 1'
    )
    assert (first.symbol, second) == (
        "Z",
        ClassConfig(
            symbol="NA",
            price=Decimal(9),
            kind="etf",
            late_close=True,
            first_listed=dt.date(2026, 10, 14),
            series=("NA270115C00009000", "NA270115P00009000"),
        ),
    )


def test_an_unknown_column_is_left_out_with_a_warning(load, caplog):
    assert load(CLEAN.replace("programs", "programs,Sector").replace("fifty", "fifty,Banks")) == CLASSES
    (warning,) = caplog.messages
    assert 'v/c.csv, line 1: the unknown column "Sector" is left out' in warning


SCREENER = """\
Symbol,Name,Last Sale,% Change,Volume,Type
ABC,Abacus Inc.,$5.635,1.2%,27411859,Common Stock
BIG.B,"Big, Inc. Class B",$412.00,0.0%,3100000,Common Stock
GONE,Gone Corp.,,,,Common Stock
ABC^D,Abacus Preferred,$25.10,0.1%,900,Preferred
abc,Abacus again,$5.70,1.2%,1,Common Stock
DUST,Dust Corp.,$0.0004,0.0%,5,Common Stock
SPY,An ETF,$500,0.0%,5,ETF
Total,,$948.44,,,
"Downloaded on 2026-12-18, at 16:05"
"""


def test_a_screeners_download_loads_and_says_what_it_left_out(load, caplog):
    assert load(SCREENER) == (
        ClassConfig(symbol="ABC", price=Decimal("5.64")),
        ClassConfig(symbol="BIGB", underlying="BIG.B", price=Decimal(412)),
        ClassConfig(symbol="SPY", price=Decimal(500), kind="etf", mpv="penny_all"),
    )
    assert [each.split(": ", 3)[3] for each in caplog.messages] == [
        'left out the columns "Name", "% Change"',
        '"Volume" is taken for shares and left out; title option volume average_daily_volume',
        "rounded 1 price to the cent, the first on line 2",
        'left out 1 row with no price: line 4 ("GONE")',
        'left out 3 rows with no symbol that a class can have: lines 5 ("ABC^D"), 9 ("Total"), '
        '10 ("Downloaded on 2026-12-18, at 16:05")',
        'left out 1 row with a symbol that an earlier row has: line 6 ("abc")',
        'left out 1 row with a price outside $0.01 to $99,999.99: line 7 ("DUST")',
    ]


@pytest.mark.parametrize(
    ("content", "volume", "warning"),
    [
        ("symbol,price,volume\nA,9,800", 800, "is taken for option contracts"),
        ("symbol,price,volume,sector\nA,9,800,Banks", None, "is taken for shares"),
        ("symbol,price,volume,change,programs\nA,9,800,1,weekly", None, "is taken for shares"),
        ("symbol,price,average daily volume,change\nA,9,800,1", None, "is taken for shares"),
        ("symbol,price,average_daily_volume,change\nA,9,800,1", 800, "left out the columns"),
    ],
)
def test_a_volume_is_never_taken_for_contracts_in_silence(load, caplog, content, volume, warning):
    assert load(content)[0].average_daily_volume == volume
    assert warning in caplog.messages[-1]


@pytest.mark.parametrize(("other", "month"), [("13/04/2026", 4), ("04/13/2026", 1)])
def test_a_columns_other_dates_settle_the_order(load, other, month):
    assert load(f"symbol,price,first_listed\nA,1,01/04/2026\nB,1,{other}")[0].first_listed.month == month


def test_three_etfs_trade_in_pennies_unless_the_config_says_otherwise(load):
    classes = load("symbol,price,mpv\nSPY,9,\nQQQ,9,\nIWM,9,penny\nDIA,9,")
    assert [each.mpv for each in classes] == ["penny_all", "penny_all", "penny", "penny"]


@pytest.mark.parametrize(
    ("content", "line", "cause"),
    [
        ("", 1, "expected a header with the columns symbol and price"),
        ("Title\nsymbol,cost\nABC,1", 2, "expected a header"),
        ("symbol,price\n\n", 1, "expected at least one row"),
        (CLEAN.replace("volume", "volumes"), 1, 'did you mean "average_daily_volume"?'),
        (CLEAN.replace("volume", "last"), 1, '"last" is a second column for price'),
        (CLEAN.replace("programs", ""), 2, "in a column with no title"),
        (CLEAN.replace("1250.00", "1,250.00"), 3, "5 cells under a header of 4; put quotes round a value"),
        ("symbol,price\nABC,\n", 1, 'no row is a class; left out 1 row with no price: line 2 ("ABC")'),
        ("symbol,name\nABC,Abacus", 1, "found no column for price"),
        (CLEAN.replace("800", "800.5"), 2, "average_daily_volume: expected a whole number"),
        (CLEAN.replace("5001", "5.001"), 3, "average_daily_volume: expected a whole number"),
        (CLEAN.replace("weekly", "weekley"), 2, 'did you mean "weekly"?'),
        (CLEAN.replace("weekly", "quarterly"), 2, "programs: the Quarterly Options Series Program"),
        ("symbol;price\nBIG;1.250", 2, 'price: "1.250" is ambiguous'),
        ('symbol,price\nBIG,"1,250"', 2, 'price: "1,250" is ambiguous'),
        ("symbol,price,volume\nBIG,12,5.000", 2, 'average_daily_volume: "5.000" is ambiguous'),
        ("symbol,price,first_listed\nA,1,01/04/2026", 2, "is ambiguous; write 2026-01-04 or 2026-04-01"),
        ("symbol,price,lmm\nA,1\n\nB,1,MM9", 4, 'lmm: no participant "MM9" is declared'),
        ('symbol,price,#\nA,1,"note\nB,2,\n', 2, "a quote is opened and not closed"),
        ('symbol,price\nA,"' + "1" * 200_000, 2, "not valid CSV"),
    ],
    ids=lambda value: str(value)[-24:],
)
def test_a_mistake_names_its_line_and_cause(load, content, line, cause):
    with pytest.raises(ConfigError) as caught:
        load(content)
    assert str(caught.value).startswith(f"v/c.csv, line {line}: ")
    assert cause in str(caught.value)


def test_too_many_rows(load, monkeypatch):
    monkeypatch.setattr(spreadsheet, "MAX_CLASSES", 1)
    with pytest.raises(ConfigError, match="line 3: more classes than the limit of 1"):
        load(CLEAN)


@settings(derandomize=True, deadline=None, max_examples=150, suppress_health_check=list(HealthCheck))
@given(
    st.integers(0, len(CLEAN)), st.integers(0, 6), st.text("\"',;\t\n\r .$#E09a\xa0\u0663\xb2", max_size=6)
)
def test_any_damage_loads_or_is_explained(load, at, cut, put):
    try:
        assert load(CLEAN[:at] + put + CLEAN[at + cut :])
    except ConfigError as error:
        assert (error.source, error.line > 0) == ("v/c.csv", True)
