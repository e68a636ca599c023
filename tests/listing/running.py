"""A running venue whose classes have chains, in the words of the listing tests."""

from bxsim.protocol.symbols import OptionSymbol
from tests.support.otto_messages import buy, sell
from tests.support.small_venue import LOOSE

MAKERS = [{"id": name, "market_maker": "*", "risk": LOOSE} for name in ("LMM1", "MM1", "MM2", "MM3")]
DIRECTORIES = {"InstrumentDirectory", "Directory"}


def tables(price, *programs, date="2026-12-21", start="09:30:00", **keys):
    """For `start_venue`: one class, XYZ."""
    return {
        "venue": {"date": date, "start": start},
        "classes": [{"symbol": "XYZ", "price": price, "programs": programs, "mpv": "penny_all", **keys}],
        "participants": [*MAKERS, {"id": "BRK1"}, {"id": "BRK2"}],
    }


def call(expiration, strike, root="XYZ"):
    return f"{root}{expiration[2:].replace('-', '')}C{round(strike * 1000):08}"


def pairs(expiration, *strikes, root="XYZ"):
    calls = [call(expiration, each, root) for each in strikes]
    return [f"{each[:-9]}{right}{each[-8:]}" for each in calls for right in "CP"]


def strikes_in(symbols, expiration):
    series = map(OptionSymbol.parse, symbols)
    return sorted({float(each.strike) for each in series if str(each.expiration) == expiration})


async def listed(venue, key="symbol"):
    """Each listed series' `key`, by symbol."""
    return {
        each["symbol"]: each[key] for each in (await venue.call("GET", "/api/classes/XYZ/series"))["series"]
    }


async def open_interest(venue):
    return {symbol: each for symbol, each in (await listed(venue, "open_interest")).items() if each}


async def move(venue, price, **quote):
    return await venue.call("PUT", "/api/classes/XYZ/underlying", {"price": str(price), **quote})


async def trade(venue, series, quantity, buyer_opens=True, seller_opens=True):
    wire, instrument = await venue.connect("otto"), venue.instrument_id(series)
    heard = await wire.ask(
        buy(next(venue.ids), quantity, "1.00", series=instrument, position_effect_mask=int(buyer_opens)),
        sell(next(venue.ids), quantity, "1.00", series=instrument, position_effect_mask=int(seller_opens)),
    )
    assert kinds(heard).count("OrderExecuted") == 2
    await wire.log_out()


def kinds(messages):
    return [type(each).__name__ for each in messages]


def told(messages):
    """Directory entries as (instrument id, Y or N), and trading actions as (instrument id, state)."""
    return [
        (each.instrument_id, each.tradable if kind in DIRECTORIES else each.trading_state)
        for each, kind in zip(messages, kinds(messages), strict=True)
        if kind in {*DIRECTORIES, "TradingAction"}
    ]
