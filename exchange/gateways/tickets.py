"""What a gateway keeps of an order, and how it reports what becomes of the order."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections import deque
from typing import Final, final

from bxsim.exchange.gateways.codes import LIQUIDITY_CODES
from bxsim.exchange.gateways.executions import Execution
from bxsim.exchange.gateways.instructions import Instructions
from bxsim.exchange.gateways.members import Account, Participant
from bxsim.exchange.gateways.products import Instrument
from bxsim.exchange.gateways.sent_reports import SentReport
from bxsim.exchange.matching.commands import CancelOrder, NewOrder
from bxsim.exchange.matching.events import Cancelled, Executed, Pending, Rejected, Replaced
from bxsim.exchange.matching.terms import Paragraph, Refusal

_PARAGRAPHS: Final[dict[Paragraph | None, str]] = {None: "", **{each: each.value for each in Paragraph}}


class Reporter(ABC):
    """Tells an order's owner what becomes of it, in the protocol that the order came in."""

    time_unit = 1  # of the times in its messages, in nanoseconds

    @abstractmethod
    def accepted(self, ticket: Ticket) -> None: ...

    @abstractmethod
    def rejected(self, ticket: Ticket, event: Rejected) -> None: ...

    @abstractmethod
    def executed(self, ticket: Ticket, event: Executed, execution: Execution) -> None: ...

    @abstractmethod
    def cancelled(self, ticket: Ticket, event: Cancelled) -> None: ...

    # The rest is for orders that can rest and have a client id, as a sweep does not.

    def replaced(self, old: Ticket, new: Ticket, event: Replaced) -> None:
        raise TypeError("this port has no replace")

    def pending(self, ticket: Ticket, event: Pending) -> None:
        raise TypeError("this port has no request that waits")

    def abandon_replace(self, account: Account, pending: SentReport) -> None:
        """Rejects a pending replace that cannot go on. The original stands."""
        raise TypeError("this port has no replace")

    def client_id(self, text: str) -> bytes:
        """A client's id as its messages hold it."""
        return text.encode()

    def order_id_field(self, order_id: int) -> bytes:
        """Bytes that the messages about this order hold."""
        return order_id.to_bytes(8)

    def reject_texts(self, refusal: Refusal) -> list[str]:
        """What `read_back` may give for a reject with this reason."""
        return [refusal.value]

    def quote_id(self, ticket: Ticket) -> int | None:
        """The id of a sweep."""
        return None


@final
class Ticket:
    """What reports about an order repeat from its request. A sweep has no `cl_ord_id`."""

    def __init__(
        self,
        order_id: int,
        reporter: Reporter,
        account: Account,
        participant: Participant,
        instrument: Instrument,
        cl_ord_id: bytes,
        instructions: Instructions,
        clearing: bytes,
        price: int,
        request: bytes,
    ) -> None:
        self.order_id = order_id
        self.reporter = reporter
        self.account = account
        self.participant = participant
        self.instrument = instrument
        self.cl_ord_id = cl_ord_id
        self.instructions = instructions
        self.clearing = clearing  # cmta to cust_acct
        self.price = price
        self.request = request
        self.fault = 0  # the reject code of a replace with invalid terms
        self.auction_id = 0
        self.repriced = False  # a post-only order, whose `price` is then no longer its request's
        # Of the chain of replaces, as far as it has been published.
        self.first_order_id = order_id
        self.quantity = 0
        self.executed = 0
        self.value = 0  # of the executions, in cents
        # Only FIX has the rest.
        self.echo = b""  # the fields that every report repeats as they came: 1, 440 and 18
        self.supplementary_id = b""
        self.terms_fields = b""  # as its first report wrote them
        self.origin_market = b""  # 207
        self.orig_cl_ord_id = b""  # until a replacement has taken the place of that order
        self.cancels: deque[bytes] | None = None  # the ids of the cancel requests with no final answer yet
        self.pending_cancels = 0  # how many of those have been told to wait

    def cancel(self, request_id: bytes) -> CancelOrder:
        """A request with the order's own id is not the firm's."""
        if self.cancels is None:
            self.cancels = deque()
        self.cancels.append(request_id)
        return CancelOrder(self.order_id)

    def succeed(self, old: Ticket, left: int) -> None:
        """Takes the place of the order that it replaces."""
        self.auction_id, self.first_order_id = old.auction_id, old.first_order_id
        self.quantity, self.executed, self.value = old.executed + left, old.executed, old.value
        self.orig_cl_ord_id = b""

    def new_order(self, quantity: int, min_quantity: int) -> NewOrder:
        self.quantity = quantity
        terms = self.instructions
        return NewOrder(
            self.order_id,
            self.instrument.instrument_id,
            self.participant.name,
            terms.side,
            self.price,
            quantity,
            terms.capacity,
            terms.tif,
            min_quantity,
            terms.iso,
            terms.routing,
            self.account.name,
            False,
            terms.post_only,
        )

    def fill(self, event: Executed, time: int, cross_id: int, match_id: int) -> Execution:
        """Counts an execution, and gives its record, with what only the order knows."""
        self.executed += event.quantity
        self.value += event.quantity * event.price
        if not self.cl_ord_id:
            return execution_of(event, time, cross_id, match_id, b"M", self.reporter.quote_id(self))
        terms = self.instructions
        return Execution(
            time, cross_id, match_id, event.series, event.participant,
            event.side, event.price, event.quantity, LIQUIDITY_CODES[event.liquidity], terms.capacity_code,
            _PARAGRAPHS[event.paragraph], event.working, event.market, event.order_id,
            self.account.login.name, self.cl_ord_id, terms.auction_type, self.clearing,
            terms.position_effect_mask & 1 == 1, self.account.port, self.first_order_id, self.echo,
            self.supplementary_id,
        )  # fmt: skip


def execution_of(
    event: Executed, time: int, cross_id: int, match_id: int, capacity: bytes, quote_id: int | None
) -> Execution:
    """The record of what is no order: a quote, a market maker's sweep or an away market's."""
    return Execution(
        time, cross_id, match_id, event.series, event.participant,
        event.side, event.price, event.quantity, LIQUIDITY_CODES[event.liquidity], capacity,
        _PARAGRAPHS[event.paragraph], event.working, event.market, event.order_id, quote_id=quote_id,
    )  # fmt: skip
