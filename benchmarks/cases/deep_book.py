"""The order flow with 20,000 orders resting, beside the flow with 1,000.

They are placed before the clock starts, and rest on the same 20 ticks a side, so the queues are longer (500
orders on average) and the levels no more. A cancel picks any live order, wherever it is in its queue. The
method and the checks are those of `one_series`. It leaves out what that does, and books of many levels.
"""

from dataclasses import replace
from functools import partial

from benchmarks import order_flow
from benchmarks.case import Quantity, Row, Sizes, Trial
from benchmarks.cases import one_series


def rows(sizes: Sizes) -> list[Row]:
    shape = replace(one_series.shape(sizes), resting=sizes.deep_resting)
    trial = Trial(f"{shape.resting:,} resting", partial(order_flow.on_exchange, shape=shape))
    return [Row(trial, Quantity.RATE, one_series.trial(sizes), one_series.MOST_OF_IT)]
