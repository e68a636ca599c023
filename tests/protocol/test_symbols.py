from datetime import date
from decimal import Decimal

import pytest

from bxsim.protocol.symbols import OptionSymbol

JANUARY = date(2026, 1, 16)


@pytest.mark.parametrize("text", ["AAPL260116C00192500", "AAPL  260116C00192500", " aapl260116c00192500\n"])
def test_parse(text):
    assert {OptionSymbol.parse(text)} == {OptionSymbol("AAPL", JANUARY, Decimal("192.50"), "C")}


@pytest.mark.parametrize(
    ("text", "root", "strike"),
    [
        ("F260116P00000001", "F", "0.001"),
        ("GOOGL1260116C99999999", "GOOGL1", "99999.999"),
        ("X2260116P00190000", "X2", "190"),
    ],
)
def test_str_gives_back_the_symbol(text, root, strike):
    symbol = OptionSymbol.parse(text)
    assert (str(symbol), symbol.root, str(symbol.strike)) == (text, root, strike)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("AAPL", "a root of 1 to 6"),
        ("260116C00190000", "a root of 1 to 6"),
        ("TOOLONG260116C00190000", "a root of 1 to 6"),
        ("AAPL260116X00190000", "C or P"),
        ("AAPL260116C190", "8 digits"),
        ("AAPL260230C00190000", "a date as YYMMDD, not 260230"),
        ("AAPL260116C00000000", "a strike above zero"),
    ],
)
def test_a_bad_symbol_is_told_what_is_expected(text, expected):
    with pytest.raises(ValueError, match=f"'{text}' is not an OCC symbol: expected .*{expected}"):
        OptionSymbol.parse(text)


@pytest.mark.parametrize(
    ("expiration", "strike"),
    [(JANUARY, "1.0005"), (JANUARY, "100000"), (JANUARY, "0"), (date(2100, 1, 15), "1")],
)
def test_a_series_that_has_no_symbol_is_not_given_anothers(expiration, strike):
    with pytest.raises(ValueError, match="an OCC symbol's"):
        str(OptionSymbol("AAPL", expiration, Decimal(strike), "C"))


def test_symbols_sort_by_root_expiration_strike_and_right():
    texts = [
        "A260116P00009000",
        "A260116C00010000",
        "A260116P00010000",
        "A260220C00001000",
        "B250117C00001000",
    ]
    assert [str(symbol) for symbol in sorted(map(OptionSymbol.parse, reversed(texts)))] == texts
