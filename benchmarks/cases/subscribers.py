"""The order flow with 10 feed subscribers, beside the flow with none. It has no target.

Five take Top of Market and five Depth of Market, over SoupBinTCP, in the sender's process. The clock stops
when the sender has its last reply and every subscriber its last message. The method and the checks are those
of `one_series`, and each subscriber must have received exactly what a replay of its feed gives. It leaves
out what that does, and subscribers that are slow or join late.
"""

from functools import partial

from benchmarks import order_flow
from benchmarks.case import Quantity, Row, Sizes, Trial
from benchmarks.cases import one_series

_SUBSCRIBERS = 10


def rows(sizes: Sizes) -> list[Row]:
    measure = partial(order_flow.on_exchange, shape=one_series.shape(sizes), subscribers=_SUBSCRIBERS)
    return [Row(Trial(f"{_SUBSCRIBERS} subscribers", measure), Quantity.RATE, one_series.trial(sizes))]
