"""The requests that the OTTO port takes, and whether one is well-formed."""

from types import FunctionType
from typing import Final, final

from librt.strings import read_i64_be
from mypy_extensions import i64

from bxsim.protocol import otto
from bxsim.protocol.fields import Text, UnusedText
from bxsim.protocol.layout import Message, span, text_pattern

_ONES: Final = 0x01_0101_0101_0101  # the lowest bit of each of seven bytes
_TOP_BITS: Final = 0x80 * _ONES


@final
class _Word:
    """Eight bytes of a message, and which of the last seven are text."""

    def __init__(self, at: i64, mask: i64) -> None:
        self.at = at
        self.mask = mask
        self.spaces: i64 = 0x20 * _ONES & ~mask  # stand in for the other bytes


@final
class RequestType:
    def __init__(self, layout: type[Message], id_field: str) -> None:
        self.name = layout.__name__
        self.code = layout.code[0]
        self.size: int = layout.size
        self.id_at: int = span(layout, id_field).start
        self._words = _words(layout)
        self._matches = text_pattern(layout).fullmatch

    def fits(self, request: bytes) -> bool:
        """It has this type's length, and its text is printable: from a space to a tilde."""
        if _INTERPRETED:
            return self._matches(request) is not None
        if len(request) != self.size:
            return False
        for word in self._words:
            text = read_i64_be(request, word.at) & word.mask | word.spaces
            # A printable byte lacks its top bit, even with 1 added, and has it with 0x60 added.
            if (text | text + _ONES | ~(text + 0x60 * _ONES)) & _TOP_BITS:
                return False
        return True


def _words(layout: type[Message]) -> list[_Word]:
    text = [
        field.offset + index
        for field in layout.layout.fields.values()
        if isinstance(field.type, Text) and not isinstance(field.type, UnusedText)
        for index in range(field.type.size)
    ]
    words: list[_Word] = []
    while text:
        at = min(text[0] - 1, layout.size - 8)  # the type code comes before any text
        words.append(_Word(at, sum([0xFF << 8 * (at + 7 - each) for each in text if each < at + 8])))
        text = [each for each in text if each >= at + 8]
    return words


# A regular expression is the quickest check when this is interpreted, and the slowest when it is compiled.
_INTERPRETED: Final = isinstance(_words, FunctionType)


def _by_code(kinds: list[RequestType]) -> list[RequestType | None]:
    named = {kind.code: kind for kind in kinds}
    return [named.get(code) for code in range(256)]


NEW_SHORT: Final = RequestType(otto.NewOrderShort, "cl_ord_id")
CANCEL: Final = RequestType(otto.CancelOrder, "cl_ord_id")
REPLACE: Final = RequestType(otto.ReplaceOrder, "cl_ord_id")
MASS_CANCEL: Final = RequestType(otto.MassCancel, "cl_request_id")
KILL_SWITCH: Final = RequestType(otto.KillSwitchRequest, "cl_request_id")
_SUBSCRIBE: Final = RequestType(otto.SubscriptionRequest, "cl_request_id")
NEW_LONG: Final = RequestType(otto.NewOrderLong, "cl_ord_id")
NEW_ROUTABLE: Final = RequestType(otto.NewOrderRoutable, "cl_ord_id")
_TYPES: Final = _by_code(
    [NEW_SHORT, CANCEL, REPLACE, MASS_CANCEL, KILL_SWITCH, _SUBSCRIBE, NEW_LONG, NEW_ROUTABLE]
)


def type_of(request: bytes) -> RequestType | None:
    return _TYPES[request[0]] if len(request) else None


def are_requests(requests: list[bytes]) -> bool:
    return all((kind := type_of(each)) is not None and kind.fits(each) for each in requests)
