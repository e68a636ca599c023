"""Follows the orders script with only the standard library: a model to port to another language.

Run it with: bxsim certify --suite orders -- python orders_stdlib.py
"""

import itertools
import os
import socket
import struct
import time
from contextlib import suppress
from dataclasses import dataclass, field

HOST, PORT = os.environ["BXSIM_HOST"], int(os.environ["BXSIM_OTTO_PORT"])
FIRM = os.environ["BXSIM_PARTICIPANT"].ljust(4).encode()
CENT = 10_000  # prices have six decimals
ROUTED_OUT = 10


class Session:
    """SoupBinTCP: logs in, sends heartbeats, and resumes after a cut."""

    def __init__(self) -> None:
        self.name, self.next_sequence = "", 1
        self.connect()

    def connect(self) -> None:
        self.socket = socket.create_connection((HOST, PORT), timeout=0.2)
        self.buffer = b""  # half a packet from the last connection is of no use
        user, password = os.environ["BXSIM_USER"], os.environ["BXSIM_PASSWORD"]
        self.send(b"L", f"{user:<6}{password:<10}{self.name:>10}{self.next_sequence:>20}".encode())

    def send(self, kind: bytes, payload: bytes = b"") -> None:
        self.last_sent = time.monotonic()
        with suppress(ConnectionError):  # the next read finds out
            self.socket.sendall(struct.pack(">H", len(payload) + 1) + kind + payload)

    def packet(self) -> bytes:
        while len(self.buffer) < (end := 2 + int.from_bytes(self.buffer[:2], "big")):
            if time.monotonic() - self.last_sent >= 1:
                self.send(b"R")
            try:
                data = self.socket.recv(65536)
            except TimeoutError:
                continue
            except ConnectionError:
                data = b""
            self.buffer += data
            if not data:
                self.socket.close()
                self.connect()
        packet, self.buffer = self.buffer[2:end], self.buffer[end:]
        return packet

    def message(self) -> bytes:
        while (packet := self.packet())[:1] != b"S":
            if packet[:1] == b"A":
                self.name, self.next_sequence = packet[1:11].decode(), int(packet[11:31])
            elif packet[:1] in (b"J", b"Z"):
                raise SystemExit(f"the exchange sent {packet!r}")
        self.next_sequence += 1
        return packet[1:]


@dataclass
class Order:
    id: bytes
    quantity: int
    fills: list[tuple[int, int]] = field(default_factory=list)  # quantity and liquidity
    ended: bool = False

    @property
    def filled(self) -> int:
        return sum(quantity for quantity, _ in self.fills)


class Trader:
    """OTTO: keeps the directory and the orders up to date with each message that is read."""

    def __init__(self) -> None:
        self.session = Session()
        self.ids = (b"%-16d" % number for number in itertools.count(1))
        self.instruments: dict[bytes, int] = {}  # XYZ at 100, by C or P
        self.orders: dict[bytes, Order] = {}

    def read(self) -> bytes:
        message = self.session.message()
        match message[:1]:
            case b"o":
                name, instrument_id, strike, right = struct.unpack_from(">13sI3xqc", message, 11)
                if (name.strip(), strike) == (b"XYZ", 10_000 * CENT):
                    self.instruments[right] = instrument_id
            case b"e":
                order = self.orders[message[34:50]]
                order.fills.append(struct.unpack_from(">IB", message, 68))
                order.ended = order.filled == order.quantity
            case b"c":
                self.orders[message[25:41]].ended = True
            case b"j":
                self.orders[message[10:26]].ended = True
        return message

    def wait_for(self, kind: bytes, ending: bytes = b"") -> None:
        while not ((message := self.read()).startswith(kind) and message.endswith(ending)):
            pass

    def wait_out(self, order: Order) -> Order:
        while not order.ended:
            self.read()
        return order

    def buy(
        self,
        quantity: int,
        cents: int,
        right: bytes = b"C",
        *,
        tif: bytes = b"D",
        iso: bytes = b"N",
        min_qty: int = 0,
        auction: bytes = b"N",
        routing: bytes = b"",
    ) -> Order:
        """The long form, or with `routing` the routable one. A price of 0 is a market order."""
        order = Order(next(self.ids), quantity)
        self.orders[order.id] = order
        parts = [
            struct.pack(">c4sI16s", b"D" if routing else b"A", FIRM, self.instruments[right], order.id),
            struct.pack(">I4sI13s", 0, b" " * 4, 0, b" " * 13),  # no clearing details or preferred party
            b"N" + iso + b"B" + (b"L" if cents else b"M"),
            struct.pack(">qIIccc", cents * CENT, quantity, min_qty, tif, b"C", auction),
            struct.pack(">IcBcH2sHH", 0, b" ", 0, b"L", 0, b"NN", 0, 0),  # no auction id, flash or reserve
            struct.pack(">Hc4sc", 1, b"N", b" " * 4, b"N"),  # to open
            routing,
        ]
        self.session.send(b"U", b"".join(parts))
        return order

    def replace(self, order: Order, open: int, cents: int) -> None:
        old, order.id, order.quantity = order.id, next(self.ids), order.filled + open
        self.orders[order.id] = order
        terms = struct.pack(">Icqc10sc", order.quantity, b"L", cents * CENT, b"D", b" " * 10, b"L")
        self.session.send(b"U", b"R" + FIRM + old + order.id + terms)
        self.wait_for(b"r")

    def cancel(self, order: Order) -> None:
        self.session.send(b"U", b"C" + FIRM + order.id)
        self.wait_out(order)


def main() -> None:
    trader = Trader()
    buy, wait_for, wait_out = trader.buy, trader.wait_for, trader.wait_out
    wait_for(b"z", b"Q")

    order = buy(10, 100)
    wait_for(b"e")
    wait_out(buy(order.filled, 200, b"P"))
    trader.replace(order, open=8, cents=101)
    trader.cancel(order)

    wait_out(buy(2, 0))
    wait_out(buy(5, 105, tif=b"I"))
    wait_out(buy(6, 105, tif=b"F"))
    wait_out(buy(5, 110, tif=b"I", min_qty=3))
    wait_out(buy(4, 110, tif=b"I", iso=b"I"))
    wait_out(buy(1, 80, tif=b"G", routing=b"N"))
    wait_out(buy(1, 90, routing=b"H"))
    order = wait_out(buy(7, 108, routing=b"K"))
    wait_out(buy(sum(quantity for quantity, liquidity in order.fills if liquidity == ROUTED_OUT), 200, b"P"))

    wait_out(buy(11, 500))  # rejected
    order = wait_out(buy(11, 100))  # cancelled by the kill switch
    wait_for(b"k", b"R")
    buy(order.quantity - order.filled, 100)

    call = struct.pack(">I", trader.instruments[b"C"])
    wait_for(b"i", call + b"H")
    buy(3, 110, tif=b"I", auction=b"O")
    wait_for(b"i", call + b"T")

    order = buy(9, 100)  # the connection is cut here, and the replay shows that the order arrived
    while not order.fills:
        trader.read()
    trader.cancel(order)
    trader.session.send(b"O")


if __name__ == "__main__":
    main()
