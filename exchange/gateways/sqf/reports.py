"""Events become SQF notifications, for every login of the badge that subscribes to them."""

from typing import Final

from bxsim.exchange.gateways.codes import CENT_IN_P4, NS_PER_SECOND, SIDE_CODES
from bxsim.exchange.gateways.executions import Execution
from bxsim.exchange.gateways.sqf.replies import STATUSES, count_reject, reply_packet
from bxsim.exchange.gateways.venue import Login, Participant, Product, Ticket, Venue
from bxsim.exchange.matching.events import Cancelled, Exposed, Purged, QuoteRemoved, Reentered, Rejected
from bxsim.exchange.matching.settings import Risk
from bxsim.exchange.matching.terms import CancelReason, PurgeReason
from bxsim.protocol import soup, sqf
from bxsim.protocol.layout import packer

_quote_executed: Final = packer(sqf.QuoteExecuted)
_sweep_notification: Final = packer(sqf.SweepNotification)
_rapid_fire_settings: Final = packer(sqf.RapidFireSettings)
_risk_parameters: Final = packer(sqf.RiskParameters)
_underlying_permission: Final = packer(sqf.UnderlyingPermission)
_opening_spread_multiplier: Final = packer(sqf.OpeningSpreadMultiplier)
_instrument_purged: Final = packer(sqf.InstrumentPurged, packet=soup.UNSEQUENCED)
_underlying_purged: Final = packer(sqf.UnderlyingPurged, packet=soup.UNSEQUENCED)
_reentered: Final = packer(sqf.Reentered, packet=soup.UNSEQUENCED)
_auction_notification: Final = packer(sqf.AuctionNotification, packet=soup.UNSEQUENCED)

_PURGE_REASONS: Final = {
    PurgeReason.USER: b"U",
    PurgeReason.THRESHOLD: b"S",
    PurgeReason.MULTI_TRIGGER: b"K",
    PurgeReason.STAFF: b"M",
    PurgeReason.HALT: b"M",
    PurgeReason.DISCONNECT: b"P",
}


class SqfReports:
    def __init__(self, venue: Venue) -> None:
        self._venue = venue

    def quote_executed(self, execution: Execution, quote_id: int) -> None:
        participant = self._venue.participants[execution.participant]
        packet = _quote_executed(
            *self._time(),
            participant.badge,
            execution.instrument_id,
            quote_id,
            0,
            execution.price * CENT_IN_P4,
            SIDE_CODES[execution.side],
            execution.quantity,
            execution.liquidity,
            execution.cross_id,
            execution.match_id,
        )
        _send(participant.logins, b"Q", packet)

    def sweep_accepted(self, ticket: Ticket) -> None:
        packet = soup.packet(soup.SEQUENCED, sqf.SweepAccepted.code + ticket.request[2:])
        _send(ticket.participant.logins, b"", packet)

    def sweep_rejected(self, ticket: Ticket, event: Rejected) -> None:
        count_reject(self._venue, STATUSES[event.reason])
        ticket.login.sqf.send(reply_packet(ticket.request, STATUSES[event.reason]))

    def sweep_executed(self, ticket: Ticket, execution: Execution) -> None:
        ids = (execution.liquidity, execution.cross_id, execution.match_id)
        self._sweep_notification(ticket, b"E", execution.price, execution.quantity, ids)

    def sweep_cancelled(self, ticket: Ticket, event: Cancelled) -> None:
        self._sweep_notification(ticket, b"C", ticket.price, event.quantity, (0, 0, 0))

    def quote_removed(self, event: QuoteRemoved) -> None:
        participant = self._venue.participants[event.participant]
        reason = b"Q" if event.reason is CancelReason.ANTI_INTERNALIZATION else b"S"
        packet = _instrument_purged(
            *self._time(), participant.badge, sqf.BY_EXCHANGE, event.series, reason, event.sequence, b" " * 16
        )
        _notify(participant.logins, b"Z", packet)

    def purged(self, product: Product, event: Purged) -> None:
        self._venue.purges[event.reason] += 1
        participant = self._venue.participants[event.participant]
        packet = _underlying_purged(
            *self._time(),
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
            *self._time(),
            participant.badge,
            product.underlying,
            scope,
            _message_id(event.request_id),
            b" " * 8,
        )
        _notify(self._told(participant, event.by_staff), b"E", packet)

    def exposed(self, ticket: Ticket, event: Exposed) -> None:
        terms = ticket.instructions
        packet = _auction_notification(
            *self._time(), b"S", event.series, ticket.auction_id, terms.order_type, terms.side_code,
            event.price * CENT_IN_P4, 0, event.size, b"0", terms.capacity_code, b"    ", 0, 0,
            b"U" if event.update else b"S", b"I", 0, 0, 0, b" " * 9, 0,
        )  # fmt: skip
        _notify(list(self._venue.logins.values()), b"A", packet)

    def permissions(self, login: Login) -> None:
        for participant in login.participants.values():
            for product in self._venue.products:
                permitted = b"Y" if product.underlying in participant.products else b"N"
                packet = _underlying_permission(
                    *self._time(), participant.badge, product.underlying, permitted
                )
                login.sqf.send(packet)

    def opening_spread_multiplier(self, product: Product, multiplier: int) -> None:
        packet = _opening_spread_multiplier(*self._time(), product.underlying, multiplier)
        _send(list(self._venue.logins.values()), b"M", packet)

    def rapid_fire_settings(self, participant: Participant, product: Product, risk: Risk) -> None:
        packet = _rapid_fire_settings(
            *self._time(),
            participant.badge,
            product.underlying,
            risk.percentage,
            risk.interval_ms,
            risk.volume,
        )
        _send(participant.logins, b"R", packet)

    def risk_parameters(
        self, participant: Participant, product: Product, risk: Risk, delta: int = 0, vega: int = 0
    ) -> None:
        packet = _risk_parameters(
            *self._time(), participant.badge, b"S", product.underlying, risk.interval_ms, risk.percentage,
            risk.volume, delta, vega, b" " * 32,
        )  # fmt: skip
        _send(participant.logins, b"F", packet)

    def _sweep_notification(
        self, ticket: Ticket, kind: bytes, price: int, contracts: int, ids: tuple[int, int, int]
    ) -> None:
        packet = _sweep_notification(
            *self._time(),
            ticket.participant.badge,
            ticket.instrument.instrument_id,
            kind,
            int.from_bytes(ticket.cl_ord_id),
            0,
            price * CENT_IN_P4,
            SIDE_CODES[-ticket.instructions.side],  # as in the request
            contracts,
            *ids,
        )
        _send(ticket.participant.logins, b"O", packet)

    def _told(self, participant: Participant, multi_trigger: bool) -> list[Login]:
        """Sec. 18(c)(2)(F): the clearing firm hears of a Multi-Trigger and its re-entry, on request."""
        clearing = self._venue.logins.get((participant.config.clearing_login or "").upper())
        if multi_trigger and clearing is not None and clearing not in participant.logins:
            return [*participant.logins, clearing]
        return participant.logins

    def _time(self) -> tuple[int, int]:
        return divmod(self._venue.timestamp, NS_PER_SECOND)


def _message_id(request_id: int | None) -> int:
    return sqf.BY_EXCHANGE if request_id is None else request_id


def _send(logins: list[Login], letter: bytes, packet: bytes) -> None:
    for login in logins:
        if letter in login.sqf_subscription:
            login.sqf.send(packet)


def _notify(logins: list[Login], letter: bytes, packet: bytes) -> None:
    for login in logins:
        if letter in login.sqf_subscription:
            login.sqf.notify(packet)
