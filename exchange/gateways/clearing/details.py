"""Who clears one side of a trade, from its order and from its participant's defaults."""

from typing import Final

from bxsim.exchange.config import ParticipantConfig
from bxsim.exchange.gateways.codes import NO_CLEARING
from bxsim.exchange.gateways.executions import Execution
from bxsim.exchange.gateways.venue import Venue

_NOBODY: Final = ParticipantConfig(id="")


class Clearing:
    """With no execution, or that of an away market's sweep, it is no participant's and has no numbers."""

    def __init__(self, venue: Venue, execution: Execution | None) -> None:
        participant, fields = _NOBODY, NO_CLEARING
        if execution is not None and (execution.order_id or execution.capacity == b"M"):
            participant = venue.participants[execution.participant].config
            fields = execution.clearing or NO_CLEARING
        cmta, own_number = int.from_bytes(fields[:4]), int.from_bytes(fields[8:12]) or participant.occ_number
        self.participant = participant.id
        self.occ_number = cmta or own_number
        self.give_up_number = own_number if cmta else 0
        self.exchange_number = participant.exchange_clearing_number
        self.house = participant.house
        self.suffix = (participant.suffix or " ").encode()
        self.capacity = b" " if execution is None else execution.capacity
        self.multi_account = fields[4:8]
        self.account = fields[12:]
