"""The benchmark of stalls at a tiny size. Each input checks its own work; no test looks at a time."""

import pytest

from benchmarks.book import Algorithm
from benchmarks.stall_inputs import INPUTS
from benchmarks.timed_venue import timed_venue


@pytest.mark.parametrize("algorithm", Algorithm)
@pytest.mark.parametrize("name", INPUTS)
async def test_every_input_does_its_work(name, algorithm):
    async with timed_venue(algorithm) as venue:
        await INPUTS[name](venue, 48)
    assert venue.timings
