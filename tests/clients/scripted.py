"""A SoupBinTCP server that a test drives by hand, for what a sound venue does not do on demand."""

import asyncio
from collections import deque
from decimal import Decimal

from bxsim.clients import Address
from bxsim.protocol import otto, soup

CALL = "XYZ270115C00100000"


class Peer:
    """The server's end of one connection."""

    def __init__(self, reader, writer):
        self.reader, self.writer = reader, writer
        self.framer, self.packets = soup.Framer(), deque()

    async def packet(self):
        async with asyncio.timeout(5):
            while not self.packets:
                data = await self.reader.read(4096)
                assert data, "the client closed the connection"
                self.packets.extend(self.framer.feed(data))
        return self.packets.popleft()

    async def request(self, protocol=otto):
        while (packet := await self.packet()) == soup.CLIENT_HEARTBEAT:
            pass
        assert packet[:1] == soup.UNSEQUENCED
        return protocol.decode(packet[1:])

    def write(self, kind, payload=b""):
        self.writer.write(soup.packet(kind, payload))

    def send(self, *messages):
        for message in messages:
            self.write(soup.SEQUENCED if message.sequenced else soup.UNSEQUENCED, message.encode())

    def admit(self, session="DAY1", sequence=None):
        accepted = soup.LoginAccepted(session, sequence or self.login.sequence)
        self.write(soup.LOGIN_ACCEPTED, accepted.encode())

    async def answer_barrier(self):
        request = await self.request()
        assert isinstance(request, otto.SubscriptionRequest)
        self.send(otto.SubscriptionResponse(timestamp=0, firm_id="BRK1", cl_request_id=request.cl_request_id))

    def close(self):
        self.writer.close()


class Server:
    async def __aenter__(self):
        self.waiting, self.peers, self.clients = asyncio.Queue(), [], []
        self.listener = await asyncio.start_server(self._connected, "127.0.0.1", 0)
        port = self.listener.sockets[0].getsockname()[1]
        self.address = Address(otto=port, sqf=port, top=port, depth=port, http=port)
        return self

    async def __aexit__(self, *exception):
        self.stop()
        for client in self.clients:
            await client.close()

    def _connected(self, reader, writer):
        self.peers.append(Peer(reader, writer))
        self.waiting.put_nowait(self.peers[-1])

    def stop(self):
        self.listener.close()
        for peer in self.peers:
            peer.close()

    def start(self, client):
        self.clients.append(client)
        return asyncio.ensure_future(client.connect())

    async def accept(self):
        peer = await asyncio.wait_for(self.waiting.get(), 5)
        peer.login = soup.LoginRequest.decode((await peer.packet())[1:])
        return peer

    async def connect(self, client, *earlier):
        """Brings an OrderClient up, with the directory as message 1 and the barrier's reply last."""
        connecting = self.start(client)
        peer = await self.accept()
        peer.admit()
        peer.send(directory(7), *earlier)
        await peer.answer_barrier()
        await connecting
        return peer


def directory(instrument_id, strike="100", tradable="Y"):
    return otto.InstrumentDirectory(
        timestamp=0, product_id=1, product_name="XYZ", instrument_id=instrument_id, expir_year=27,
        expir_month=1, expir_day=15, strike_price=Decimal(strike), option_type="C", contract_size=100,
        mpv="E", security_symbol="XYZ", tradable=tradable,
    )  # fmt: skip


def accepted(request, order_id=1):
    return otto.OrderAcceptedShort(
        timestamp=0, firm_id=request.firm_id, instrument_id=request.instrument_id, order_id=order_id,
        cl_ord_id=request.cl_ord_id, side=request.side, price=request.price, quantity=request.quantity,
    )  # fmt: skip


def event(timestamp):
    return otto.SystemEvent(timestamp=timestamp, event_code="S")
