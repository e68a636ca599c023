"""Reads an order's instructions from the short or the long form of a new order."""

from typing import Final, final

from librt.strings import read_u16_be, read_u32_be

from bxsim.exchange.gateways.instructions import POST_ONLY, Instructions, instructions, require
from bxsim.protocol import otto
from bxsim.protocol.layout import Message, span
from bxsim.protocol.otto import RejectCode

_KNOWN: Final = 251  # combinations that are remembered


@final
class OrderForm:
    """Where its fields begin."""

    def __init__(self, layout: type[Message]) -> None:
        self.head_at: int = span(layout, "alo_inst").start
        self.price_at: int = span(layout, "price").start
        self.quantity_at: int = span(layout, "quantity").start
        self.tail_at: int = span(layout, "tif").start
        self.protection_at: int = span(layout, "price_protection").start
        self.mask_at: int = span(layout, "position_effect_mask").start


SHORT: Final = OrderForm(otto.NewOrderShort)
LONG: Final = OrderForm(otto.NewOrderLong)


@final
class _Known:
    def __init__(self, key: int, rest: int, terms: Instructions) -> None:
        self.key = key
        self.rest = rest
        self.instructions = terms


@final
class KnownInstructions:
    def __init__(self) -> None:
        self._known: list[_Known | None] = [None] * _KNOWN

    def of(self, request: bytes, form: OrderForm, routing: bytes) -> Instructions:
        """Each combination is checked once. Its bytes are compared as numbers, which makes no objects."""
        head: int = read_u32_be(request, form.head_at)  # alo_inst to order_type
        tail: int = read_u32_be(request, form.tail_at) >> 8  # tif to auction_type
        rest: int = read_u16_be(request, form.mask_at)
        rest = (rest << 8 | request[form.protection_at]) << 8 | (routing[0] if len(routing) else 0)
        key, in_auction = head << 24 | tail, read_u32_be(request, form.tail_at + 3) != 0
        place = (key + rest) % _KNOWN
        known = self._known[place]
        if known is None or known.key != key or known.rest != rest or in_auction:
            known = self._known[place] = _Known(key, rest, _read_instructions(request, form, routing))
        return known.instructions


def _read_instructions(request: bytes, form: OrderForm, routing: bytes) -> Instructions:
    head = request[form.head_at : form.head_at + 4]  # alo_inst to order_type
    tail = request[form.tail_at : form.tail_at + 7]  # tif to auction_id
    protection = request[form.protection_at : form.protection_at + 1]
    mask: int = read_u16_be(request, form.mask_at)
    require(routing not in POST_ONLY, RejectCode.INVALID_FORMAT)
    if head[:1] != b"N":
        require(head[:1] in POST_ONLY and routing in b"N", RejectCode.INVALID_ALO)
        routing = head[:1]
    terms = instructions(
        head[1:2], head[2:3], head[3:], tail[:1], tail[1:2], tail[2:3], protection, mask, routing
    )
    require(not any(tail[3:]), RejectCode.INVALID_AUCTION_ID)
    return terms
