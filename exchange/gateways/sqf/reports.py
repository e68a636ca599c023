"""Events become SQF notifications, for every login of the badge that subscribes to them."""

from typing import Final

from bxsim.exchange.gateways.codes import CENT_IN_P4, NS_PER_SECOND, SIDE_CODES
from bxsim.exchange.gateways.executions import Execution
from bxsim.exchange.gateways.members import Account, Participant
from bxsim.exchange.gateways.products import Product
from bxsim.exchange.gateways.sqf.replies import STATUSES, count_reject, reply_packet
from bxsim.exchange.gateways.tickets import Reporter, Ticket
from bxsim.exchange.gateways.venue import Venue
from bxsim.exchange.matching.events import (
    Cancelled,
    Executed,
    Exposed,
    Purged,
    QuoteRemoved,
    Reentered,
    Rejected,
)
from bxsim.exchange.matching.settings import Risk
from bxsim.exchange.matching.terms import CancelReason, PurgeReason
from bxsim.protocol import soup, sqf
from bxsim.protocol.layout import packer, span

_quote_executed: Final = packer(sqf.QuoteExecuted)
_sweep_notification: Final = packer(sqf.SweepNotification)
_rapid_fire_settings: Final = packer(sqf.RapidFireSettings)
_risk_parameters: Final = packer(sqf.RiskParameters)
_instrument_purged: Final = packer(sqf.InstrumentPurged, packet=soup.UNSEQUENCED)
_underlying_purged: Final = packer(sqf.UnderlyingPurged, packet=soup.UNSEQUENCED)
_reentered: Final = packer(sqf.Reentered, packet=soup.UNSEQUENCED)
_auction_notification: Final = packer(sqf.AuctionNotification, packet=soup.UNSEQUENCED)

_SWEEP_ID: Final = span(sqf.SweepRequest, "message_id")
_PURGE_REASONS: Final = {
    PurgeReason.USER: b"U",
    PurgeReason.THRESHOLD: b"S",
    PurgeReason.MULTI_TRIGGER: b"K",
    PurgeReason.STAFF: b"M",  # a manual kill switch
    PurgeReason.HALT: b"S",
    PurgeReason.DISCONNECT: b"P",
}


