"""What the exchange has told a login of its positions and open orders, message by message."""

from collections import defaultdict
from typing import Literal, NamedTuple

from bxsim.exchange.gateways.sent_reports import SentReport
from bxsim.exchange.inspection.audit.message import Message
from bxsim.protocol.values import Liquidity


class Change(NamedTuple):
    message: Message
    by: int  # contracts; negative for a sale
    kind: Literal["execution", "routed execution", "bust"]
    cross_id: int


class Ledger:
    def __init__(self) -> None:
        self.positions: defaultdict[int, list[Change]] = defaultdict(list)  # by instrument id
        self.latest: tuple[int, Change] | None = None  # execution, with its instrument id

    def executed(self, message: Message, report: SentReport) -> None:
        routed = report.liquidity == Liquidity.ROUTED_OUT
        change = Change(
            message,
            report.side * report.quantity,
            "routed execution" if routed else "execution",
            report.cross_id,
        )
        self.positions[report.instrument_id].append(change)
        self.latest = report.instrument_id, change

    def bust(self, message: Message, instrument_id: int, contracts: int, cross_id: int) -> None:
        """`contracts` is signed as in the execution."""
        self.positions[instrument_id].append(Change(message, -contracts, "bust", cross_id))
