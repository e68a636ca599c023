"""The CTI port: what it announces, and which logins get each side of a trade."""

from collections.abc import Iterable
from typing import Final

from bxsim.exchange.gateways.clearing.details import Clearing
from bxsim.exchange.gateways.clearing.messages import VERSION, TradeMessages, series_fields
from bxsim.exchange.gateways.clearing.trades import trade_sides
from bxsim.exchange.gateways.codes import FRAME, MPV_CODES, NS_PER_SECOND
from bxsim.exchange.gateways.executions import Execution, Origin
from bxsim.exchange.gateways.gateway import Gateway, Port, send_to_subscribers
from bxsim.exchange.gateways.members import Account, Login
from bxsim.exchange.gateways.products import Instrument, Product
from bxsim.exchange.gateways.venue import Venue
from bxsim.exchange.matching.events import Executed
from bxsim.exchange.matching.terms import Liquidity, TimeInForce, TradingState
from bxsim.protocol import cti
from bxsim.protocol.layout import packer
from bxsim.protocol.values import EventCode

_system_event: Final = packer(cti.SystemEvent)
_directory: Final = packer(cti.Directory)
_trading_action: Final = packer(cti.TradingAction)

_TIMES_IN_FORCE: Final = {
    TimeInForce.DAY: b"D",
    TimeInForce.GTC: b"G",
    TimeInForce.OPENING_ONLY: b"O",
    TimeInForce.IOC: b"I",
    TimeInForce.FOK: b"I",
}


class _Reader:
    """A login with a `cti` table."""

    def __init__(self, account: Account) -> None:
        config = account.login.config
        assert config.cti is not None
        self.outlet = account.outlet
        self.extended_cancels = config.cti.extended_cancels
        self._participants = {*config.participants, *config.cti.participants}
        self._occ_numbers = set(config.cti.occ_numbers)
        self._houses = set(config.cti.houses)

    def is_entitled_to(self, side: Clearing) -> bool:
        return (
            side.participant in self._participants
            or side.occ_number in self._occ_numbers
            or side.give_up_number in self._occ_numbers
            or side.house in self._houses
        )


class CtiGateway(Gateway):
    def __init__(self, venue: Venue, name: str) -> None:
        super().__init__(venue, name)
        self._messages = TradeMessages(venue)
        self._readers: list[_Reader] = []
        self._unpaired: list[Execution] = []  # empty between two crosses
        self._imbalance = 0  # their contracts bought, less those sold

    def open_account(self, login: Login) -> None:
        if login.config.cti is not None:
            self.accounts.append(account := self.venue.open_account(login, self.name, b""))
            self._readers.append(_Reader(account))
            self.on_execution = self._executed

    def system_event(self, accounts: list[Account], code: EventCode) -> None:
        send_to_subscribers(accounts, b"", [_system_event(*self._time(), 21, code.encode())])

    def directory(
        self, accounts: list[Account], product: Product, instruments: list[Instrument], tradable: bool
    ) -> None:
        if not accounts:
            return
        time, flag, mpv = self._time(), b"Y" if tradable else b"N", MPV_CODES[product.config.mpv]
        packets = [
            _directory(
                *time, VERSION, each.instrument_id, *series_fields(each), 1, product.underlying,
                product.closing_type, flag, mpv, b"N", each.contract_size,
            )
            for each in instruments
        ]  # fmt: skip
        send_to_subscribers(accounts, b"", packets)
        # A series with no trading action is taken to be halted, and these have missed the morning's.
        if tradable and not product.halted and product.state not in (None, TradingState.PRE_OPEN):
            self._trading_actions(accounts, instruments, b"T")

    def trading_action(
        self, accounts: list[Account], product: Product, series: list[int], halted: bool | None
    ) -> None:
        if accounts and (halted is not None or product.state is TradingState.PRE_OPEN):
            instruments = [product.instruments[each] for each in series]
            self._trading_actions(accounts, instruments, b"H" if halted else b"T")

    def busted(self, product: Product, cross: list[Execution]) -> None:
        if self._readers:
            self._send_busts(self._readers, cross)

    def earlier_trades(
        self, accounts: list[Account], crosses: Iterable[tuple[list[Execution], bool]]
    ) -> None:
        readers = [_Reader(each) for each in accounts]
        for cross, busted in crosses if readers else []:
            self._send_trades(readers, cross)
            if busted:
                self._send_busts(readers, cross)

    def _executed(self, _: Product, event: Executed, execution: Execution) -> None:
        execution.origin = self._origin(event)
        if self._unpaired and self._unpaired[0].cross_id != execution.cross_id:  # its class failed half-way
            self._send_unpaired()
        self._unpaired.append(execution)
        self._imbalance += execution.side * execution.quantity
        if execution.market or not self._imbalance:
            self._send_unpaired()

    def _origin(self, event: Executed) -> Origin:
        venue = self.venue
        auction_id = venue.last_auction_id if event.liquidity is Liquidity.OPENING else 0
        ticket = venue.tickets.get(event.order_id)
        if ticket is None:
            return Origin(event.quoted_size, event.quoted_price, b" ", auction_id)
        terms, date = ticket.instructions, 0
        if terms.tif is TimeInForce.GTC:
            date = cti.pack_expiration(venue.date_of(ticket.order_id))
        indicators = cti.MARKET_ORDER if terms.market else 0 if terms.post_only is None else cti.POST_ONLY
        tif = _TIMES_IN_FORCE[terms.tif]
        return Origin(ticket.quantity, ticket.price, tif, auction_id, date, indicators, ticket.origin_market)

    def _send_unpaired(self) -> None:
        executions, self._unpaired, self._imbalance = self._unpaired, [], 0
        self._send_trades(self._readers, executions)

    def _send_trades(self, readers: list[_Reader], executions: list[Execution]) -> None:
        for side in trade_sides(executions):
            clearing, packet = Clearing(self.venue, side.own), b""
            for reader in readers:
                if reader.is_entitled_to(clearing):
                    packet = packet or self._messages.trade(side, clearing, b"X")
                    reader.outlet.send(packet)

    def _send_busts(self, readers: list[_Reader], cross: list[Execution]) -> None:
        for side in trade_sides(cross):
            clearing = Clearing(self.venue, side.own)
            for reader in readers:
                if not reader.is_entitled_to(clearing):
                    continue
                if reader.extended_cancels:
                    reader.outlet.send(self._messages.trade(side, clearing, b"Z"))
                else:
                    reader.outlet.send(self._messages.cancel(side))

    def _trading_actions(self, accounts: list[Account], instruments: list[Instrument], code: bytes) -> None:
        time = self._time()
        packets = [
            _trading_action(*time, VERSION, each.instrument_id, *series_fields(each), code)
            for each in instruments
        ]
        send_to_subscribers(accounts, b"", packets)

    def _time(self) -> tuple[int, int]:
        return divmod(self.venue.timestamp, NS_PER_SECOND)


CTI: Final = Port(
    "cti", "CTI", "clearing", "SoupBinTCP", CtiGateway, cti.decode,
    read_only=True, login_table="cti", longest_packet=FRAME + cti.Trade.size,
)  # fmt: skip
