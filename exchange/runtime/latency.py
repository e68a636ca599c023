"""How long batches of requests take, for the metrics."""

from bisect import bisect_left
from time import perf_counter
from typing import Final

BUCKET_SECONDS: Final = (0.00002, 0.00005, 0.0001, 0.00025, 0.001, 0.0025, 0.01, 0.025, 0.1, 1.0)


class Latency:
    def __init__(self) -> None:
        self.counts = [0] * (len(BUCKET_SECONDS) + 1)
        self.seconds = 0.0
        self._began = 0.0

    def begin(self) -> None:
        if not self._began:
            self._began = perf_counter()

    def end(self) -> None:
        if self._began:
            seconds = perf_counter() - self._began
            self._began = 0.0
            self.seconds += seconds
            self.counts[bisect_left(BUCKET_SECONDS, seconds)] += 1
