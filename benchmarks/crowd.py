"""`python -m benchmarks.crowd`."""

import asyncio
import tempfile
import time
from collections.abc import Iterable
from itertools import count
from pathlib import Path
from statistics import quantiles
from typing import Annotated, cast
from zlib import crc32

import typer
import uvloop

from benchmarks import BenchmarkError
from benchmarks.flood import FLOODER, LAST_ID, PASSWORD, PATIENCE, flood, machine, order, serve
from benchmarks.servers import Server
from bxsim.protocol import soup

_PAUSE = 0.2  # seconds between a trader's orders
_LOGIN_ACCEPTED = 33  # bytes
_HEARTBEAT = soup.packet(soup.SERVER_HEARTBEAT)


class Digest:
    """The length and checksum of a stream. Whatever looks like a heartbeat is left out, on both sides."""

    def __init__(self, blocks: Iterable[bytes] = ()) -> None:
        self._length = self._checksum = 0
        self._rest = b""
        for block in blocks:
            self.add(block)

    def add(self, data: bytes) -> None:
        data = self._rest + data
        end = len(data) - next((size for size in (2, 1) if data.endswith(_HEARTBEAT[:size])), 0)
        whole, self._rest = data[:end].replace(_HEARTBEAT, b""), data[end:]
        self._length += len(whole)
        self._checksum = crc32(whole, self._checksum)

    def value(self) -> tuple[int, int]:
        return self._length + len(self._rest), crc32(self._rest, self._checksum)


class Peer(asyncio.Protocol):
    def __init__(self, port: str, login: str) -> None:
        self.port, self.login = port, login
        self.stream = f"otto-{login}.stream" if port == "otto" else f"{port}.stream"
        self.digest = Digest()
        self.writable, self.answered = asyncio.Event(), asyncio.Event()
        self._to_skip = _LOGIN_ACCEPTED
        self._awaited = self._tail = b""

    async def connect(self, server: Server) -> None:
        await asyncio.get_running_loop().create_connection(lambda: self, "127.0.0.1", server.ports[self.port])

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        self.transport.write(
            soup.packet(soup.LOGIN_REQUEST, soup.LoginRequest(self.login, PASSWORD).encode())
        )
        self.writable.set()

    def pause_writing(self) -> None:
        self.writable.clear()

    def resume_writing(self) -> None:
        self.writable.set()

    def data_received(self, data: bytes) -> None:
        data, self._to_skip = data[self._to_skip :], max(self._to_skip - len(data), 0)
        self.digest.add(data)
        if self._awaited and self._awaited in self._tail + data:
            self._awaited = b""
            self.answered.set()
        self._tail = data[-16:]

    async def ask(self, requests: bytes, last_id: str) -> None:
        self._awaited = last_id.encode()
        self.answered.clear()
        self.transport.write(requests)
        await self.answered.wait()


