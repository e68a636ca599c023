"""The OTTO port, and what it announces."""

from typing import Final

from librt.strings import write_u16_be, write_u32_be, write_u64_be

from bxsim.exchange.gateways.codes import MPV_CODES, head_of, write_text
from bxsim.exchange.gateways.executions import Execution
from bxsim.exchange.gateways.gateway import Gateway, Port, send_draft, send_to_subscribers, subscribers
from bxsim.exchange.gateways.members import Account, Login, Participant
from bxsim.exchange.gateways.otto.read_back import read_back
from bxsim.exchange.gateways.otto.reports import OttoReports
from bxsim.exchange.gateways.otto.request_types import are_requests
from bxsim.exchange.gateways.otto.requests import OttoRequests
from bxsim.exchange.gateways.outlet import Outlet
from bxsim.exchange.gateways.products import Instrument, Product
from bxsim.exchange.gateways.sent_reports import SentReport
from bxsim.exchange.gateways.venue import Venue
from bxsim.protocol import otto
from bxsim.protocol.layout import packer
from bxsim.protocol.values import EventCode

_system_event: Final = packer(otto.SystemEvent)
_DIRECTORY: Final = head_of(otto.InstrumentDirectory)
_trading_action: Final = packer(otto.TradingAction)


class OttoGateway(Gateway):
    def __init__(self, venue: Venue, name: str) -> None:
        super().__init__(venue, name)
        self.reporter = self._reports = OttoReports(venue)
        self._requests = OttoRequests(venue, self._reports)
        venue.on_kill_switch.append(self._kill_switch)

    def open_account(self, login: Login) -> None:
        self.accounts.append(self.venue.open_account(login, self.name, b"SHT"))

    def read(self, account: Account, connection: int, requests: list[bytes]) -> None:
        self._requests.read(account, requests)

    def disconnected(self, account: Account) -> None:
        self.venue.cancel_on_disconnect(account)

    def system_event(self, accounts: list[Account], code: EventCode) -> None:
        for account in accounts:
            account.outlet.send(_system_event(self.venue.timestamp, code.encode()))

    def directory(
        self, accounts: list[Account], product: Product, instruments: list[Instrument], tradable: bool
    ) -> None:
        if not (accounts := subscribers(accounts, b"S")):
            return
        first = _DIRECTORY + self.venue.timestamp.to_bytes(8) + product.product_id.to_bytes(2)
        first += product.underlying
        flags = product.closing_type + (b"Y" if tradable else b"N") + b"N"  # never closing only
        mpv, draft = MPV_CODES[product.config.mpv] + b"\0", Outlet()  # with the system partition
        for each in instruments:
            out = draft.begin()
            out.write(first)
            write_u32_be(out, each.instrument_id)
            out.write(each.terms.year_month_day)
            write_u64_be(out, each.terms.strike * 100)
            out.write(b"C" if each.terms.is_call else b"P")
            out.write(flags)
            write_u16_be(out, each.contract_size)
            out.write(mpv)
            write_text(out, each.root, 5)
        send_draft(accounts, draft)

    def trading_action(
        self, accounts: list[Account], product: Product, series: list[int], halted: bool | None
    ) -> None:
        """OTTO knows only halted and trading, and its clients assume the latter."""
        if halted is not None:
            time, code = self.venue.timestamp, b"H" if halted else b"T"
            packets = [_trading_action(time, product.product_id, each, code) for each in series]
            send_to_subscribers(accounts, b"H", packets)

    def busted(self, product: Product, cross: list[Execution]) -> None:
        for execution in cross:
            if execution.port == self.name:
                account = self.venue.logins[execution.login].accounts[self.name]
                self._reports.trade_details(account, product.product_id, execution, b"B")

    def read_back(self, message: bytes) -> SentReport | None:
        return read_back(message)

    def _kill_switch(self, target: Participant, on: bool, firm_id: bytes, cl_request_id: bytes) -> None:
        for login in target.logins:
            self._reports.kill_switch(login.accounts[self.name], target.badge, on, firm_id, cl_request_id)


OTTO: Final = Port("otto", "OTTO", "orders", "SoupBinTCP", OttoGateway, otto.decode, well_formed=are_requests)
