"""Sec. 18(c)(2)(A) and (B): one market maker's rolling Percentage and Volume Thresholds in one class."""

from collections import deque
from fractions import Fraction
from typing import Final

from bxsim.exchange.matching.settings import Risk
from bxsim.exchange.matching.terms import NS_PER_MS

# A running sum of fractions would grow with the window. It is kept in these units instead, each term
# rounded down, and is worked out exactly only when that rounding could change the whole percentage.
_WHOLE: Final = 1 << 40


class _Execution:
    def __init__(self, time: int, series: int, sign: int, is_call: bool, contracts: int, of: int) -> None:
        self.time = time
        self.side = series * sign
        self.is_call = is_call
        self.contracts = contracts
        self.bought = contracts * sign
        self.of = of
        self.units = contracts * _WHOLE // of * sign


class Thresholds:
    def __init__(self, risk: Risk) -> None:
        self.risk = risk
        self.volume = 0
        self._window: deque[_Execution] = deque()
        self._executed: dict[int, int] = {}  # unexpired contracts, by series and side
        self._calls = 0  # bought less sold
        self._puts = 0

    def record(self, now: int, series: int, sign: int, is_call: bool, contracts: int, size: int) -> None:
        """Counts an execution of a quote's side that had `size` available just before it."""
        self.expire(now)
        earlier = self._executed.get(series * sign, 0)
        execution = _Execution(now, series, sign, is_call, contracts, size + earlier)
        self._window.append(execution)
        self._count(execution, 1)

    def expire(self, now: int) -> None:
        cutoff = now - self.risk.interval_ms * NS_PER_MS
        while self._window and self._window[0].time <= cutoff:
            self._count(self._window.popleft(), -1)

    def reset(self) -> None:
        self._window.clear()
        self._executed.clear()
        self.volume = self._calls = self._puts = 0

    def window(self) -> list[tuple[int, int, bool, int, int]]:
        """Each counted execution: its time, series, whether a call, contracts bought, and the divisor."""
        return [(each.time, abs(each.side), each.is_call, each.bought, each.of) for each in self._window]

    def restore(self, window: list[tuple[int, int, bool, int, int]]) -> None:
        for time, series, is_call, bought, of in window:
            self._window.append(_Execution(time, series, 1 if bought > 0 else -1, is_call, abs(bought), of))
            self._count(self._window[-1], 1)

    def reached(self) -> bool:
        """(D)(i): each threshold is considered independently."""
        risk = self.risk
        if risk.volume and self.volume >= risk.volume:
            return True
        return bool(risk.percentage) and self._at_least(risk.percentage)

    def issue_percentage(self) -> int:
        """Long offsets short within the calls and within the puts. Rounded to the nearest, halves up."""
        estimate = (abs(self._calls) + abs(self._puts)) * 100 // _WHOLE
        return estimate + 1 if self._at_least(estimate + 1) else estimate

    def _at_least(self, percentage: int) -> bool:
        half_percents = 2 * percentage - 1  # the least that rounds to `percentage`
        margin = (abs(self._calls) + abs(self._puts)) * 200 - half_percents * _WHOLE
        if abs(margin) > len(self._window) * 200:
            return margin > 0
        calls = puts = Fraction(0)
        for execution in self._window:
            if execution.is_call:
                calls += Fraction(execution.bought, execution.of)
            else:
                puts += Fraction(execution.bought, execution.of)
        return (abs(calls) + abs(puts)) * 200 >= half_percents

    def _count(self, execution: _Execution, times: int) -> None:
        self.volume += execution.contracts * times
        self._executed[execution.side] = self._executed.get(execution.side, 0) + execution.contracts * times
        if execution.is_call:
            self._calls += execution.units * times
        else:
            self._puts += execution.units * times
