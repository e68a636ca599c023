"""Checking passwords, and slowing down whoever guesses them."""

import hmac
import time
from collections import deque
from typing import Final

from bxsim.exchange.config import Config

WINDOW_SECONDS: Final = 10
_MAX_TRACKED: Final = 10_000


class Logins:
    def __init__(self, config: Config) -> None:
        self._passwords = {each.username.upper(): _comparable(each.password) for each in config.logins}
        self._limit = config.limits.failed_logins
        # By address and username, so that one firm's mistakes do not lock out another on the same machine.
        self._failures: dict[tuple[str, str], deque[float]] = {}

    def locked_out(self, address: str, username: str) -> bool:
        failures = self._failures.get((address, username), ())
        return len(failures) == self._limit and time.monotonic() - min(failures) < WINDOW_SECONDS

    def authorized(self, address: str, username: str, password: str) -> bool:
        expected = self._passwords.get(username)
        matches = hmac.compare_digest(expected or _comparable(""), _comparable(password))
        if matches and expected is not None:
            return True
        if expected is not None:
            if len(self._failures) >= _MAX_TRACKED:
                del self._failures[next(iter(self._failures))]
            self._failures.setdefault((address, username), deque(maxlen=self._limit)).append(time.monotonic())
        return False


def _comparable(password: str) -> bytes:
    """SoupBinTCP passwords are case-insensitive, and ten bytes on the wire."""
    return password.upper().encode().ljust(10)
