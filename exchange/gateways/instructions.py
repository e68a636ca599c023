"""An order's terms, in OTTO's letters on every port. Each combination is checked once, and then shared."""

from functools import lru_cache
from typing import Final

from bxsim.exchange.gateways.codes import CAPACITIES
from bxsim.exchange.matching.terms import BUY, SELL, PostOnly, Routing, TimeInForce
from bxsim.protocol.otto import RejectCode

_TIMES_IN_FORCE: Final = {
    b"D": TimeInForce.DAY,
    b"I": TimeInForce.IOC,
    b"F": TimeInForce.FOK,
    b"G": TimeInForce.GTC,
}
_ROUTINGS: Final = {b"": Routing.DNR, b"N": Routing.DNR, b"K": Routing.SEEK, b"H": Routing.SRCH}
POST_ONLY: Final = {b"R": PostOnly.REPRICE, b"C": PostOnly.CANCEL}

Terms = tuple[bytes, bytes, bytes, bytes, bytes, bytes, bytes, int, bytes]  # the arguments of Instructions


class Invalid(Exception):
    """A field of an OTTO request is invalid. The one argument is the reject code."""


class Instructions:
    """The arguments are OTTO's fields. `routing` is empty unless the order came in the routable request.

    A post-only order never routes, so it has its `alo_inst` there, as FIX has POST among its strategies.
    """

    def __init__(
        self,
        iso: bytes,
        side: bytes,
        order_type: bytes,
        tif: bytes,
        capacity: bytes,
        auction_type: bytes,
        price_protection: bytes,
        position_effect_mask: int,
        routing: bytes,
    ) -> None:
        require(iso in (b"N", b"I"), RejectCode.INVALID_ISO)
        require(side in (b"B", b"S"), RejectCode.INVALID_SIDE)
        require(order_type in (b"L", b"M"), RejectCode.INVALID_ORDER_TYPE)
        require(tif in _TIMES_IN_FORCE and (tif != b"G" or routing != b""), RejectCode.INVALID_TIF)
        require(capacity in CAPACITIES, RejectCode.INVALID_CAPACITY)
        require(auction_type == b"N" or (auction_type, tif) == (b"O", b"I"), RejectCode.INVALID_AUCTION_TYPE)
        require(price_protection in (b"L", b"N"), RejectCode.INVALID_PRICE_PROTECTION)
        require(routing in _ROUTINGS or routing in POST_ONLY, RejectCode.INVALID_FORMAT)
        if routing in POST_ONLY:  # OTTO 3.3.1
            require(tif == b"D", RejectCode.INVALID_TIF)
            require(order_type == b"L", RejectCode.INVALID_ORDER_TYPE)
            require(iso == b"N", RejectCode.INVALID_ISO)

        self.iso_code = iso
        self.side_code = side
        self.order_type = order_type
        self.tif_code = tif
        self.capacity_code = capacity
        self.auction_type = auction_type
        self.price_protection = price_protection
        self.position_effect_mask = position_effect_mask
        self.routing_code = routing

        self.iso = iso == b"I"
        self.side = BUY if side == b"B" else SELL
        self.market = order_type == b"M"
        self.tif = TimeInForce.OPENING_ONLY if auction_type == b"O" else _TIMES_IN_FORCE[tif]
        self.capacity = CAPACITIES[capacity]
        self.routing = _ROUTINGS.get(routing, Routing.DNR)
        self.post_only = POST_ONLY.get(routing)

    def arguments(self) -> Terms:
        return (
            self.iso_code, self.side_code, self.order_type, self.tif_code, self.capacity_code,
            self.auction_type, self.price_protection, self.position_effect_mask, self.routing_code,
        )  # fmt: skip

    def replaced(self, order_type: bytes, tif: bytes, price_protection: bytes) -> "Instructions":
        return instructions(
            self.iso_code,
            self.side_code,
            order_type,
            tif,
            self.capacity_code,
            self.auction_type if tif == b"I" else b"N",
            price_protection,
            self.position_effect_mask,
            self.routing_code,
        )


instructions: Final = lru_cache(maxsize=4096)(Instructions)


def require(condition: bool, code: int) -> None:
    if not condition:
        raise Invalid(code)
