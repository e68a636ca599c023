"""The benchmark of Glimpse at a tiny size. It checks its own work; no test looks at a time."""

import sys
from pathlib import Path

from benchmarks import builds, snapshots


def test_it_takes_each_snapshot():
    _, *lines = snapshots.measure(builds.find(Path(sys.executable)), series=200, orders=50, readers=2)
    assert [" ".join(line.split()[:2]) for line in lines] == [
        "top first", "top next", "depth first", "depth next", "kept for", "with 2",
    ]  # fmt: skip
