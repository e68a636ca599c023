"""Checking passwords, and slowing down whoever guesses them."""

import hmac
import time
from collections import deque
from ipaddress import IPv6Address, ip_address, ip_network
from typing import Final

from bxsim.exchange.config import Config

WINDOW_SECONDS: Final = 10
_MAX_TRACKED: Final = 10_000


class Logins:
    def __init__(self, config: Config, builtin: bool = False) -> None:
        with_fix = [(each.username.upper(), each, each.fix) for each in config.logins if each.fix is not None]
        self.by_comp_id = {fix.comp_id: name for name, _, fix in with_fix}
        self._networks = {name: [ip_network(each) for each in fix.allow] for name, _, fix in with_fix}
        # Everybody knows these passwords, and a container's clients do not come from loopback.
        self._public = {name for name, each, _ in with_fix if builtin and each.password == each.username}
        self._passwords = {each.username.upper(): _comparable(each.password) for each in config.logins}
        self._configs = {each.username.upper(): each for each in config.logins}
        self._limit = config.limits.failed_logins
        # By address and username, so that one firm's mistakes do not lock out another on the same machine.
        self._failures: dict[tuple[str, str], deque[float]] = {}

    def locked_out(self, address: str, username: str) -> bool:
        failures = self._failures.get((address, username), ())
        return len(failures) == self._limit and time.monotonic() - min(failures) < WINDOW_SECONDS

    def has_table(self, username: str, table: str) -> bool:
        return getattr(self._configs[username], table) is not None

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

    def fix_refusal(self, address: str, username: str, passwords: tuple[bytes, ...]) -> str | None:
        """Why a Logon is refused, if it is. `passwords` is what came in 554 and 96."""
        if not passwords:
            if username in self._public or self._is_allowed(address, username):
                return None
            return "its address is not among the login's `allow` networks, and it has no Password (554)"
        if self.locked_out(address, username):
            return f"too many failed logins as this user: wait {WINDOW_SECONDS} seconds"
        if any(self.authorized(address, username, each.decode("ascii", "replace")) for each in passwords):
            return None
        return "what it has in Password (554) or RawData (96) is not the login's password"

    def _is_allowed(self, address: str, username: str) -> bool:
        try:
            client = ip_address(address)
        except ValueError:  # it had gone before its address could be asked for
            return False
        if isinstance(client, IPv6Address):
            client = client.ipv4_mapped or client
        return any(client in each for each in self._networks[username])


def _comparable(password: str) -> bytes:
    """SoupBinTCP passwords are case-insensitive, and ten bytes on the wire."""
    return password.upper().encode().ljust(10)
