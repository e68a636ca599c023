"""An order flow over OTTO: the same bytes from the same client, to the exchange and to the floor."""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from decimal import Decimal
from functools import cache
from itertools import cycle, islice
from statistics import median

from benchmarks import BenchmarkError, expect, servers, venues
from benchmarks.builds import Build
from benchmarks.case import Quantity, Sample
from benchmarks.client import Connection, Load, fields, replay, request, timed_transfer, transfer
from benchmarks.flow import MIDDLE_CENTS, Cancel, Flow, Order, Shape, generate
from benchmarks.servers import Server
from bxsim.protocol import depth, otto, top

FIRM = "LOAD"

_FEEDS = ("top", "depth")
_FLOOR_PASSES = 5  # one is over in a tenth of a second, which is too short to time well
_CENT_IN_P6 = 10_000
# It follows the flow, at a price of its own, so the last message of either feed has its price and size.
_LAST_ORDER = Order(id=0, series=0, buy=True, cents=MIDDLE_CENTS, quantity=54_321)
_FEED_MARK = _LAST_ORDER.cents.to_bytes(2) + _LAST_ORDER.quantity.to_bytes(2)


def on_exchange(build: Build, shape: Shape, subscribers: int = 0) -> Sample:
    """Subscribers take Top of Market and Depth of Market in turn."""
    flow = generate(shape)
    with servers.exchange(build, venue(shape)) as server, ExitStack() as stack:
        sender = stack.enter_context(Connection(server.ports["otto"], FIRM))
        names = list(islice(cycle(_FEEDS), subscribers))
        feeds = [stack.enter_context(Connection(server.ports[name], FIRM)) for name in names]
        opening_book, operations = _loads(shape, instruments(sender))
        transfer({sender: opening_book})
        loads = {sender: operations} | dict.fromkeys(feeds, Load(b"", _FEED_MARK))
        sample = timed_transfer(server, loads, shape.operations)

        sent = [*flow.opening_book, *flow.operations, _LAST_ORDER]
        check_replies(sender.take_messages(), sent, flow.totals.traded, flow.totals.cents)
        published = checked_feeds(server, flow)
        for name, feed in zip(names, feeds, strict=True):
            if feed.take_messages() != published[name]:
                raise BenchmarkError(f"a subscriber to the {name} feed did not get the whole of it")
    return sample | {Quantity.RESTING: flow.mean_resting}


def on_floor(build: Build, shape: Shape) -> Sample:
    """The median of several passes, so that the floor is at its warmest."""
    _, operations = _loads(shape, tuple(range(1, shape.classes + 1)))
    passes = []
    with servers.floor(build) as server, Connection(server.ports["otto"], FIRM) as sender:
        for _ in range(_FLOOR_PASSES):
            passes.append(timed_transfer(server, {sender: operations}, shape.operations))
            # The last order and the mark are answered too.
            expect("replies from the floor", len(sender.take_messages()), shape.operations + 2)
    return {quantity: median(each[quantity] for each in passes) for quantity in passes[0]}


def venue(shape: Shape) -> str:
    classes = (venues.option_class(f"C{index}", 1, shape.algorithm) for index in range(shape.classes))
    return venues.VENUE + "".join(classes) + venues.firm(FIRM)


def instruments(sender: Connection) -> tuple[int, ...]:
    """The ids in the directory, which a new connection is sent first."""
    transfer({sender: marked(b"", "subscribed")})
    return tuple(
        each for (each,) in fields(sender.take_messages(), otto.InstrumentDirectory, "instrument_id")
    )


def marked(requests: bytes, mark: str) -> Load:
    """Ends with a subscription, which turns trade details off and is answered after all before it."""
    last = otto.SubscriptionRequest(firm_id=FIRM, cl_request_id=mark, subscription="SH")
    return Load(requests + request(last), mark.encode())


def encode(operation: Order | Cancel, instruments: Sequence[int]) -> bytes:
    if isinstance(operation, Cancel):
        return request(otto.CancelOrder(firm_id=FIRM, cl_ord_id=str(operation.id)))
    return request(
        otto.NewOrderShort(
            firm_id=FIRM,
            instrument_id=instruments[operation.series],
            cl_ord_id=str(operation.id),
            side="B" if operation.buy else "S",
            price=Decimal(operation.cents).scaleb(-2),
            quantity=operation.quantity,
            capacity="F",
        )
    )


def check_replies(
    replies: Sequence[bytes], sent: Iterable[Order | Cancel], traded: int = 0, cents: int = 0
) -> None:
    counts = Counter(reply[:1] for reply in replies)
    if rejects := counts[otto.Reject.code]:
        first = next(reply for reply in replies if reply.startswith(otto.Reject.code))
        raise BenchmarkError(f"{rejects:,} requests were rejected, first {otto.decode(first).render()}")
    requests = Counter(map(type, sent))
    expect("orders accepted", counts[otto.OrderAcceptedShort.code], requests[Order])
    expect("orders cancelled", counts[otto.OrderCanceled.code], requests[Cancel])
    expect("trade details", counts[otto.TradeDetails.code], 0)
    executions = list(fields(replies, otto.OrderExecuted, "price", "quantity"))
    expect("contracts executed, counting both sides", sum(size for _, size in executions), 2 * traded)
    expect("their value", sum(price * size for price, size in executions), 2 * cents * _CENT_IN_P6)


@cache
def _loads(shape: Shape, instruments: tuple[int, ...]) -> tuple[Load, Load]:
    expect("series in the directory", len(instruments), shape.classes)
    flow = generate(shape)
    opening_book = b"".join(encode(each, instruments) for each in flow.opening_book)
    operations = b"".join(encode(each, instruments) for each in [*flow.operations, _LAST_ORDER])
    return marked(opening_book, "book filled"), marked(operations, "flow ended")


def checked_feeds(server: Server, flow: Flow) -> dict[str, list[bytes]]:
    published = {name: replay(server.ports[name], FIRM) for name in _FEEDS}
    for name, kind in (("top", top.Trade), ("depth", depth.Executed)):
        printed = sum(volume for (volume,) in fields(published[name], kind, "volume"))
        expect(f"contracts on the {name} feed", printed, flow.totals.traded)
    return published
