"""Follows the fix script with only the standard library: a model to port to another language.

Run it with: bxsim certify --suite fix -- python fix.py
"""

import itertools
import os
import re
import socket
import time
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field

Fields = dict[int, str]

CALL, PUT, BUY, SELL = "1", "0", "1", "2"
HEARTBEAT = 1  # seconds
MESSAGE = re.compile(rb"8=FIX.*?\x0110=\d{3}\x01", re.DOTALL)


def now() -> str:
    return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime())


class Session:
    """FIX 4.2: logs on, sends heartbeats, recovers gaps both ways, and reconnects after a cut."""

    def __init__(self) -> None:
        self.next_in = self.next_out = 1
        self.sent: dict[int, tuple[str, Fields, str]] = {}  # the application's, with their sending times
        self.connect()

    def connect(self) -> None:
        address = os.environ["BXSIM_HOST"], int(os.environ["BXSIM_FIX_PORT"])
        self.socket = socket.create_connection(address, timeout=0.1)
        self.buffer = b""  # half a message from the last connection is of no use
        self.early: dict[int, Fields] = {}  # what came beyond a gap
        self.send("A", {98: "0", 108: str(HEARTBEAT)})

    def send(self, kind: str, fields: Fields) -> None:
        if kind in "DFG":
            self.sent[self.next_out] = kind, fields, now()
        self.write(kind, self.next_out, fields)
        self.next_out += 1

    def write(self, kind: str, number: int, fields: Fields) -> None:
        sender, target = os.environ["BXSIM_SENDER_COMP_ID"], os.environ["BXSIM_TARGET_COMP_ID"]
        header = {35: kind, 34: str(number), 49: sender, 52: now(), 56: target}
        body = "".join(f"{tag}={value}\x01" for tag, value in (header | fields).items())
        data = f"8=FIX.4.2\x019={len(body)}\x01{body}".encode()
        self.last_sent = time.monotonic()
        with suppress(ConnectionError):  # the next read finds out
            self.socket.sendall(data + b"10=%03d\x01" % (sum(data) % 256))

    def read(self) -> Fields:
        while not (found := MESSAGE.match(self.buffer)):
            if time.monotonic() - self.last_sent >= HEARTBEAT:
                self.send("0", {})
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
        self.buffer = self.buffer[found.end() :]
        pairs = (each.partition("=") for each in found[0].decode().split("\x01")[:-1])
        return {int(tag): value for tag, _, value in pairs}

    def message(self) -> Fields:
        """The next one in sequence."""
        while self.next_in not in self.early:
            message = self.read()
            if (number := int(message[34])) < self.next_in:
                if message.get(43) != "Y":
                    raise SystemExit(f"MsgSeqNum {number} is too low")
                continue  # a duplicate
            if message[35] == "2":
                self.resend(int(message[7]), int(message[16]) or self.next_out - 1)
            if number > self.next_in and not self.early:
                self.send("2", {7: str(self.next_in), 16: "0"})
            self.early[number] = message
        message = self.early.pop(self.next_in)
        self.next_in = max(self.next_in + 1, int(message.get(36, 0)))
        self.early = {number: each for number, each in self.early.items() if number >= self.next_in}
        if message[35] == "1":
            self.send("0", {112: message[112]})
        return message

    def log_out(self) -> None:
        self.send("5", {})
        while self.message()[35] != "5":
            pass

    def resend(self, first: int, last: int) -> None:
        for number in range(first, last + 1):
            gap_fill = "4", {123: "Y", 36: str(number + 1)}, now()
            kind, fields, first_sent = self.sent.get(number, gap_fill)
            self.write(kind, number, {43: "Y", 122: first_sent} | fields)


@dataclass
class Order:
    terms: Fields
    fills: list[Fields] = field(default_factory=list)
    status: str = ""  # the ExecType of its last report

    @property
    def filled(self) -> int:
        return sum(int(each[32]) for each in self.fills)


class Trader:
    """Keeps the orders and the positions up to date with each report that is read."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self.ids = map(str, itertools.count(1))
        self.orders: dict[str, Order] = {}
        self.positions = Counter[str]()  # by PutOrCall
        self.session.message()  # the exchange's Logon

    def wait(self, condition: Callable[[], object]) -> None:
        while not condition():
            if (report := self.session.message())[35] == "8":
                order = self.orders[report[11]]
                order.status = report[150]
                if order.status in "12":
                    order.fills.append(report)
                    self.positions[report[201]] += int(report[32]) * (1 if report[54] == BUY else -1)

    def wait_out(self, order: Order) -> Order:
        self.wait(lambda: order.status in ("2", "4", "8"))  # filled, cancelled or rejected
        return order

    def request(self, kind: str, order: Order, changes: Fields) -> Order:
        order.terms = order.terms | changes | {11: next(self.ids)}
        self.orders[order.terms[11]] = order
        self.session.send(kind, order.terms)
        return order

    def order(
        self, side: str, quantity: int, price: str, right: str = CALL, more: Fields | None = None
    ) -> Order:
        """With no price, it is a market order."""
        series = {55: "XYZ", 541: "20270115", 201: right, 202: "100"}
        pricing = {40: "2", 44: price} if price else {40: "1"}
        terms = series | {54: side, 38: str(quantity), 77: "O", 59: "0", 76: "DNR"} | pricing
        return self.request("D", Order(terms), more or {})

    def cancel(self, order: Order) -> None:
        self.wait_out(self.request("F", order, {41: order.terms[11]}))


def follow(session: Session) -> None:
    trader = Trader(session)
    wait, wait_out = trader.wait, trader.wait_out

    def buy(quantity: int, price: str, right: str = CALL, more: Fields | None = None) -> Order:
        return wait_out(trader.order(BUY, quantity, price, right, more))

    first = trader.order(BUY, 10, "1.00")
    wait(lambda: first.fills)
    buy(first.filled, "2.00", PUT)
    trader.request("G", first, {41: first.terms[11], 38: str(first.filled + 8), 44: "1.01"})
    wait(lambda: first.status == "5")
    trader.cancel(first)

    buy(2, "")
    buy(5, "1.05", more={59: "3"})
    buy(6, "1.05", more={59: "4"})
    buy(5, "1.10", more={59: "3", 110: "3"})
    buy(4, "1.10", more={59: "3", 18: "f"})
    buy(1, "0.80", more={59: "1"})
    buy(1, "0.90", more={76: "SRCH"})
    routed = buy(7, "1.08", more={76: "FIND"})
    buy(sum(int(each[32]) for each in routed.fills if each[9730] == "10"), "2.00", PUT)
    wait_out(trader.order(SELL, 12, "1.05"))

    buy(11, "5.00")  # rejected
    cancelled = buy(11, "1.00")  # the session meets a gap and a duplicate, and then the order is cancelled
    buy(11 - cancelled.filled, "1.00")
    buy(3, "1.10")  # lost, and resent by the session

    last = trader.order(BUY, 9, "1.00")  # the connection is cut here
    wait(lambda: last.fills)
    trader.cancel(last)

    for right, position in list(trader.positions.items()):
        if position:
            wait_out(trader.order(SELL if position > 0 else BUY, abs(position), "", right, {77: "C"}))
    session.log_out()


if __name__ == "__main__":
    follow(Session())
