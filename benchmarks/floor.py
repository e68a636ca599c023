"""The floor: the least that a Python server on uvloop can do with the same requests.

It unpacks each request and packs a 70-byte reply, with one write for each batch read.
It is run as a script by a build's interpreter, so it imports nothing from `benchmarks`.
"""

import asyncio
import json
import struct
import sys
from pathlib import Path
from typing import cast

import uvloop

from bxsim.protocol import otto, soup
from bxsim.protocol.layout import unpacker

# Length, packet type, message type, firm, the request's id, and padding.
_REPLY = struct.Struct(">Hcc4s16s46x")
# By the length of the packet: its unpacker, and which field is the request's id.
_REQUESTS = {
    1 + otto.NewOrderShort.size: (unpacker(otto.NewOrderShort).unpack_from, 2),
    1 + otto.CancelOrder.size: (unpacker(otto.CancelOrder).unpack_from, 1),
    1 + otto.SubscriptionRequest.size: (unpacker(otto.SubscriptionRequest).unpack_from, 1),
}


class _Echo(asyncio.Protocol):
    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._held = b""

    def data_received(self, data: bytes) -> None:
        # Framed in line: a call for each packet would lower the floor, and so flatter the exchange.
        data = self._held + data
        replies = []
        pack, requests, size, start = _REPLY.pack, _REQUESTS, len(data), 0
        while start + 2 <= size:
            length = data[start] << 8 | data[start + 1]
            end = start + 2 + length
            if end > size:
                break
            if length in requests:
                unpack, id_field = requests[length]
                fields = unpack(data, start + 3)
                replies.append(pack(68, b"S", b"?", fields[0], fields[id_field]))
            elif data[start + 2 : start + 3] == soup.LOGIN_REQUEST:
                replies.append(soup.packet(soup.LOGIN_ACCEPTED, soup.LoginAccepted("FLOOR", 1).encode()))
            start = end
        self._held = data[start:]
        self._transport.write(b"".join(replies))


async def _serve(ready_file: Path) -> None:
    server = await asyncio.get_running_loop().create_server(_Echo, "127.0.0.1", 0)
    unfinished = ready_file.with_suffix(".new")
    unfinished.write_text(json.dumps({"otto": server.sockets[0].getsockname()[1]}))
    unfinished.rename(ready_file)
    await server.serve_forever()


if __name__ == "__main__":
    uvloop.run(_serve(Path(sys.argv[1])))
