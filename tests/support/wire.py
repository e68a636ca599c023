"""A bare SoupBinTCP connection to any port."""

import asyncio
import itertools

from bxsim.protocol import cti, depth, otto, soup, sqf, top

DECODERS = {"otto": otto.decode, "sqf": sqf.decode, "top": top.decode, "depth": depth.decode}
DECODERS |= {"top_glimpse": top.decode, "depth_glimpse": depth.decode, "cti": cti.decode}
TIMEOUT = 10  # only a failing test waits this long
MARKS = itertools.count(1)


class Wire:
    """A connection with no help: it sends what it is given, and no heartbeats."""

    def __init__(self, port_name, reader, writer):
        self.port_name = port_name
        self.decode = DECODERS.get(port_name)
        self.reader, self.writer = reader, writer
        self.accepted = None
        self.credentials = None
        self.sequence = None  # of the next sequenced message

    def send(self, *messages):
        """Messages, or their bytes, each as Unsequenced Data."""
        payloads = [each if isinstance(each, bytes) else each.encode() for each in messages]
        self.writer.write(b"".join(soup.packet(soup.UNSEQUENCED, each) for each in payloads))

    async def packet(self):
        """The next packet that is no heartbeat, type byte first. Empty at the end of the connection."""
        try:
            async with asyncio.timeout(TIMEOUT):
                while True:
                    length = int.from_bytes(await self.reader.readexactly(2))
                    packet = await self.reader.readexactly(length)
                    if packet != soup.SERVER_HEARTBEAT:
                        return packet
        except asyncio.IncompleteReadError:
            return b""

    async def receive(self):
        packet = await self.packet()
        assert packet[:1] in (soup.SEQUENCED, soup.UNSEQUENCED), packet
        if packet[:1] == soup.SEQUENCED and self.sequence is not None:
            self.sequence += 1
        return self.decode(packet[1:])

    async def take(self, count):
        return [await self.receive() for _ in range(count)]

    async def ask(self, *messages):
        """Sends requests, and gives all that has come by the time they are answered."""
        self.send(*messages)
        return await self.heard()

    async def heard(self):
        """All that the server has for this connection so far, so that a test can say "and nothing else"."""
        if self.port_name in ("top", "depth", "cti"):
            return await self.take(await self._next_new_message() - self.sequence)
        # The end is marked by a request that is refused and changes nothing. On OTTO it takes a number.
        mark = b"MARK%08d" % next(MARKS)
        self.send(b"MMARK" + mark.ljust(16) if self.port_name == "otto" else b"AC" + mark)
        messages = []
        while mark not in (encoded := (message := await self.receive()).encode()):
            if b"MARK" not in encoded:  # a mirrored connection's
                messages.append(message)
        return messages

    async def until_closed(self):
        """The packets that come before the server closes the connection."""
        packets = []
        while packet := await self.packet():
            packets.append(packet)
        return packets

    async def log_out(self):
        """Returns once the server knows that the connection has ended."""
        self.writer.write(soup.packet(soup.LOGOUT))
        await self.until_closed()
        self.close()

    async def _next_new_message(self):
        probe = Wire(self.port_name, *await asyncio.open_connection(*self.writer.get_extra_info("peername")))
        await probe.log_in(*self.credentials, sequence=0)
        probe.close()
        return probe.sequence

    async def log_in(self, username, password="secret", **request):
        self.writer.write(
            soup.packet(soup.LOGIN_REQUEST, soup.LoginRequest(username, password, **request).encode())
        )
        packet = await self.packet()
        assert packet[:1] == soup.LOGIN_ACCEPTED, packet
        self.accepted = soup.LoginAccepted.decode(packet[1:])
        self.credentials, self.sequence = (username, password), self.accepted.sequence

    def close(self):
        self.writer.close()