class SqfReports(Reporter):
    """It is the reporter of sweeps."""

    def __init__(self, venue: Venue, port: str, accounts: list[Account]) -> None:
        self._venue = venue
        self._port = port
        self._accounts = accounts

    def accounts_of(self, participant: Participant) -> list[Account]:
        return [login.accounts[self._port] for login in participant.logins]

    def quote_executed(self, _: Product, event: Executed, execution: Execution) -> None:
        if event.quote_id is None:
            return
        participant = self._venue.participants[event.participant]
        packet = _quote_executed(
            *self.time(),
            participant.badge,
            event.series,
            event.quote_id,
            0,
            event.price * CENT_IN_P4,
            SIDE_CODES[event.side],
            event.quantity,
            _liquidity(execution),
            execution.cross_id,
            execution.match_id,
        )
        _send(self.accounts_of(participant), b"Q", packet)

    def accepted(self, ticket: Ticket) -> None:
        packet = soup.packet(soup.SEQUENCED, sqf.SweepAccepted.code + ticket.request[2:])
        _send(self.accounts_of(ticket.participant), b"", packet)

    def rejected(self, ticket: Ticket, event: Rejected) -> None:
        count_reject(self._venue, STATUSES[event.reason])
        ticket.account.outlet.send(reply_packet(ticket.request, STATUSES[event.reason]))

    def executed(self, ticket: Ticket, event: Executed, execution: Execution) -> None:
        ids = (_liquidity(execution), execution.cross_id, execution.match_id)
        self._sweep_notification(ticket, b"E", execution.price, execution.quantity, ids)

    def cancelled(self, ticket: Ticket, event: Cancelled) -> None:
        self._sweep_notification(ticket, b"C", 0, event.quantity, (0, 0, 0))

    def quote_id(self, ticket: Ticket) -> int | None:
        return int.from_bytes(ticket.request[_SWEEP_ID])

    def quote_removed(self, _: Product, event: QuoteRemoved) -> None:
        participant = self._venue.participants[event.participant]
        reason = b"Q" if event.reason is CancelReason.ANTI_INTERNALIZATION else b"S"
        packet = _instrument_purged(
            *self.time(), participant.badge, sqf.BY_EXCHANGE, event.series, reason, event.sequence, b" " * 16
        )
        _notify(self.accounts_of(participant), b"Z", packet)

    def purged(self, product: Product, event: Purged) -> None:
        participant = self._venue.participants[event.participant]
        packet = _underlying_purged(
            *self.time(),
            participant.badge,
            product.underlying,
            _PURGE_REASONS[event.reason],
            _message_id(event.request_id),
            event.sequence,
        )
        _notify(self._told(participant, event.reason is PurgeReason.MULTI_TRIGGER), b"Z", packet)

    def reentered(self, product: Product, event: Reentered) -> None:
        participant = self._venue.participants[event.participant]
        scope = b"K" if event.by_staff else b"N"
        packet = _reentered(
            *self.time(),
            participant.badge,
            product.underlying,
            scope,
            _message_id(event.request_id),
            b" " * 8,
        )
        _notify(self._told(participant, event.by_staff), b"E", packet)

    def exposed(self, _: Product, event: Exposed) -> None:
        ticket = self._venue.tickets[event.order_id]
        terms = ticket.instructions
        price = 0 if terms.market else event.price * CENT_IN_P4
        packet = _auction_notification(
            *self.time(), b"S", event.series, ticket.auction_id, terms.order_type, terms.side_code,
            price, 0, event.size, b"0", b" ", b"    ", 0, 0,
            b"U" if event.update else b"S", b"I", 0, 0, 0, bytes(9), 0,
        )  # fmt: skip
        _notify(self._accounts, b"A", packet)

    def rapid_fire_settings(
        self, accounts: list[Account], participant: Participant, product: Product, risk: Risk
    ) -> None:
        packet = _rapid_fire_settings(
            *self.time(),
            participant.badge,
            product.underlying,
            risk.percentage,
            risk.interval_ms,
            risk.volume,
        )
        _send(accounts, b"R", packet)

    def risk_parameters(
        self,
        accounts: list[Account],
        participant: Participant,
        product: Product,
        risk: Risk,
        delta: int = 0,
        vega: int = 0,
    ) -> None:
        packet = _risk_parameters(
            *self.time(), participant.badge, b"S", product.underlying, risk.interval_ms, risk.percentage,
            risk.volume, delta, vega, b" " * 32,
        )  # fmt: skip
        _send(accounts, b"F", packet)

    def _sweep_notification(
        self, ticket: Ticket, kind: bytes, price: int, contracts: int, ids: tuple[int, int, int]
    ) -> None:
        packet = _sweep_notification(
            *self.time(),
            ticket.participant.badge,
            ticket.instrument.instrument_id,
            kind,
            int.from_bytes(ticket.request[_SWEEP_ID]),
            0,
            price * CENT_IN_P4,
            SIDE_CODES[-ticket.instructions.side],  # as in the request
            contracts,
            *ids,
        )
        _send(self.accounts_of(ticket.participant), b"O", packet)

    def _told(self, participant: Participant, multi_trigger: bool) -> list[Account]:
        """Sec. 18(c)(2)(F): the clearing firm hears of a Multi-Trigger and its re-entry, on request."""
        accounts = self.accounts_of(participant)
        clearing = self._venue.logins.get((participant.config.clearing_login or "").upper())
        if multi_trigger and clearing is not None and clearing not in participant.logins:
            accounts.append(clearing.accounts[self._port])
        return accounts

    def time(self) -> tuple[int, int]:
        return divmod(self._venue.timestamp, NS_PER_SECOND)


def _liquidity(execution: Execution) -> int:
    """SQF has a code of its own for the response to an exposure."""
    responds = execution.liquidity == sqf.Liquidity.EXPOSURE_RESPONSE
    return sqf.Liquidity.EXPOSURE_RESPONDER.value if responds else execution.liquidity


def _message_id(request_id: int | None) -> int:
    return sqf.BY_EXCHANGE if request_id is None else request_id


def _send(accounts: list[Account], letter: bytes, packet: bytes) -> None:
    for account in accounts:
        if letter in account.subscription:
            account.outlet.send(packet)


def _notify(accounts: list[Account], letter: bytes, packet: bytes) -> None:
    for account in accounts:
        if letter in account.subscription:
            account.outlet.notify(packet, 0, letter != b"A")
