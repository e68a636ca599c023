"""Follows the feed script as feed.py does, and writes the book that the messages leave.

Run it with: bxsim certify --suite feed --feed depth --book book.csv -- python feed_book.py
"""

import csv
import os
from collections.abc import Iterable, Iterator
from decimal import Decimal

from feed import Feed

from bxsim.clients import DepthBook
from bxsim.protocol import depth, top

Row = tuple[int, str, Decimal, int]


def top_of_market(messages: Iterable[bytes]) -> Iterator[Row]:
    best: dict[tuple[int, str], tuple[Decimal, int]] = {}
    for message in map(top.decode, messages):
        match message:
            case top.BestBidAndAskShort() | top.BestBidAndAskLong():
                best[message.instrument_id, "B"] = message.bid_price, message.bid_size
                best[message.instrument_id, "S"] = message.ask_price, message.ask_size
            case top.BestBidShort() | top.BestBidLong():
                best[message.instrument_id, "B"] = message.price, message.size
            case top.BestAskShort() | top.BestAskLong():
                best[message.instrument_id, "S"] = message.price, message.size
    return (key + level for key, level in best.items() if level[1])


def depth_of_market(messages: Iterable[bytes]) -> Iterator[Row]:
    book, instruments = DepthBook(), set()
    for message in map(depth.decode, messages):
        book.apply(message)
        if isinstance(message, depth.InstrumentMessage):
            instruments.add(message.instrument_id)
    for instrument in instruments:
        yield from ((instrument, "B", *level) for level in book.bids(instrument))
        yield from ((instrument, "S", *level) for level in book.asks(instrument))


if __name__ == "__main__":
    handler = top_of_market if os.environ["BXSIM_FEED"] == "top" else depth_of_market
    rows = sorted(handler(Feed()))
    with open(os.environ["BXSIM_BOOK_FILE"], "w", newline="") as file:
        csv.writer(file).writerows([("instrument_id", "side", "price", "size"), *rows])
