"""The engine alone beside liquibook and pyorderbook from PyPI, with 1,000 and with 20,000 orders resting.

Each gets the flow of `one_series` as tuples of plain integers, in a fresh process with the cycle collector
off, and with the resting orders placed before the clock starts. bxsim runs under the build's interpreter. The
peers run under the benchmark's own, and one that is not installed there is left out. For each operation the
timed loop makes the engine's own request object from those integers, and makes one call:

- bxsim: a `NewOrder` or a `CancelOrder`, and `Engine.handle`. That applies every rule, with the default
  protections, finds a cancel's order by its id, and returns the events for the order, the trades and both
  feeds, which are dropped.
- liquibook: a `SimpleOrder`, kept in a dict by its id, and `DepthOrderBook.add`; or `cancel` of the order
  from that dict. It matches and keeps its depth in C++. No listener is set, so it reports nothing to Python,
  which is its fastest. Its cancel searches the order's queue, so it slows as the queues grow.
- pyorderbook: an `Order` (which draws a UUID and makes a Decimal), kept in a dict by its id, and
  `Book.match`, whose trades are dropped; or `Book.cancel` of the order from that dict.

Every timed run must leave as many contracts resting as a separate model of the book. Each engine also plays
the flow once untimed, with its reports counted (liquibook's through a listener): it must reject nothing, and
the contracts traded and their value must be the model's, and so equal among the three.

It leaves out the wire, the journal, and the encoding of replies and feeds. The peers do Price/Time alone, so
the flow has no pro-rata, quotes or away markets.
"""

import json
import sys
from functools import cache, partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from benchmarks import builds, expect
from benchmarks.builds import Build
from benchmarks.case import LeftOut, Quantity, Row, Sample, Sizes, Target, Trial
from benchmarks.flow import Cancel, Order, Shape, generate

_SCRIPT = Path(__file__).parents[1] / "engines.py"


def rows(sizes: Sizes) -> list[Row]:
    ahead = Target("ahead", lambda ratio: ratio > 1)
    level = Target("level", lambda ratio: ratio >= 1)
    return [*_rows(sizes, sizes.resting, level), *_rows(sizes, sizes.deep_resting, ahead)]


def _rows(sizes: Sizes, resting: int, target: Target) -> list[Row]:
    shape = Shape(sizes.operations, resting, sizes.seed)
    ours = Trial(f"engine, {resting:,} resting", partial(_ours, shape=shape))
    liquibook, pyorderbook = (
        Trial(f"{name}, {resting:,} resting", partial(_peer, name=name, shape=shape))
        for name in ("liquibook", "pyorderbook")
    )
    return [
        Row(liquibook, Quantity.RATE),
        Row(ours, Quantity.RATE, liquibook, target),
        Row(pyorderbook, Quantity.RATE),
        Row(ours, Quantity.RATE, pyorderbook),
    ]


def _ours(build: Build, shape: Shape) -> Sample:
    return _timed(build.python, "bxsim", shape)


def _peer(_: Build, name: str, shape: Shape) -> Sample:
    if find_spec(name) is None:
        raise LeftOut(f"{name} is not installed: it comes with the bench extra")
    return _timed(Path(sys.executable), name, shape)


def _timed(python: Path, name: str, shape: Shape) -> Sample:
    _audit(python, name, shape)
    return {Quantity.RATE: shape.operations / _play(python, shape, name)["seconds"]}


@cache
def _audit(python: Path, name: str, shape: Shape) -> None:
    found, totals = _play(python, shape, name, "--audit"), generate(shape).totals
    expect("rejects", found["rejects"], 0)
    expect("contracts traded", found["traded"], totals.traded)
    expect("their value in cents", found["cents"], totals.cents)


def _play(python: Path, shape: Shape, *arguments: str) -> Any:
    found = json.loads(builds.output(python, _SCRIPT, *arguments, given=_as_json(shape)))
    expect("contracts left resting", found["left"], generate(shape).totals.left)
    return found


@cache
def _as_json(shape: Shape) -> str:
    flow = generate(shape)
    return json.dumps([list(map(_plain, flow.opening_book)), list(map(_plain, flow.operations))])


def _plain(operation: Order | Cancel) -> tuple[int, bool, int, int]:
    if isinstance(operation, Cancel):
        return operation.id, False, 0, 0
    return operation.id, operation.buy, operation.cents, operation.quantity
