"""The order flow spread over 100 classes, beside the flow on one series.

Each class has one series, and each passive order goes to a class at random, so consecutive requests seldom
share a class and a batch wakes most of the class tasks. The 1,000 resting orders are spread too, about ten to
a class. The method and the checks are those of `one_series`. It leaves out what that does, and has no idle
classes or series.
"""

from dataclasses import replace
from functools import partial

from benchmarks import order_flow
from benchmarks.case import Quantity, Row, Sizes, Trial
from benchmarks.cases import one_series


def rows(sizes: Sizes) -> list[Row]:
    shape = replace(one_series.shape(sizes), classes=sizes.classes)
    trial = Trial(f"{shape.classes} classes", partial(order_flow.on_exchange, shape=shape))
    return [Row(trial, Quantity.RATE, one_series.trial(sizes), one_series.MOST_OF_IT)]
