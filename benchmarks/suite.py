"""Runs cases on builds, and prints what they measured."""

import os
import platform
from collections.abc import Sequence
from dataclasses import replace

from benchmarks import BenchmarkError, report
from benchmarks.builds import Build
from benchmarks.case import LeftOut, Sizes, Trial, trials
from benchmarks.cases import CASES
from benchmarks.report import Results


def run(cases: Sequence[str], builds: Sequence[Build], sizes: Sizes, runs: int) -> list[Results]:
    """Each run takes every trial in turn on each build, so trials that are compared are close in time."""
    rows = [row for name, case in CASES.items() if name in cases for row in case(sizes)]
    results = [Results(name) for name in _names(builds)]
    print(f"{platform.system()} on {platform.machine()}, {len(os.sched_getaffinity(0))} cores")
    for build, own in zip(builds, results, strict=True):
        print(f"{own.name}: {build.description}")

    for number in range(1, runs + 1):
        for build, own in zip(builds, results, strict=True):
            print(f"\nRun {number} of {runs}, {own.name}", flush=True)
            for trial in trials(rows):
                if number == 1 or not (trial.once or trial.name in own.left_out):
                    print(f"  {trial.name}: {_measure(trial, build, own)}", flush=True)

    if runs > 1:
        for own in results:
            print(f"\nMedians, {own.name}", *report.medians(own), sep="\n  ")
    notes = [doubt for own in results for doubt in report.doubts(own)]
    judged = replace(sizes, seed=Sizes.seed) == Sizes()
    if not judged:
        notes.append("The targets are set for other sizes than these, so none is marked as met or missed.")
    if notes:
        print("", *notes, sep="\n")
    print("", *report.table(rows, results, judged), sep="\n")
    return results


def _measure(trial: Trial, build: Build, results: Results) -> str:
    try:
        sample = trial.measure(build)
    except LeftOut as reason:
        results.left_out[trial.name] = str(reason)
        return f"left out, {reason}"
    except BenchmarkError as error:
        raise BenchmarkError(f"{trial.name}, {results.name}: {error}") from None
    results.samples.setdefault(trial.name, []).append(sample)
    return report.describe(sample)


def _names(builds: Sequence[Build]) -> list[str]:
    """Builds of one name, such as two commits of a version, are numbered."""
    names = [build.name for build in builds]
    return [f"{name} #{number}" if names.count(name) > 1 else name for number, name in enumerate(names, 1)]
