"""The venue of a graded run. Programs depend on what docs/certification.md says of it."""

import secrets
from typing import Any, Final

HOST: Final = "127.0.0.1"
USER: Final = "CERT"
PASSWORD: Final = "Qu0te2Fi11"
PARTICIPANT: Final = "FIRM"

CALL: Final = "XYZ270115C00100000"
PUT: Final = "XYZ270115P00100000"
SERIES: Final = {
    "ABC": ["ABC270115C00050000", "ABC270115P00050000"],
    "XYZ": ["XYZ270115C00095000", "XYZ270115P00095000", CALL, PUT],
}
AWAY_MARKET: Final = "CBOE"
ROUTE_TIMER_MS: Final = 200
BEFORE_THE_OPENING_MS: Final = 60_000

# The other side of the market. STAFF is apart, so that no connection of ours holds the firm's badge on SQF.
HOUSE, STAFF = "HOUSE", "STAFF"
HOUSE_BROKER, HOUSE_MAKER = "BRK1", "MM1"
HOUSE_PASSWORD: Final = secrets.token_hex(5)


def tables(feeds: dict[str, Any]) -> dict[str, Any]:
    """Shaped like a config file."""
    classes = list(SERIES)
    return {
        "venue": {"date": "2026-12-21", "start": "09:29:00", "route_timer_ms": ROUTE_TIMER_MS},
        "feeds": feeds,
        "classes": [
            {"symbol": symbol, "price": price, "mpv": "penny_all", "series": SERIES[symbol]}
            for symbol, price in zip(classes, ["50", "100"], strict=True)
        ],
        "away_markets": [{"name": AWAY_MARKET}],
        "participants": [
            {"id": PARTICIPANT, "market_maker": classes, "risk": {"interval_ms": 1000, "volume": 10_000}},
            {"id": HOUSE_MAKER, "market_maker": classes, "risk": {"interval_ms": 1000, "volume": 1}},
            {"id": HOUSE_BROKER},
        ],
        "multi_triggers": [{"members": [PARTICIPANT, HOUSE_MAKER], "triggers": 2, "interval_ms": 15_000}],
        "logins": [
            {"username": USER, "password": PASSWORD, "participants": [PARTICIPANT]},
            {"username": HOUSE, "password": HOUSE_PASSWORD, "participants": [HOUSE_BROKER, HOUSE_MAKER]},
            {"username": STAFF, "password": HOUSE_PASSWORD, "participants": [PARTICIPANT]},
        ],
    }
