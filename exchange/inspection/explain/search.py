"""Finding an order's messages in its login's OTTO stream."""

import asyncio
from typing import Final

from bxsim.exchange.storage.stream import Stream
from bxsim.protocol import otto
from bxsim.protocol.layout import Message, span

_BLOCK: Final = 1 << 20
_LAYOUTS: Final = (
    otto.OrderAcceptedShort,
    otto.OrderAcceptedLong,
    otto.OrderReplaced,
    otto.OrderCanceled,
    otto.OrderExecuted,
    otto.Reject,
    otto.Pending,
)
_FRAME: Final = 3  # a packet's length and type
_LONGEST: Final = _FRAME + max(layout.size for layout in _LAYOUTS)


async def find(stream: Stream, fields: tuple[str, ...], value: bytes) -> dict[int, Message]:
    """The messages that have `value` in one of these fields, by offset. Trading goes on meanwhile."""
    places = [
        (_FRAME + span(layout, field).start, (layout.size + 1).to_bytes(2) + b"S" + layout.code, layout.size)
        for layout in _LAYOUTS
        for field in fields
        if field in layout.layout.fields
    ]
    found: dict[int, Message] = {}
    offset, end, data = 0, stream.size, b""
    while offset < end:
        block = stream.read(offset, min(offset + _BLOCK, end))
        data = data[-_LONGEST:] + block  # so that a message across two blocks is whole in the second
        offset += len(block)
        at = data.find(value)
        while at >= 0:
            for distance, head, size in places:
                start = at - distance
                if start >= 0 and data.startswith(head, start) and start + _FRAME + size <= len(data):
                    found[offset - len(data) + start] = otto.decode(
                        data[start + _FRAME : start + _FRAME + size]
                    )
            at = data.find(value, at + 1)
        await asyncio.sleep(0)
    return found
