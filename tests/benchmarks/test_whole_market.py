"""The benchmark of a whole market at a tiny size. It checks its own work; no test looks at a time."""

import sys
from pathlib import Path

from benchmarks import builds, whole_market


def test_it_quotes_stops_and_starts_again():
    _, by_rules, *lines = whole_market.measure(builds.find(Path(sys.executable)), series=400)
    assert "series by the listing rules" in by_rules
    assert [line.partition(":")[0] for line in lines] == [
        "ready",
        "quoted",
        "stopped",
        "started again",
        "purged",
    ]
