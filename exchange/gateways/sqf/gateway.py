"""The SQF port, and what it announces."""

from typing import Final

from librt.strings import write_u16_be, write_u32_be

from bxsim.exchange.gateways.codes import MPV_CODES, NS_PER_SECOND, SIDES, cents, head_of, write_text
from bxsim.exchange.gateways.gateway import Gateway, Port, RiskSetting, send_draft, send_to_subscribers
from bxsim.exchange.gateways.members import Account, Login
from bxsim.exchange.gateways.outlet import Outlet
from bxsim.exchange.gateways.products import Instrument, Product
from bxsim.exchange.gateways.sent_reports import SentReport
from bxsim.exchange.gateways.sqf.replies import SqfReplies
from bxsim.exchange.gateways.sqf.reports import SqfReports
from bxsim.exchange.gateways.sqf.requests import SqfRequests, are_requests
from bxsim.exchange.gateways.venue import Venue
from bxsim.exchange.matching import events
from bxsim.exchange.matching.commands import Purge
from bxsim.exchange.matching.terms import PurgeReason
from bxsim.protocol import sqf
from bxsim.protocol.layout import packer
from bxsim.protocol.values import EventCode

_system_event: Final = packer(sqf.SystemEvent)
_DIRECTORY: Final = head_of(sqf.InstrumentDirectory)
_trading_action: Final = packer(sqf.TradingAction)
_permission: Final = packer(sqf.UnderlyingPermission)
_opening_multiplier: Final = packer(sqf.OpeningSpreadMultiplier)


class SqfGateway(Gateway):
    def __init__(self, venue: Venue, name: str) -> None:
        super().__init__(venue, name)
        self._reports = reports = SqfReports(venue, name, self.accounts)
        self._requests = SqfRequests(venue, SqfReplies(venue), reports)
        self.handlers = {
            events.Exposed: reports.exposed,
            events.QuoteRemoved: reports.quote_removed,
            events.Purged: reports.purged,
            events.Reentered: reports.reentered,
        }
        self.on_execution = reports.quote_executed

    def open_account(self, login: Login) -> None:
        self.accounts.append(self.venue.open_account(login, self.name, b"UMFRHAZEQO"))

    def read(self, account: Account, connection: int, requests: list[bytes]) -> None:
        self._requests.read(account, connection, requests)

    def disconnected(self, account: Account) -> None:
        if not account.login.config.purge_quotes_on_disconnect:
            return
        for participant in account.login.participants.values():
            if not any(each.connections for each in self._reports.accounts_of(participant)):
                for product in participant.products.values():
                    self.venue.submit(product, Purge(participant.name, PurgeReason.DISCONNECT))

    def system_event(self, accounts: list[Account], code: EventCode) -> None:
        codes = [code, EventCode.START_OF_QUOTING] if code is EventCode.START_OF_SYSTEM_HOURS else [code]
        time = self._reports.time()
        send_to_subscribers(accounts, b"", [_system_event(*time, each.encode(), 9, 0) for each in codes])

    def directory(
        self, accounts: list[Account], product: Product, instruments: list[Instrument], tradable: bool
    ) -> None:
        seconds, nanoseconds = self._reports.time()
        first, draft = _DIRECTORY + seconds.to_bytes(4) + nanoseconds.to_bytes(4), Outlet()
        last = product.underlying + product.closing_type + (b"Y" if tradable else b"N")
        last += MPV_CODES[product.config.mpv] + b" " * 16
        for each in instruments if accounts else []:
            out, date = draft.begin(), each.terms.year_month_day
            out.write(first)
            write_u32_be(out, each.instrument_id)
            write_text(out, each.root, 8)
            write_u16_be(out, date[0] << 9 | date[1] << 5 | date[2])
            write_u32_be(out, each.terms.strike)
            out.write(b"C" if each.terms.is_call else b"P")
            out.write(last)
        send_draft(accounts, draft)

    def trading_action(
        self, accounts: list[Account], product: Product, series: list[int], halted: bool | None
    ) -> None:
        """SQF knows only halted and trading, and its clients assume the latter."""
        if halted is not None:
            (seconds, nanoseconds), code = self._reports.time(), b"H" if halted else b"T"
            packets = [_trading_action(seconds, nanoseconds, each, code) for each in series]
            send_to_subscribers(accounts, b"H", packets)

    def permissions(self, accounts: list[Account], products: list[Product], risks: list[RiskSetting]) -> None:
        time = self._reports.time()
        for account in accounts:
            for participant in account.login.participants.values():
                for product in products:
                    permitted = b"Y" if product.underlying in participant.products else b"N"
                    account.outlet.send(_permission(*time, participant.badge, product.underlying, permitted))
            quotable = {name for each in account.login.participants.values() for name in each.products}
            names = [each.underlying for each in products if each.underlying in quotable]
            # Every day begins with the usual spread.
            send_to_subscribers([account], b"M", [_opening_multiplier(*time, each, 1) for each in names])
        audience = set(accounts)
        for participant, product, risk in risks:
            told = [each for each in self._reports.accounts_of(participant) if each in audience]
            self._reports.rapid_fire_settings(told, participant, product, risk)
            self._reports.risk_parameters(told, participant, product, risk)

    def opening_multiplier(self, accounts: list[Account], product: Product, multiplier: int) -> None:
        packet = _opening_multiplier(*self._reports.time(), product.underlying, multiplier)
        send_to_subscribers(accounts, b"M", [packet])

    def read_back(self, message: bytes) -> SentReport | None:
        sent = sqf.decode(message)
        if isinstance(sent, sqf.QuoteExecuted):
            side, quote_id = SIDES[sent.side], sent.message_id
        elif isinstance(sent, sqf.SweepNotification) and sent.notification_type == "E":
            side, quote_id = -SIDES[sent.side], None
        else:
            return None
        return SentReport(
            "executed",
            sent.seconds * NS_PER_SECOND + sent.nanoseconds,
            participant=sent.badge,
            instrument_id=sent.instrument_id,
            side=side,
            price=cents(sent.price),
            quantity=sent.contracts,
            cross_id=sent.cross_id,
            match_id=sent.match_id,
            liquidity=sent.liquidity,
            quote_id=quote_id,
        )


SQF: Final = Port("sqf", "SQF", "quotes", "SoupBinTCP", SqfGateway, sqf.decode, well_formed=are_requests)
