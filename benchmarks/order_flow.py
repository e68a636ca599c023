"""The order-flow benchmark: the same bytes from the same client, to the exchange and to the floor."""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from decimal import Decimal
from itertools import cycle, islice

from benchmarks import BenchmarkError, servers
from benchmarks.client import Connection, transfer
from benchmarks.flow import Cancel, Order, Shape, generate
from protocol import otto, soup, top
from protocol.layout import Message, unpacker

_FIRM = "LOAD"
_LOGIN = ("load", "load")
_FEEDS = ("top", "depth")


class OrderFlow:
    """One flow, which can be timed many times. Each run has a fresh server and returns its seconds."""

    def __init__(self, shape: Shape) -> None:
        self.flow = generate(shape)
        self._symbols = [f"C{index}" for index in range(shape.classes)]
        self._config = _venue(self._symbols, shape)
        self._instruments: list[int] = []
        self._opening_book = self._operations = b""

    def on_exchange(self, clock: servers.Clock, subscribers: int) -> float:
        """Subscribers take Top of Market and Depth of Market in turn."""
        with servers.exchange(self._config, clock) as ports, ExitStack() as stack:
            sender = stack.enter_context(Connection(ports["otto"], *_LOGIN))
            names = list(islice(cycle(name for name in _FEEDS if name in ports), subscribers))
            feeds = [stack.enter_context(Connection(ports[name], *_LOGIN)) for name in names]
            _send(sender, b"", "subscribed", feeds)
            self._encode_for(_instrument_ids(sender.take_messages(), self._symbols))
            seconds = self._run(sender, feeds)
            self._check_replies(sender.take_messages())
            for name, feed in zip(names, feeds, strict=True):
                if name == "top":
                    printed = _total(feed.take_messages(), top.Trade, "volume")
                    _expect("contracts on Top of Market", printed, self.flow.traded)
        return seconds

    def on_floor(self) -> float:
        """Sends the bytes of the last run on the exchange, if there was one."""
        self._encode_for(self._instruments or list(range(len(self._symbols))))
        with servers.floor() as ports, Connection(ports["otto"], *_LOGIN) as sender:
            seconds = self._run(sender, [])
            requests = len(self.flow.opening_book) + len(self.flow.operations) + 2  # and two end marks
            _expect("replies from the floor", len(sender.take_messages()), requests)
        return seconds

    def _encode_for(self, instruments: list[int]) -> None:
        if instruments != self._instruments:
            self._instruments = instruments
            self._opening_book = _encode(self.flow.opening_book, instruments)
            self._operations = _encode(self.flow.operations, instruments)

    def _run(self, sender: Connection, feeds: Sequence[Connection]) -> float:
        _send(sender, self._opening_book, "book filled", feeds)
        return _send(sender, self._operations, "flow ended", feeds)

    def _check_replies(self, replies: Sequence[bytes]) -> None:
        counts = Counter(reply[:1] for reply in replies)
        if rejects := counts[otto.Reject.code]:
            first = next(reply for reply in replies if reply.startswith(otto.Reject.code))
            raise BenchmarkError(f"{rejects:,} requests were rejected, first {otto.decode(first).render()}")
        sent = Counter(map(type, [*self.flow.opening_book, *self.flow.operations]))
        _expect("orders accepted", counts[otto.OrderAcceptedShort.code], sent[Order])
        _expect("orders cancelled", counts[otto.OrderCanceled.code], sent[Cancel])
        _expect("trade details", counts[otto.TradeDetails.code], 0)
        executed = _total(replies, otto.OrderExecuted, "quantity")
        _expect("contracts executed, counting both sides", executed, 2 * self.flow.traded)


def _venue(symbols: Iterable[str], shape: Shape) -> str:
    """Every protection keeps its default."""
    classes = "".join(
        f'[[classes]]\nsymbol = "{symbol}"\nprice = 100\nalgorithm = "{shape.algorithm}"\n'
        f'mpv = "penny_all"\nseries = ["{symbol}270115C00100000"]\n'
        for symbol in symbols
    )
    return (
        f'[venue]\ndate = 2026-12-21\n{classes}[[participants]]\nid = "{_FIRM}"\n'
        f'[[logins]]\nusername = "{_LOGIN[0]}"\npassword = "{_LOGIN[1]}"\nparticipants = ["{_FIRM}"]\n'
    )


def _send(sender: Connection, requests: bytes, mark: str, feeds: Sequence[Connection]) -> float:
    """Ends with a subscription, which turns trade details off and is answered after all before it."""
    last = otto.SubscriptionRequest(firm_id=_FIRM, cl_request_id=mark, subscription="SH")
    return transfer(sender, requests + soup.packet(soup.UNSEQUENCED, last.encode()), mark.encode(), feeds)


def _instrument_ids(messages: Iterable[bytes], symbols: Sequence[str]) -> list[int]:
    ids = {
        message.security_symbol: message.instrument_id
        for message in map(otto.decode, messages)
        if isinstance(message, otto.InstrumentDirectory)
    }
    _expect("series in the directory", len(ids), len(symbols))
    return [ids[symbol] for symbol in symbols]


def _encode(operations: Iterable[Order | Cancel], instruments: Sequence[int]) -> bytes:
    return b"".join(soup.packet(soup.UNSEQUENCED, _request(op, instruments).encode()) for op in operations)


def _request(operation: Order | Cancel, instruments: Sequence[int]) -> Message:
    if isinstance(operation, Cancel):
        return otto.CancelOrder(firm_id=_FIRM, cl_ord_id=str(operation.id))
    return otto.NewOrderShort(
        firm_id=_FIRM,
        instrument_id=instruments[operation.series],
        cl_ord_id=str(operation.id),
        side="B" if operation.buy else "S",
        price=Decimal(operation.cents).scaleb(-2),
        quantity=operation.quantity,
        capacity="F",
    )


def _total(messages: Iterable[bytes], kind: type[Message], field: str) -> int:
    unpack = unpacker(kind, field).unpack
    return sum(unpack(message)[0] for message in messages if message.startswith(kind.code))


def _expect(what: str, found: int, expected: int) -> None:
    if found != expected:
        raise BenchmarkError(f"{what}: expected {expected:,}, got {found:,}")
