"""The order flow in a Size Pro-Rata class, beside the flow under Price/Time. It has no target.

A marketable order is shared among all the orders at a price, so an operation makes more executions, and more
messages, than under Price/Time. The model of the book allocates the same way, or its cancels would miss. The
method and the checks are those of `one_series`. It leaves out what that does: with firm orders only, no
Public Customer, LMM or Market Maker priority applies.
"""

from dataclasses import replace
from functools import partial

from benchmarks import order_flow
from benchmarks.book import Algorithm
from benchmarks.case import Quantity, Row, Sizes, Trial
from benchmarks.cases import one_series


def rows(sizes: Sizes) -> list[Row]:
    shape = replace(one_series.shape(sizes), algorithm=Algorithm.PRO_RATA)
    trial = Trial("pro-rata", partial(order_flow.on_exchange, shape=shape))
    return [Row(trial, Quantity.RATE, one_series.trial(sizes))]
