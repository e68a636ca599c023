"""Reading a Glimpse port, and what a feed handler keeps."""

from bxsim.clients import DepthBook
from bxsim.protocol import feed, top

GLIMPSE_PORTS = {"top_glimpse": 9107, "depth_glimpse": 9108}


async def rest_of(wire):
    """A snapshot's messages without End of Snapshot, and the number that it gives."""
    messages = []
    while not isinstance(message := await wire.receive(), feed.EndOfReplay):
        messages.append(message)
    return messages, int(message.sequence)


async def snapshot(venue, name):
    wire = await venue.connect(f"{name}_glimpse", sequence=1)
    found = await rest_of(wire)
    wire.close()
    return found


def picture(messages):
    """All that a handler of either feed knows after these messages."""
    events, last, tops, book = [], {}, {}, DepthBook()
    for each in messages:
        book.apply(each)
        if isinstance(each, feed.SystemEvent):
            events.append(each)
        elif isinstance(each, feed.Directory | feed.TradingAction):
            last[each.code, each.instrument_id] = each
        elif hasattr(each, "condition"):
            tops[each.instrument_id, "firm"] = None if each.condition == " " else each.condition
            both = isinstance(each, top.BestBidAndAskShort | top.BestBidAndAskLong)
            for side, prefix in [(b"b", "bid_"), (b"a", "ask_")] if both else [(each.code.lower(), "")]:
                values = [getattr(each, prefix + name) for name in ("price", "size", "market_size")]
                tops[each.instrument_id, side] = values if any(values) else None
    return {
        "events": events,
        "series": last,
        "tops": {key: value for key, value in tops.items() if value},
        "books": {(series, side): book.interest(series, side) for _, series in last for side in "BS"},
    }
