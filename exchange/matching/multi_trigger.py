"""Sec. 18(c)(2)(C): the Multi-Trigger Threshold of a market maker or a Group, counted over all classes."""

from collections import deque

from bxsim.exchange.matching.terms import NS_PER_MS


class MultiTrigger:
    def __init__(self, members: tuple[str, ...], triggers: int, interval_ms: int) -> None:
        self.members = members
        self.triggers = triggers
        self.interval_ms = interval_ms
        self.reached = False
        self.times: deque[int] = deque()

    def count(self, now: int) -> int:
        cutoff = now - self.interval_ms * NS_PER_MS
        return sum(1 for time in self.times if time > cutoff)

    def trigger(self, now: int) -> bool:
        """Counts a Percentage or Volume purge. True if it is the one that reaches the threshold."""
        self.times.append(now)
        if len(self.times) > self.triggers:
            self.times.popleft()
        if self.reached or self.count(now) < self.triggers:
            return False
        self.reached = True
        return True

    def reset(self) -> None:
        """Staff re-entry. (E): a requested purge does not reset it."""
        self.times.clear()
        self.reached = False
