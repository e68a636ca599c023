"""The round trip of one order, p50 and p99, beside the echo's.

The client and the server are pinned to one core, since a round trip between two is mostly the wait for the
other to wake. With 1,000 orders resting in one series, the client sends a passive order over OTTO and blocks
until its Order Accepted comes. Only that is timed: a clock reading, a send, a receive and a clock reading. It
then cancels the order and waits again, untimed, so the book keeps its size. 10,000 orders are timed, after
1,000 that are not. The server is as in `one_series`, and the echo is that case's floor, under the same client
and the same bytes.

A run counts only if every order is accepted, every cancel is confirmed and nothing else comes.

It leaves out orders that trade, a network, and other clients. One request is in flight and the next follows
at once, so there is no queue and no cache goes cold. What the server does after it has written a reply falls
on the next request. The client's and the kernel's time is in both figures.
"""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from statistics import quantiles

from benchmarks import expect, order_flow, servers
from benchmarks.builds import Build
from benchmarks.case import Quantity, Row, Sample, Sizes, Target, Trial
from benchmarks.cases import one_series
from benchmarks.client import Connection, transfer
from benchmarks.flow import Cancel, Order, passive_orders
from benchmarks.order_flow import FIRM, encode


def rows(sizes: Sizes) -> list[Row]:
    echo = Trial("echo", partial(_on_echo, sizes=sizes))
    trial = Trial("round trip", partial(_on_exchange, sizes=sizes))
    return [
        Row(echo, Quantity.P50),
        Row(echo, Quantity.P99),
        Row(trial, Quantity.P50, echo, Target("at most 4x", lambda ratio: ratio <= 4)),
        Row(trial, Quantity.P99, echo, Target("at most 8x", lambda ratio: ratio <= 8)),
    ]


def _on_exchange(build: Build, sizes: Sizes) -> Sample:
    book, operations = _requests(sizes)
    with (
        _one_core(),
        servers.exchange(build, order_flow.venue(one_series.shape(sizes))) as server,
        Connection(server.ports["otto"], FIRM) as sender,
    ):
        instruments = order_flow.instruments(sender)
        transfer({sender: order_flow.marked(b"".join(encode(each, instruments) for each in book), "filled")})
        order_flow.check_replies(sender.take_messages(), book)
        sample, replies = _one_at_a_time(sender, [encode(each, instruments) for each in operations], sizes)
        order_flow.check_replies(replies, operations)
    return sample


def _on_echo(build: Build, sizes: Sizes) -> Sample:
    requests = [encode(each, [1]) for each in _requests(sizes)[1]]
    with _one_core(), servers.floor(build) as server, Connection(server.ports["otto"], FIRM) as sender:
        return _one_at_a_time(sender, requests, sizes)[0]


def _requests(sizes: Sizes) -> tuple[list[Order], list[Order | Cancel]]:
    """The book, and then orders that are each followed by their cancel."""
    warm_up = sizes.round_trips // 10
    orders = passive_orders(one_series.shape(sizes), sizes.resting + warm_up + sizes.round_trips)
    operations: list[Order | Cancel] = []
    for order in orders[sizes.resting :]:
        operations += [order, Cancel(order.id)]
    return orders[: sizes.resting], operations


def _one_at_a_time(sender: Connection, requests: Sequence[bytes], sizes: Sizes) -> tuple[Sample, list[bytes]]:
    nanoseconds = [sender.round_trip(each) for each in requests]
    replies = sender.take_messages()
    expect("replies", len(replies), len(requests))
    percentiles = quantiles(nanoseconds[::2][-sizes.round_trips :], n=100, method="inclusive")
    return {Quantity.P50: percentiles[49] / 1000, Quantity.P99: percentiles[98] / 1000}, replies


@contextmanager
def _one_core() -> Iterator[None]:
    """A server that is started meanwhile inherits the core."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)
