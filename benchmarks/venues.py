"""The text of the cases' configs. Every protection and limit keeps its default."""

from collections.abc import Iterable

from benchmarks.book import Algorithm
from benchmarks.client import PASSWORD

VENUE = "[venue]\ndate = 2026-12-21\n"


def option_class(symbol: str, series: int, algorithm: Algorithm = Algorithm.PRICE_TIME) -> str:
    """A call and a put at each dollar strike from 100 up. With 0 series the listing rules make the chain."""
    symbols = [f"{symbol}270115{'CP'[index % 2]}{100 + index // 2:05}000" for index in range(series)]
    return (
        f'[[classes]]\nsymbol = "{symbol}"\nprice = 100\nalgorithm = "{algorithm}"\nmpv = "penny_all"\n'
        + (f"series = {symbols}\n" if symbols else "")
    )


def firm(name: str) -> str:
    """A participant, and a login of the same name."""
    return f'[[participants]]\nid = "{name}"\n{_login(name)}'


def market_makers(names: Iterable[str]) -> str:
    """Each is registered in every class, and its quotes outlive its connection."""
    return "".join(
        f'[[participants]]\nid = "{name}"\nmarket_maker = ["*"]\n'
        "risk = { interval_ms = 1000, percentage = 200, volume = 500 }\n"
        f"{_login(name)}purge_quotes_on_disconnect = false\n"
        for name in names
    )


def _login(name: str) -> str:
    return f'[[logins]]\nusername = "{name}"\npassword = "{PASSWORD}"\nparticipants = ["{name}"]\n'
