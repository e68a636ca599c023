"""Two days that leave a venue with every kind of state that must outlive an upgrade."""

from bxsim.protocol import otto, sqf
from tests.support.otto_messages import amended, buy, cancel, replace, sell
from tests.support.sqf_messages import EMPTY, block, purge, quote, sweep

# Each case has a series of its own. Instrument ids follow the config's order.
SERIES = {
    "XYZ": [f"XYZ270115C{strike:05}000" for strike in range(80, 125, 5)],
    "NICK": ["NICK270115C00030000", "NICK270115P00030000"],
    "PRO": ["PRO270115C00050000", "PRO270115P00050000"],
    "HALT": ["HALT270115C00020000"],
    "CUT": ["CUT270115C00010000"],
}
SYMBOLS = [each for series in SERIES.values() for each in series]
CROSSED, TICKED, FREED, CARRIED, QUOTED, ROUTED, SLOW, REPRICED, LAST = range(1, 10)
HIDDEN, RANGE, SHARED, TRIPPED, HALTED, CUT = range(10, 16)

_LOOSE, _TIGHT = {"interval_ms": 15_000, "volume": 1000}, {"interval_ms": 15_000, "volume": 10}
MARKET_MAKERS = {"LMM1": _LOOSE, "MM1": _LOOSE, "MM2": _TIGHT, "MM3": _LOOSE, "MM4": _TIGHT, "MM5": _TIGHT}
MARKET_MAKERS |= {"CUT1": _LOOSE}
LOGINS = {
    "MAKER": {
        "participants": ["LMM1", "MM1", "MM2", "MM3", "MM4", "MM5"],
        "purge_quotes_on_disconnect": False,
    },
    "BROKER": {"participants": ["BRK1"]},
    "OTHER": {"participants": ["BRK2", "BRK3"]},
    "CUT": {"participants": ["CUT1"], "cancel_orders_on_disconnect": True},  # loses all at a stop or a crash
}
TABLES = {
    "classes": [
        {"symbol": "XYZ", "price": "100", "mpv": "penny_all", "lmm": "LMM1", "series": SERIES["XYZ"]},
        {"symbol": "NICK", "price": "30", "mpv": "nickel", "lmm": "LMM1", "series": SERIES["NICK"]},
        {"symbol": "PRO", "price": "50", "algorithm": "pro_rata", "series": SERIES["PRO"]},
        {"symbol": "HALT", "price": "20", "series": SERIES["HALT"]},
        {"symbol": "CUT", "price": "10", "series": SERIES["CUT"]},
    ],
    "away_markets": [{"name": "CBOE"}, {"name": "SLOW", "delay_ms": 30_000, "fill_percent": 50}],
    "participants": [
        *({"id": name, "market_maker": "*", "risk": risk} for name, risk in MARKET_MAKERS.items()),
        *({"id": name} for name in ("BRK1", "BRK2", "BRK3")),
    ],
    "multi_triggers": [{"members": ["MM4", "MM5"], "triggers": 2, "interval_ms": 15_000}],
    "logins": [{"username": name, "password": "secret", **login} for name, login in LOGINS.items()],
}


async def first_day(clients):
    await clients.enter(
        buy("GTC-FILLED", 10, "0.50", series=CARRIED, routing="N", tif="G", cust_acct="ACCOUNT"),
        buy("GTC-BEHIND", 5, "0.50", "BRK2", series=CARRIED, routing="H", tif="G"),
        offer := sell("GTC-OLD", 8, "0.90", series=CARRIED, routing="N", tif="G"),
        replace(offer, amended(offer, "GTC-REPLACED", "0.80")),
        sell("YESTERDAY", 3, "0.50", "BRK2", series=CARRIED),
        buy("DAY-ONLY", 1, "0.40", series=CARRIED),
    )