class Crowd:
    def __init__(self, server: Server, traders: list[str], subscribers: int) -> None:
        self._server = server
        self._flooder, self._deaf = Peer("otto", FLOODER), Peer("depth", FLOODER)
        self._traders = [Peer("otto", each) for each in traders]
        feeds = [Peer(("top", "depth")[index % 2], FLOODER) for index in range(subscribers)]
        self._peers = [self._flooder, self._deaf, *self._traders, *feeds]
        self._flooding = True
        self.round_trips: list[float] = []
        self.memory: list[float] = []
        self.seconds = 0.0

    async def run(self, requests: int) -> None:
        loop = asyncio.get_running_loop()
        for peer in self._peers:
            await peer.connect(self._server)
        await asyncio.sleep(0.1)
        self._deaf.transport.pause_reading()
        work = asyncio.ensure_future(self._work(requests))
        deadline = loop.time() + PATIENCE
        while not (await asyncio.wait([work], timeout=1))[0]:
            for peer in self._peers:
                if peer.transport.is_closing():
                    raise BenchmarkError(f"the server closed a connection to {peer.stream}")
                peer.transport.write(soup.packet(soup.CLIENT_HEARTBEAT))
            if loop.time() > deadline:
                raise BenchmarkError(f"the run had not finished after {PATIENCE} seconds")
        work.result()

    async def _work(self, requests: int) -> None:
        await asyncio.gather(self._flood(requests), *map(self._trade, self._traders, count()))
        self._deaf.transport.resume_reading()
        await asyncio.sleep(3)  # the streams' files are brought up to date each second
        for name in {peer.stream for peer in self._peers}:
            with self._server.file(name).open("rb") as file:
                sent = (await asyncio.to_thread(Digest, iter(lambda: file.read(1 << 20), b""))).value()
            for peer in self._peers:
                while peer.stream == name and peer.digest.value()[0] < sent[0]:
                    await asyncio.sleep(0.1)
                if peer.stream == name and peer.digest.value() != sent:
                    raise BenchmarkError(f"a connection did not receive {name} as it is")

    async def _flood(self, requests: int) -> None:
        *blocks, last = flood(requests)
        began = time.perf_counter()
        for index, block in enumerate(blocks):
            if 10 * index >= len(self.memory) * len(blocks):
                self.memory.append(await asyncio.to_thread(self._server.resident_mib))
            self._flooder.transport.write(block)
            await self._flooder.writable.wait()
        await self._flooder.ask(last, LAST_ID)
        self.seconds = time.perf_counter() - began
        self.memory.append(self._server.resident_mib())
        self._flooding = False

    async def _trade(self, peer: Peer, place: int) -> None:
        await asyncio.sleep(_PAUSE * (1 + place / len(self._traders)))
        for number in count():
            if not self._flooding:
                return
            cl_ord_id = f"order {number:08}"
            began = time.perf_counter()
            await peer.ask(order(peer.login, 2, cl_ord_id, "BS"[(place + number) % 2]), cl_ord_id)
            self.round_trips.append(time.perf_counter() - began)
            await asyncio.sleep(_PAUSE)


def main(
    requests: Annotated[int, typer.Option(min=100_000, max=10_000_000, help="In the flood.")] = 6_000_000,
    connections: Annotated[int, typer.Option(min=10, max=900)] = 200,
) -> None:
    """Runs a crowd beside a client that floods and a subscriber that never reads.

    A fifth of the connections read a feed. The others trade, with 0.2 s
    between orders. The run counts only if every order is answered and every
    connection, the deaf one too once it reads, gets its whole stream.
    """
    subscribers = connections // 5
    traders = [f"T{index}" for index in range(connections - subscribers - 2)]
    print(machine())
    print(f"{len(traders)} traders, {subscribers} subscribers, 1 that never reads, 1 that floods", flush=True)
    try:
        with (
            tempfile.TemporaryDirectory(prefix="bxsim-bench-") as folder,
            serve(Path(folder), [FLOODER, *traders]) as server,
        ):
            crowd = Crowd(server, traders, subscribers)
            uvloop.run(crowd.run(requests))
            behind = server.file("depth.stream").stat().st_size / 2**20
            stored = sum(path.stat().st_size for path in server.data.glob("*/*")) / 2**20
    except BenchmarkError as error:
        raise SystemExit(f"The benchmark failed: {error}") from None
    cuts = [1000 * each for each in quantiles(crowd.round_trips, n=100)]
    print(
        f"  flood    {requests:,} requests in {crowd.seconds:.1f} s, {requests / crowd.seconds:,.0f} a second"
    )
    print(
        f"  traders  {len(crowd.round_trips):,} orders, all answered: median {cuts[49]:.0f} ms, "
        f"99% within {cuts[98]:.0f} ms, the slowest {1000 * max(crowd.round_trips):.0f} ms"
    )
    print(f"  streams  all {connections} received whole; the deaf subscriber's came to {behind:.0f} MiB")
    print(f"  memory   {' '.join(f'{each:.0f}' for each in crowd.memory)} MiB, at each tenth of the flood")
    print(f"  disk     {stored:,.0f} MiB in the data folder")


if __name__ == "__main__":
    typer.run(main)
