"""The worked examples of allocation at one price, for the engine's tests and for those over a socket.

Interest rests in time order. C is a Public Customer, P a Professional, F a firm, M a market maker, L the LMM.
"""

from typing import NamedTuple


class Allocation(NamedTuple):
    pro_rata: bool
    resting: str
    incoming: int
    result: str  # in the order of the executions

    def __str__(self):
        return f"{'pro-rata' if self.pro_rata else 'price/time'}: {self.incoming} against {self.resting}"


ALLOCATIONS = [
    Allocation(False, "F 10, P 10, C 4", 12, "C 4, F 8"),
    Allocation(False, "M 10, C1 5, F 20, L 30, C2 2", 40, "C1 5, C2 2, L 17, M 10, F 6"),
    Allocation(False, "L 30, M 30", 20, "L 20"),
    Allocation(False, "M1 50, M2 50, M3 50, L 4", 30, "L 4, M1 26"),
    Allocation(False, "M 10, C 2, L 10", 5, "C 2, L 3"),
    Allocation(False, "M 10, C 2, L 10", 6, "C 2, L 2, M 2"),
    Allocation(True, "F1 10, F2 20, F3 30", 10, "F1 2, F2 3, F3 5"),
    Allocation(True, "F 100, M1 10, C 3, M2 30", 25, "C 3, M1 6, M2 16"),
    Allocation(True, "M1 30, M2 60, L 20, F 50", 40, "L 16, M1 8, M2 16"),
    Allocation(True, "M 10, L 90", 50, "L 45, M 5"),
    Allocation(True, "M 10, L 10, F 10, P 30", 31, "L 10, M 10, F 3, P 8"),
]


def sizes(text):
    """Turns "F 10, C 4" into [("F", 10), ("C", 4)]."""
    return [(name, int(size)) for name, size in map(str.split, text.split(", "))]
