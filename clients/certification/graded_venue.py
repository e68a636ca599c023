"""The venue of a graded run. Programs depend on what docs/certification.md says of it."""

import secrets
from random import Random
from typing import Any, Final

HOST: Final = "127.0.0.1"
USER: Final = "CERT"
PASSWORD: Final = "Qu0te2Fi11"
PARTICIPANT: Final = "FIRM"

CALL: Final = "XYZ270115C00100000"
PUT: Final = "XYZ270115P00100000"
# Each class's price, the strikes that it always has, and those from which the seed adds more.
_CLASSES: Final = {"ABC": (50, [45, 50], range(25, 80, 5)), "XYZ": (100, [95, 100], range(70, 135, 5))}
_MOST_ADDED: Final = 8
ANY_PORT: Final = 9104  # naming a port opens it, and the host chooses its number
AWAY_MARKET: Final = "CBOE"
ROUTE_TIMER_MS: Final = 200
BEFORE_THE_OPENING_MS: Final = 60_000

# The other side of the market. STAFF is apart, so that no connection of ours holds the firm's badge on SQF.
HOUSE, STAFF = "HOUSE", "STAFF"
HOUSE_BROKER, HOUSE_MAKER = "BRK1", "MM1"
HOUSE_PASSWORD: Final = secrets.token_hex(5)


def series(seed: int) -> dict[str, list[str]]:
    """By class. Their number and their order, and so their instrument ids, come from the seed."""
    random, found = Random(f"{seed} series"), {}
    for name in random.sample(list(_CLASSES), len(_CLASSES)):
        _, always, others = _CLASSES[name]
        added = random.sample([each for each in others if each not in always], random.randint(0, _MOST_ADDED))
        symbols = [f"{name}270115{right}{strike * 1000:08}" for strike in always + added for right in "CP"]
        found[name] = random.sample(symbols, len(symbols))
    return found


def tables(feeds: dict[str, Any], seed: int = 0, fix: bool = False) -> dict[str, Any]:
    """Shaped like a config file."""
    listed = series(seed)
    classes = list(listed)
    firm = {"username": USER, "password": PASSWORD, "participants": [PARTICIPANT]}
    return {
        **({"ports": {"fix": ANY_PORT}} if fix else {}),
        "venue": {"date": "2026-12-21", "start": "09:29:00", "route_timer_ms": ROUTE_TIMER_MS},
        "feeds": feeds,
        "classes": [
            {
                "symbol": symbol,
                "price": str(_CLASSES[symbol][0]),
                "mpv": "penny_all",
                "series": listed[symbol],
            }
            for symbol in classes
        ],
        "away_markets": [{"name": AWAY_MARKET}],
        "participants": [
            {"id": PARTICIPANT, "market_maker": classes, "risk": {"interval_ms": 1000, "volume": 10_000}},
            {"id": HOUSE_MAKER, "market_maker": classes, "risk": {"interval_ms": 1000, "volume": 1}},
            {"id": HOUSE_BROKER},
        ],
        "multi_triggers": [{"members": [PARTICIPANT, HOUSE_MAKER], "triggers": 2, "interval_ms": 15_000}],
        "logins": [
            firm | ({"fix": {"comp_id": USER}} if fix else {}),
            {
                "username": HOUSE,
                "password": HOUSE_PASSWORD,
                "participants": [HOUSE_BROKER, HOUSE_MAKER],
                "purge_quotes_on_disconnect": False,
            },
            {"username": STAFF, "password": HOUSE_PASSWORD, "participants": [PARTICIPANT]},
        ],
    }
