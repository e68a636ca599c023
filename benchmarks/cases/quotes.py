"""Blocks of 200 quotes over 10,000 series, in quotes a second, beside the order flow's operations.

There are 50 classes of 200 series, and four market makers, each with an SQF connection. Before the clock
starts each quotes every series. Then each sends 250 blocks, unthrottled and encoded beforehand: 200,000
two-sided quotes in all. A block requotes the whole of a class chosen at random. Every quote moves both of its
prices, to within ten cents of the series' value, and draws new sizes. So each side loses its priority and
every quote changes Depth of Market; the share that change Top of Market is printed. The clock runs from the
first byte sent to the last reply received. The server is as in `one_series`.

A run counts only if every quote is accepted, nothing trades or is purged, a replay of Depth of Market has one
replace for each quote, and each series' last Top of Market is the best of the makers' last quotes.

It leaves out quotes that trade (a series' value stays put, so the makers never cross), and with them the work
of the risk thresholds; detailed replies; orders and away markets; feed subscribers; a network; and waiting
for the disk.
"""

from functools import partial
from math import ceil

from benchmarks import quoting
from benchmarks.builds import Build
from benchmarks.case import Quantity, Row, Sample, Sizes, Target, Trial
from benchmarks.cases import one_series
from benchmarks.client import timed_transfer, transfer
from benchmarks.quoting import BLOCK, Market

_MAKERS = 4


def rows(sizes: Sizes) -> list[Row]:
    requotes = ceil(sizes.operations / BLOCK / _MAKERS)
    market = Market(ceil(sizes.quoted_series / BLOCK), _MAKERS, requotes, sizes.seed)
    trial = Trial(f"quotes, {market.classes * BLOCK:,} series", partial(_measure, market=market))
    return [Row(trial, Quantity.RATE, one_series.trial(sizes), Target("at least 2x", lambda r: r >= 2))]


def _measure(build: Build, market: Market) -> Sample:
    quotes = market.makers * market.requotes * BLOCK
    with quoting.logged_in(build, market) as makers:
        transfer(makers.first_quotes)
        top_before = makers.top_messages()
        sample = timed_transfer(makers.server, makers.requotes, quotes)
        sample[Quantity.TOP_CHANGES] = (makers.top_messages() - top_before) / quotes
        makers.check()
    return sample
