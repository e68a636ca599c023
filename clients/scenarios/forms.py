"""Format 1: every step and every message. Stored files use these, so they may only be added to."""

from typing import Final

from bxsim.clients.scenarios.sentences import Form

FORMAT: Final = "1"

_STEPS: Final = {
    "order": [
        "ID = PARTICIPANT SIDE QUANTITY SERIES at LIMIT [CAPACITY] [TIF] [ROUTING] [iso] [min MINIMUM] "
        "[post_only POST_ONLY]"
    ],
    "replace": ["ID = ORDER for QUANTITY at LIMIT [TIF]"],
    "cancel": ["ORDER"],
    "mass_cancel": ["PARTICIPANT", "PARTICIPANT CLASS", "PARTICIPANT SERIES"],
    "kill_switch": ["PARTICIPANT"],
    "quote": ["PARTICIPANT SERIES BID x ASK [reentry]"],
    "sweep": ["ID = PARTICIPANT SIDE QUANTITY SERIES at PRICE"],
    "purge": ["PARTICIPANT [CLASS]"],
    "reentry": ["PARTICIPANT [CLASS]"],
    "risk": ["PARTICIPANT interval_ms INTERVAL [percentage PERCENT] [volume QUANTITY] [in CLASS]"],
    "away": ["MARKET SERIES BID x ASK"],
    "away_settings": ["MARKET [delay_ms DELAY] [fill_percent PERCENT] [sweeps YES_OR_NO]"],
    "advance": ["COUNT UNIT", "to TIME [on DATE]"],
    "halt": ["CLASS"],
    "resume": ["CLASS"],
    "staff": ["purge PARTICIPANT [CLASS]", "reentry PARTICIPANT", "release PARTICIPANT", "bust CROSS_ID"],
    "disconnect": ["LOGIN [PORT]"],
    "connect": ["LOGIN [PORT]"],
    "watch": ["nothing", "[bbo] [trades] [depth] [alerts] [states]"],
    "call": ["METHOD PATH"],
}
STEPS: Final = {kind: [Form(pattern) for pattern in patterns] for kind, patterns in _STEPS.items()}

# The port on which a participant sends each of its steps.
PORTS: Final = {
    **dict.fromkeys(["order", "replace", "cancel", "mass_cancel", "kill_switch"], "otto"),
    **dict.fromkeys(["quote", "sweep", "purge", "reentry", "risk"], "sqf"),
}
ACKNOWLEDGED: Final = ("order", "quote", "sweep", "purge", "reentry", "risk")  # `accepted` is implied

ACCEPTED: Final = Form("SENDER accepted [at PRICE] [to LOGIN]")
REJECTED: Final = Form("SENDER rejected [REJECT_REASON]")
FILLED: Final = Form("ORDER BOUGHT_OR_SOLD QUANTITY at PRICE [LIQUIDITY] [to LOGIN]")
REPLACED: Final = Form("ORDER replaces OLD_ORDER [leaving QUANTITY] [at PRICE]")
CANCELLED: Final = Form("ORDER cancelled [CANCEL_REASON] [to LOGIN]")
PENDING: Final = Form("ORDER pending")
BUSTED: Final = Form("ORDER busted QUANTITY at PRICE")
MASS_CANCELLED: Final = Form("PARTICIPANT mass_cancelled COUNT [pending PENDING]")
KILLED: Final = Form("PARTICIPANT killed [to LOGIN]")
RELEASED: Final = Form("PARTICIPANT released [to LOGIN]")
QUOTE_FILLED: Final = Form("PARTICIPANT BOUGHT_OR_SOLD QUANTITY SERIES at PRICE [LIQUIDITY] [to LOGIN]")
PURGED: Final = Form("PARTICIPANT purged CLASS [PURGE_REASON] [to LOGIN]")
REMOVED: Final = Form("PARTICIPANT removed SERIES [PURGE_REASON] [to LOGIN]")
REENTERED: Final = Form("PARTICIPANT reentered CLASS [SCOPE] [to LOGIN]")

BBO: Final = Form("SERIES bbo BID x ASK [FIRMNESS]")
TRADED: Final = Form("SERIES traded QUANTITY at PRICE [CONDITION]")
BROKEN: Final = Form("SERIES broken QUANTITY at PRICE")
LEVEL: Final = Form("SERIES depth SIDE QUANTITY at PRICE")
EXPOSED: Final = Form("SERIES exposed SIDE QUANTITY at PRICE")
CROSSES: Final = Form("SERIES crosses QUANTITY at PRICE [imbalance SIDE IMBALANCE]")
STATE: Final = Form("CLASS is STATE")

# What a scenario must watch to be given each of the feeds' messages.
TOPICS: Final = {
    BBO: "bbo", TRADED: "trades", BROKEN: "trades", LEVEL: "depth", EXPOSED: "alerts", CROSSES: "alerts",
    STATE: "states",
}  # fmt: skip
MESSAGES: Final = (
    ACCEPTED, REJECTED, FILLED, REPLACED, CANCELLED, PENDING, BUSTED, MASS_CANCELLED, KILLED, RELEASED,
    QUOTE_FILLED, PURGED, REMOVED, REENTERED, *TOPICS,
)  # fmt: skip
