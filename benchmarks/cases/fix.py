"""The order flow over FIX.

It is the flow of `order-flow`, framed beforehand and sent unthrottled on one FIX connection to a fresh
`bxsim serve` with the running clock, the journal, the default protections and both feeds. The login's drop
copy is written too, as it always is. The figure is operations for each second of the server's processor time.

A run counts only if nothing is rejected, every order and cancel is confirmed, the contracts traded and their
value are those of a separate model of the book, and a replay of either feed shows those contracts.

It leaves out what `order-flow` does, and a reader of the drop copy.
"""

import socket
from collections import Counter
from collections.abc import Iterable
from functools import partial

from benchmarks import BenchmarkError, expect, order_flow, servers
from benchmarks.builds import Build
from benchmarks.case import Quantity, Row, Sample, Sizes, Target, Trial
from benchmarks.cases import one_series
from benchmarks.client import Connection, Load, timed_transfer, transfer
from benchmarks.flow import Cancel, Flow, Order, Shape, generate
from bxsim.protocol import fix
from bxsim.protocol.fix.dialect import EXCHANGE_COMP_ID
from bxsim.protocol.fix.encoding import Envelope, Value, decimal_text
from bxsim.protocol.fix.framing import Framer
from bxsim.protocol.fix.parsing import Fields, parse, scaled

_TIME = b"20261221-14:30:00.000"
_SERIES = ((55, "C0"), (541, "20270115"), (201, 1), (202, 100))
_CONFIG = f'fix = {{ comp_id = "{order_flow.FIRM}" }}\n[ports]\nfix = 9104\n'


class FixConnection(Connection):
    """It has logged on, with no heartbeats."""

    heartbeat = b""

    def load(self, bodies: Iterable[bytes], mark: str) -> Load:
        """Ends with a Test Request, which is answered after all before it."""
        return Load(b"".join(map(self._frame, [*bodies, fix.encode("1", [(112, mark)])])), mark.encode())

    def take_fields(self) -> list[Fields]:
        messages = Framer().feed(b"".join(self._chunks))
        self._chunks.clear()
        return [parse(each) for each in messages if isinstance(each, bytes)]

    def _log_in(self, username: str, sequence: int) -> int:
        self._envelope, self._number = Envelope(username, EXCHANGE_COMP_ID), 0
        self._socket.sendall(self._frame(fix.encode("A", [(98, 0), (108, 0)])))
        if b"\x0135=A\x01" not in (reply := self._socket.recv(4096, socket.MSG_PEEK)):
            raise BenchmarkError(f"the Logon was answered with {reply!r}")
        return 2

    def _frame(self, body: bytes) -> bytes:
        self._number += 1
        return self._envelope.frame(body, self._number, _TIME)


def bodies(flow: Flow) -> tuple[list[bytes], list[bytes]]:
    """Of the opening book, and of the operations."""
    orders = {each.id: each for each in [*flow.opening_book, *flow.operations] if isinstance(each, Order)}

    def body(operation: Order | Cancel) -> bytes:
        order = orders[operation.id]
        terms: list[tuple[int, Value]] = [
            *_SERIES,
            (54, 1 if order.buy else 2),
            (38, order.quantity),
            (60, _TIME),
        ]
        if isinstance(operation, Cancel):
            return fix.encode("F", [(11, f"C{order.id}"), (41, order.id), *terms])
        price = decimal_text(order.cents, 2)
        return fix.encode("D", [(11, order.id), (21, 1), *terms, (40, 2), (44, price), (47, "F"), (77, "O")])

    return list(map(body, flow.opening_book)), list(map(body, flow.operations))


def on_exchange(build: Build, shape: Shape) -> Sample:
    flow = generate(shape)
    opening_book, operations = bodies(flow)
    with (
        servers.exchange(build, order_flow.venue(shape) + _CONFIG) as server,
        FixConnection(server.ports["fix"], order_flow.FIRM) as sender,
    ):
        transfer({sender: sender.load(opening_book, "book filled")})
        sample = timed_transfer(server, {sender: sender.load(operations, "flow ended")}, shape.operations)
        _check_replies(sender.take_fields(), flow)
        order_flow.checked_feeds(server, flow)
    return sample | {Quantity.RATE_OF_A_CORE: sample[Quantity.RATE] / sample[Quantity.SERVER_BUSY]}


def _check_replies(replies: list[Fields], flow: Flow) -> None:
    kinds = Counter(each.get(150, each[35]) for each in replies if each[35] not in (b"A", b"0"))
    requests = Counter(map(type, [*flow.opening_book, *flow.operations]))
    expect("requests rejected", sum(kinds[each] for each in (b"8", b"9", b"3", b"j")), 0)
    expect("orders accepted", kinds[b"0"], requests[Order])
    expect("orders cancelled", kinds[b"4"], requests[Cancel])
    fills = [(int(each[32]), scaled(each[31], 2) or 0) for each in replies if 9730 in each]
    expect("contracts executed, counting both sides", sum(size for size, _ in fills), 2 * flow.totals.traded)
    expect("their value", sum(size * cents for size, cents in fills), 2 * flow.totals.cents)


def rows(sizes: Sizes) -> list[Row]:
    trial = Trial("order flow over FIX", partial(on_exchange, shape=one_series.shape(sizes)))
    return [Row(trial, Quantity.RATE_OF_A_CORE, None, Target("at least 60,000", lambda rate: rate >= 60_000))]
