"""The samples of all runs become medians, and one table of the best figures and their ratios."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from statistics import median

from benchmarks.case import Quantity, Row, Sample

_SATURATED = 0.9  # of the time; the rest may go to interrupts and to the first and last bytes' travel


@dataclass
class Results:
    """Of one build."""

    name: str
    samples: dict[str, list[Sample]] = field(default_factory=dict)  # by trial, one for each run
    left_out: dict[str, str] = field(default_factory=dict)  # why, by trial

    def values(self, trial: str, quantity: Quantity) -> list[float]:
        return [sample[quantity] for sample in self.samples[trial]]


def describe(sample: Sample) -> str:
    return ", ".join(quantity.value.format(value) for quantity, value in sample.items())


def medians(results: Results) -> Iterator[str]:
    """A line for each trial, with the range of its first figure."""
    for trial, samples in results.samples.items():
        middle = {quantity: median(results.values(trial, quantity)) for quantity in samples[0]}
        first = next(iter(middle))
        values = results.values(trial, first)
        lowest, highest = first.value.format(min(values)), first.value.format(max(values))
        spread = f" ({len(values)} runs, {lowest} to {highest})" if len(values) > 1 else ""
        yield f"{trial}: {describe(middle)}{spread}"
    for trial, reason in results.left_out.items():
        yield f"{trial}: left out, {reason}"


def doubts(results: Results) -> Iterator[str]:
    """A rate is the server's own only if the server never waited."""
    for trial, samples in results.samples.items():
        if Quantity.SERVER_BUSY in samples[0]:
            server = median(results.values(trial, Quantity.SERVER_BUSY))
            if server < _SATURATED:
                idle = median(results.values(trial, Quantity.SERVER_IDLE))
                cause = "the client or the disk" if idle > 1 - server - idle else "other load"
                yield f"{trial}, {results.name}: the server was only {server:.0%} busy; {cause} held it back."


def table(rows: Sequence[Row], builds: Sequence[Results], judged: bool) -> Iterator[str]:
    """In Markdown."""
    lines = [["figure", "beside", "target", *(build.name for build in builds)]]
    for row in rows:
        beside, target = row.beside.name if row.beside else "", row.target.text if row.target else ""
        lines.append([row.trial.name, beside, target, *(_cell(row, build, judged) for build in builds)])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    for line in lines:
        yield "| " + " | ".join(map(str.ljust, line, widths)) + " |"


def _cell(row: Row, results: Results, judged: bool) -> str:
    """Other load only ever slows a run, so each figure is the best of its runs, on both sides of a ratio."""
    if row.trial.name in results.left_out:
        return "left out"
    best = max if row.quantity in (Quantity.RATE, Quantity.RATE_OF_A_CORE) else min
    figure = best(results.values(row.trial.name, row.quantity))
    text = row.quantity.value.format(figure)
    if row.beside is not None:
        if row.beside.name in results.left_out:
            return f"{text}, peer left out"
        figure /= best(results.values(row.beside.name, row.quantity))
        text += f", {figure:.1%}" if figure < 1 else f", {figure:.2f}x"
    if row.target is not None and judged:
        text += ", met" if row.target.met(figure) else ", MISSED"
    return text