async def second_day(clients):
    for step in (
        _disputed_fills,
        _trades,
        _orders,
        _routing,
        _market_makers,
        _halt_and_kill_switch,
        _at_the_end,
    ):
        await step(clients)


async def last_trade(clients):
    """No correction of a rule should change it."""
    await clients.enter(buy("LAST-TRADE", 4, "2.00", series=LAST))


async def _disputed_fills(clients):
    """Release 0.1.0 fills each of these wrongly, so later rules replay the day differently."""
    enter, away = clients.enter, clients.away

    # A DNR order beside a bid that crosses the away offer pays more than that offer.
    await enter(old := buy("CROSSED-OLD", 1, "1.20", "BRK2", series=CROSSED, capacity="F"))
    await away("CBOE", CROSSED, ask=(100, "1.00"))
    await enter(buy("CROSSED-B", 50, "1.20", series=CROSSED), cancel(old))
    await clients.advance(60_000)
    await enter(sell("CROSSED-S", 30, "1.00", "BRK2", series=CROSSED, capacity="F"))

    # An away offer that ticks up and back puts the first customer behind the second.
    await away("CBOE", TICKED, ask=(10, "1.10"))
    await enter(
        buy("TICKED-C1", 10, "1.20", series=TICKED), buy("TICKED-C2", 10, "1.10", "BRK2", series=TICKED)
    )
    await away("CBOE", TICKED, ask=(10, "1.11"))
    await away("CBOE", TICKED, ask=(10, "1.10"))
    await enter(sell("TICKED-S", 6, "1.10", "BRK2", series=TICKED, capacity="F"))

    # When the away offer goes, a firm goes before a customer.
    await enter(sell("FREED-S", 6, "1.12", "BRK2", series=FREED, capacity="F"))
    await away("CBOE", FREED, ask=(10, "1.10"))
    await enter(buy("FREED-F", 10, "1.12", "BRK2", series=FREED, capacity="F"))
    await enter(buy("FREED-C", 10, "1.20", series=FREED))
    await away("CBOE", FREED)

    # The LMM's own hidden order takes away its quote's entitlement.
    await enter(*(block(quote(EMPTY, (50, "1.10"), HIDDEN), badge=each) for each in ("MM1", "LMM1")))
    await enter(sell("HIDDEN-L", 1, "1.09", "LMM1", series=HIDDEN, capacity="M"))
    await enter(buy("HIDDEN-B", 41, "1.10", series=HIDDEN))

    # The Acceptable Trade Range is rounded down to the increment, and so falls short of an offer.
    await enter(
        sell("RANGE-S1", 10, "3.00", "BRK2", series=RANGE), sell("RANGE-S2", 15, "3.23", "BRK2", series=RANGE)
    )
    await enter(buy("RANGE-B", 20, "3.30", series=RANGE, tif="I"))


async def _trades(clients):
    await clients.enter(
        sell("TODAY", 2, "0.50", "BRK2", series=CARRIED),
        *(block(quote((20, "1.00"), (20, "1.10"), QUOTED), badge=each) for each in ("MM1", "LMM1")),
        buy("ENTITLEMENT", 12, "1.10", series=QUOTED),
        sweep("B", 7, "1.00", "MM3", QUOTED),
        block(quote((30, "2.00"), (30, "2.10"), SHARED), badge="MM1"),
        block(quote((10, "2.00"), (10, "2.10"), SHARED, quote_id=77), badge="MM3", form=sqf.QuoteBlockLong),
        sell("SHARED-C", 2, "2.10", "BRK2", series=SHARED),
        buy("PRO-RATA", 22, "2.10", series=SHARED),
        sell("BUSTED-S", 9, "2.00", "BRK2", series=LAST),
        buy("BUSTED-B", 3, "2.00", series=LAST),
    )
    await clients.call("POST", f"/api/trades/{clients.last(otto.OrderExecuted).cross_id}/bust")


