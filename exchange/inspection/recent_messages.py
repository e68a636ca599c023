"""A connection's latest messages in both directions, decoded for a person."""

from itertools import islice
from typing import Final

from msgspec import Struct

from bxsim.exchange.gateways.ports import PORTS
from bxsim.exchange.gateways.venue import Venue
from bxsim.exchange.inspection.decoding import Entry, named_order
from bxsim.exchange.network.connection import Connection
from bxsim.exchange.network.cursor import RECENT
from bxsim.protocol import soup
from bxsim.protocol.layout import DecodeError

_LONGEST_TEXT: Final = 2000
_MOST_SERIES: Final = 40  # more than the longest text can name


class Seen(Struct):
    direction: str
    text: str
    order_id: int | None = None
    cl_ord_id: str | None = None
    series: dict[int, str] = {}  # the OCC symbols of its instrument ids


def latest_messages(connection: Connection, venue: Venue) -> list[Seen]:
    """Oldest first. What was sent is read back from the stream, so keeping it costs nothing."""
    cursor = connection.cursor
    if cursor is None:
        return []
    stream = cursor.stream
    placed = [(at, "in", request) for at, requests in connection.recent for request in requests[-RECENT:]]
    placed += [(at, "out", packet[3:]) for at, packet in cursor.recent if packet[2:3] == soup.UNSEQUENCED]
    first = max(stream.count - RECENT + 1, connection.first_sequence)
    offset = stream.offset_of(first)
    for packet in stream.packets(offset, stream.count + 1 - first):
        if offset < cursor.offset:
            placed.append((offset, "out", packet[3:]))
        offset += len(packet)
    placed.sort(key=lambda each: each[0])
    return [_seen(venue, connection.port.name, direction, data) for _, direction, data in placed[-RECENT:]]


def _seen(venue: Venue, port: str, direction: str, data: bytes) -> Seen:
    try:
        message = PORTS[port].decode(data)
    except DecodeError as error:
        return Seen(direction, f"malformed: {error}")
    order_id, cl_ord_id, _ = named_order(message)
    known = (each for each in Entry(message).instrument_ids() if each <= len(venue.all_instruments))
    series = {each: str(venue.all_instruments[each - 1].symbol) for each in islice(known, _MOST_SERIES)}
    return Seen(direction, message.render()[:_LONGEST_TEXT], order_id, cl_ord_id, series)
