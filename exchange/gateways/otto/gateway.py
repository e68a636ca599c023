"""The OTTO port, and what it announces."""

from typing import Final

from bxsim.exchange.gateways.codes import MPV_CODES
from bxsim.exchange.gateways.executions import Execution
from bxsim.exchange.gateways.gateway import Gateway, Port, send_to_subscribers
from bxsim.exchange.gateways.otto.read_back import read_back
from bxsim.exchange.gateways.otto.reports import OttoReports
from bxsim.exchange.gateways.otto.requests import OttoRequests
from bxsim.exchange.gateways.sent_reports import SentReport
from bxsim.exchange.gateways.venue import Account, Instrument, Login, Participant, Product, Venue
from bxsim.exchange.matching.commands import MassCancel
from bxsim.exchange.matching.terms import CancelReason
from bxsim.protocol import otto
from bxsim.protocol.layout import packer
from bxsim.protocol.values import EventCode

_system_event: Final = packer(otto.SystemEvent)
_directory: Final = packer(otto.InstrumentDirectory)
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
        if not account.connections and account.login.config.cancel_orders_on_disconnect:
            self.venue.submit_to_all(MassCancel(CancelReason.DISCONNECT, account.name))

    def system_event(self, accounts: list[Account], code: EventCode) -> None:
        for account in accounts:
            account.outlet.send(_system_event(self.venue.timestamp, code.encode()))

    def directory(
        self, accounts: list[Account], product: Product, instruments: list[Instrument], tradable: bool
    ) -> None:
        time, flag, mpv = self.venue.timestamp, b"Y" if tradable else b"N", MPV_CODES[product.config.mpv]
        packets = []
        for instrument in instruments:
            symbol, date = instrument.symbol, instrument.symbol.expiration
            packets.append(
                _directory(
                    time, product.product_id, product.underlying, instrument.instrument_id, date.year - 2000,
                    date.month, date.day, instrument.strike * 100, symbol.right.encode(),
                    product.closing_type, flag, b"N", instrument.contract_size, mpv, 0,
                    symbol.root.encode().ljust(5),
                )
            )  # fmt: skip
        send_to_subscribers(accounts, b"S", packets)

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


OTTO: Final = Port("otto", "OTTO", "orders", "SoupBinTCP", OttoGateway, otto.decode)