async def _orders(clients):
    await clients.enter(
        first := buy("SMALLER-1", 9, "1.50", series=LAST),
        second := buy("LARGER-1", 4, "1.50", "BRK2", series=LAST),
        buy("UNCHANGED", 5, "1.50", series=LAST, form=otto.NewOrderLong, cmta=123, position_effect_mask=0),
        sell("PART", 2, "1.50", "BRK2", series=LAST),
        replace(first, amended(first, "SMALLER-2", quantity=6)),  # keeps its priority
        replace(second, amended(second, "LARGER-2", quantity=8)),  # loses it
        gone := buy("CANCELLED", 1, "1.40", series=LAST),
        cancel(gone),
        buy("REJECTED", 0, "1.40", series=LAST),
    )


async def _routing(clients):
    await clients.away("CBOE", ROUTED, ask=(4, "0.90"))
    await clients.away("SLOW", SLOW, bid=(20, "0.70"), ask=(20, "0.90"))
    await clients.away("CBOE", REPRICED, bid=(10, "1.00"), ask=(10, "1.10"))
    await clients.enter(
        buy("ROUTED-FILL", 10, "0.90", series=ROUTED, routing="K"),
        bid := buy("AWAY-REPLACE-1", 6, "0.90", series=SLOW, routing="K"),
        buy("REPRICED", 5, "1.15", series=REPRICED),
        buy("SRCH", 5, "1.05", "BRK2", series=REPRICED, routing="H"),
    )
    await clients.advance(200)
    await clients.enter(offer := sell("AWAY-CANCEL", 8, "0.70", "BRK2", series=SLOW, routing="H"))
    await clients.advance(200)
    await clients.enter(replace(bid, amended(bid, "AWAY-REPLACE-2", "0.60", quantity=9)), cancel(offer))


async def _market_makers(clients):
    await clients.enter(
        sqf.RapidFireRequest(badge="MM1", underlying="PRO", percentage=300, interval=5000, volume=400),
        sqf.RiskParameterRequest(
            badge="MM3", message_id=2, underlying="NICK", percentage=80, interval=2000, volume=0
        ),
        block(quote((5, "0.95"), (5, "1.15"), QUOTED), badge="MM3"),
        purge("XYZ", "MM3"),
        block(quote((5, "0.50"), (5, "4.00"), RANGE), badge="MM4"),  # which only the Multi-Trigger removes
    )
    for badge in ("MM2", "MM4", "MM5"):  # each reaches its Volume Threshold
        await clients.enter(
            block(quote((15, "1.00"), (15, "1.10"), TRIPPED), badge=badge),
            buy(f"TRIP-{badge}", 10, "1.10", series=TRIPPED, tif="I"),
        )
    await clients.reconnect("sqf-MAKER")


async def _halt_and_kill_switch(clients):
    await clients.enter(sell("HALTED", 6, "1.00", "BRK2", series=HALTED))
    await clients.call("POST", "/api/classes/HALT/halt")
    await clients.enter(
        buy("OPENING-ONLY", 4, "1.00", series=HALTED, tif="I", auction_type="O"),
        buy("KILLED", 1, "0.10", "BRK3", series=LAST),
        otto.KillSwitchRequest(firm_id="BRK3", cl_request_id="KILL", target_firm_id="BRK3"),
    )


async def _at_the_end(clients):
    await clients.away("CBOE", ROUTED, ask=(3, "0.95"))
    await clients.enter(
        otto.SubscriptionRequest(firm_id="BRK2", cl_request_id="NO-DETAILS", subscription="SH"),
        sqf.SubscriptionRequest(badge="MM1", message_id=3, subscription="HZEQO"),
        block(quote((5, "1.00"), (5, "1.10"), CUT), badge="CUT1"),
        buy("CUT", 2, "0.90", "CUT1", series=CUT, capacity="M"),
        buy("ROUTE-TIMER", 5, "0.95", series=ROUTED, routing="K"),
    )
    await clients.advance(50)
