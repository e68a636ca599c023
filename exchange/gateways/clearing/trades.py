"""A cross's executions, paired into clearing trades. No state is kept, so a bust finds the same ones."""

from collections import deque

from bxsim.exchange.gateways.executions import Execution


class TradeSide:
    """`contra` is None for a fill at an away market."""

    def __init__(self, trade_id: int, contracts: int, own: Execution, contra: Execution | None) -> None:
        self.trade_id = trade_id
        self.contracts = contracts
        self.own = own
        self.contra = contra


def trade_sides(executions: list[Execution]) -> list[TradeSide]:
    """The buys and the sells are paired in order, so in an opening one execution may be several trades.

    A trade's id is the match id of an execution that it uses up, which no other trade can do.
    """
    sides: list[TradeSide] = []
    unpaired: deque[Execution] = deque()  # all on one side
    used = 0  # of the first of those
    for each in executions:
        left = each.quantity
        while left and unpaired and unpaired[0].side != each.side:
            first = unpaired[0]
            contracts = min(left, first.quantity - used)
            left, used = left - contracts, used + contracts
            trade_id = each.match_id
            if used == first.quantity:
                trade_id, used = unpaired.popleft().match_id, 0
            sides += [
                TradeSide(trade_id, contracts, first, each),
                TradeSide(trade_id, contracts, each, first),
            ]
        if left:
            if not unpaired:
                used = each.quantity - left
            unpaired.append(each)
    for each in unpaired:
        sides.append(TradeSide(each.match_id, each.quantity - used, each, None))
        used = 0
    return sides
