"""What a client has had for so long, in real time, that a request cannot have crossed it on the way."""

from collections import deque
from typing import Final

from bxsim.exchange.day.inputs import KNOWN_AFTER_SECONDS

_SAMPLES_APART: Final = 0.25  # seconds


class Delivery:
    """Places are lengths of the journal, which cover sequenced and unsequenced messages alike."""

    def __init__(self) -> None:
        self.known = 0
        self.unrecorded = 0  # `known`, until the journal has it
        self.lossy = False  # staff have had messages left out, which the client may not miss for a while
        self._samples: deque[tuple[float, int]] = deque()

    def tick(self, now: float, sent_up_to: int) -> None:
        """`sent_up_to` is 0 while anything waits to be sent."""
        samples = self._samples
        if (
            sent_up_to > self.known
            and not self.lossy
            and (not samples or now - samples[-1][0] >= _SAMPLES_APART)
        ):
            samples.append((now, sent_up_to))
        while samples and now - samples[0][0] >= KNOWN_AFTER_SECONDS:
            self.known = self.unrecorded = samples.popleft()[1]

    def excuse(self) -> None:
        """We are not reading, so a request may be older than it seems."""
        self._samples.clear()
