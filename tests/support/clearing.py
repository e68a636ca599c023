"""A venue with the CTI port, and whole CTI messages."""

from decimal import Decimal

from bxsim.protocol import cti
from tests.support.fix_wire import fix_tables
from tests.support.small_venue import SMALL
from tests.support.sqf_messages import when

NUMBERS = {
    "BRK1": {"occ_number": 111, "exchange_clearing_number": 11, "house": 1},
    "BRK2": {"occ_number": 222, "exchange_clearing_number": 22, "house": 2},
    "MM1": {"occ_number": 333, "exchange_clearing_number": 33, "house": 3, "suffix": "A"},
}
JANUARY_15 = 27 * 512 + 1 * 32 + 15
XYZ_CALL = {
    "option_id": 1, "security_symbol": "XYZ", "expiration": JANUARY_15, "strike_price": 100,
    "option_kind": "C",
}  # fmt: skip


def clearing_tables(**back_offices):
    """For `start_venue`: every login has FIX and CTI. A keyword is one more login and its `cti` table."""
    tables = fix_tables()
    logins = [{**each, "cti": {}, "purge_quotes_on_disconnect": False} for each in tables["logins"]]
    logins += [{"username": name, "password": "secret", "cti": table} for name, table in back_offices.items()]
    participants = [each | NUMBERS.get(each["id"], {}) for each in SMALL["participants"]]
    return {"ports": tables["ports"] | {"cti": 9106}, "logins": logins, "participants": participants}


def _numbers(firm, prefix=""):
    names = {"occ_number": "occ_clearing_number"}
    numbers = NUMBERS.get(firm, {}).items()
    return {
        prefix + names.get(name, name): value for name, value in numbers if not (prefix and name == "suffix")
    }


def trade(firm, side, contracts, price, liquidity, ids, contra, ms=0, **fields):
    """`ids` are the trade's, the cross's and the match's. `contra` is a firm and its capacity."""
    return cti.Trade(
        **when(ms),
        **XYZ_CALL,
        **dict(zip(("trade_id", "cross_id", "match_id"), ids, strict=True)),
        **{"capacity": "C", **_numbers(firm), **_numbers(contra[0], "contra_"), **fields},
        underlying_symbol="XYZ",
        trade_flags=cti.PENNY_PROGRAM,
        firm=firm,
        side=side,
        contracts=contracts,
        price=Decimal(price),
        liquidity=liquidity,
        contra_capacity=contra[1],
    )


def of_an_order(order_id, size, price, **fields):
    terms = {"origin_type": "T", "open_close": "O", "tif": "D", **fields}
    return {"order_id": str(order_id), "order_size": size, "order_price": Decimal(price), **terms}


def cancel_of(sent, ms=0):
    named = set(cti.CancelTrade.__struct_fields__) - {"seconds", "nanoseconds"}
    return cti.CancelTrade(**when(ms), **{name: getattr(sent, name) for name in named})
