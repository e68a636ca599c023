"""The FIX order port, and what it shares with the drop copy."""

from functools import partial
from typing import Final

from bxsim.exchange.gateways.fix.bodies import send
from bxsim.exchange.gateways.fix.read_back import read_back
from bxsim.exchange.gateways.fix.reports import FixReports
from bxsim.exchange.gateways.fix.requests import FixRequests
from bxsim.exchange.gateways.gateway import Gateway, Port
from bxsim.exchange.gateways.members import Account, Login, Participant
from bxsim.exchange.gateways.sent_reports import SentReport
from bxsim.exchange.gateways.venue import Venue
from bxsim.protocol import fix

PURGE: Final = b"530=2\x01"
RESET: Final = b"530=8\x01"


class SessionGateway(Gateway):
    """Either FIX port."""

    def __init__(self, venue: Venue, name: str) -> None:
        super().__init__(venue, name)
        self.accounts_of: dict[str, list[Account]] = {}  # by participant

    def open_account(self, login: Login) -> None:
        if login.config.fix is not None:
            account = self.venue.open_account(login, self.name, b"")
            self.accounts.append(account)
            for participant in login.participants.values():
                self.accounts_of.setdefault(participant.name, []).append(account)

    def send_session_messages(self, account: Account, bodies: list[bytes]) -> None:
        """After the answers to the requests that came before."""
        for body in bodies:
            self.venue.then(partial(send, account, body))

    def kill_switch_notice(self, account: Account, target: Participant, on: bool) -> bytes:
        """Its id is the port's, the firm's and a number."""
        account.notices += 1
        name = f"{account.login.name}-{target.name}-{account.notices}".encode()
        return b"35=r\x01531=K\x01%b37=%b\x01" % (PURGE if on else RESET, name)


class FixGateway(SessionGateway):
    def __init__(self, venue: Venue, name: str) -> None:
        super().__init__(venue, name)
        self.reporter = reports = FixReports(venue)
        self._requests = FixRequests(venue, reports)
        venue.on_kill_switch.append(self._kill_switch)

    def read(self, account: Account, connection: int, requests: list[bytes]) -> None:
        self._requests.read(account, requests)

    def disconnected(self, account: Account) -> None:
        self.venue.cancel_on_disconnect(account)

    def read_back(self, message: bytes) -> SentReport | None:
        return read_back(message, self.venue.midnight)

    def _kill_switch(self, target: Participant, on: bool, firm_id: bytes, request_id: bytes) -> None:
        for account in self.accounts_of.get(target.name, []):
            send(account, self.kill_switch_notice(account, target, on))


FIX: Final = Port("fix", "FIX", "orders", "FIX", FixGateway, fix.decode)
