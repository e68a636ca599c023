"""Peak memory with 100,000 series, each with 3 quotes.

There are 500 classes of 200 series, named in the config, and three market makers who each quote both sides of
every series once, unthrottled, as in `quotes`. The figure is the most resident memory that the server has had
(Linux's VmHWM) from its start until the last reply, so reading the config and sending the directory are in
it. A megabyte is a million bytes. It hardly varies, so it is taken in the first run only.

It counts only if every quote is accepted and is on Depth of Market, and each series' Top of Market is the
best of its three.

It leaves out the kernel's memory for sockets and for the data folder's files, orders, and a day's requoting.
"""

from functools import partial
from math import ceil

from benchmarks import quoting
from benchmarks.builds import Build
from benchmarks.case import Quantity, Row, Sample, Sizes, Target, Trial
from benchmarks.client import transfer
from benchmarks.quoting import BLOCK, Market


def rows(sizes: Sizes) -> list[Row]:
    market = Market(ceil(sizes.listed_series / BLOCK), makers=3, requotes=0, seed=sizes.seed)
    trial = Trial(f"memory, {market.classes * BLOCK:,} series", partial(_measure, market=market), once=True)
    return [Row(trial, Quantity.MEGABYTES, target=Target("under 1 GB", lambda megabytes: megabytes < 1000))]


def _measure(build: Build, market: Market) -> Sample:
    with quoting.logged_in(build, market) as makers:
        transfer(makers.first_quotes)
        peak = makers.server.peak_bytes()
        makers.check()
    return {Quantity.MEGABYTES: peak / 1e6}
