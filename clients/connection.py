"""One logged-in SoupBinTCP connection: framing, heartbeats and the ways in which it ends."""

import asyncio
import contextlib
import os
from collections import deque
from typing import Self

from bxsim.clients.errors import ConnectionFailed, LoginRejected, NoReply, ProtocolError, SessionEnded
from bxsim.protocol import soup

LOGOUT_WAIT = 1.0  # seconds


def cannot_connect(where: str, error: OSError) -> ConnectionFailed:
    if isinstance(error, TimeoutError):
        return ConnectionFailed(f"cannot connect to {where}: timed out")
    cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror or str(error)
    hint = "; is `bxsim serve` running there?" if isinstance(error, ConnectionRefusedError) else ""
    return ConnectionFailed(f"cannot connect to {where}: {cause.lower()}{hint}")


async def open_streams(
    host: str, port: int, timeout: float
) -> tuple[asyncio.StreamReader, asyncio.StreamWriter]:
    try:
        async with asyncio.timeout(timeout):
            return await asyncio.open_connection(host, port)
    except OSError as error:
        raise cannot_connect(f"{host}:{port}", error) from None


async def wait_for_close(reader: asyncio.StreamReader) -> None:
    """Drops what comes until the server closes, or until LOGOUT_WAIT has passed."""
    with contextlib.suppress(OSError):
        async with asyncio.timeout(LOGOUT_WAIT):
            while await reader.read(1 << 16):
                pass


class Connection:
    accepted: soup.LoginAccepted

    def __init__(
        self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, where: str, silence: float
    ) -> None:
        self.where = where
        self._reader = reader
        self._writer = writer
        self._silence = silence
        self._loop = asyncio.get_running_loop()
        self._framer = soup.Framer()
        self._packets: deque[bytes] = deque()
        self._debug = ""  # the text of the last packet, if that was a Debug packet
        self._last_sent = self._loop.time()
        self._heartbeat: asyncio.TimerHandle | None = None

    @classmethod
    async def open(
        cls, host: str, port: int, login: soup.LoginRequest, timeout: float, heartbeat: float, silence: float
    ) -> Self:
        request = soup.packet(soup.LOGIN_REQUEST, login.encode())
        reader, writer = await open_streams(host, port, timeout)
        self = cls(reader, writer, f"{host}:{port}", silence)
        try:
            self.write(request)
            self.accepted = await self._login_reply(login, timeout)
        except BaseException:
            self.abort()
            raise
        self._beat(heartbeat)
        return self

    async def _login_reply(self, login: soup.LoginRequest, timeout: float) -> soup.LoginAccepted:
        try:
            kind, payload = await self.read(timeout)
        except NoReply:
            raise ConnectionFailed(f"{self.where} did not answer the login within {timeout:g} s") from None
        if kind == soup.LOGIN_REJECTED:
            cause = {
                soup.NOT_AUTHORIZED: "not authorized; check the username and password",
                soup.SESSION_NOT_AVAILABLE: "the session is not available",
            }.get(payload, f"code {payload!r}")
            text = f"{self.where} rejected the login of {login.username}: {cause}"
            raise LoginRejected(text, payload.decode("latin-1"))
        if kind == soup.LOGIN_ACCEPTED:
            with contextlib.suppress(soup.DecodeError):
                return soup.LoginAccepted.decode(payload)
        raise ProtocolError(f"{self.where} did not answer the login in SoupBinTCP; is it the right port?")

    def _beat(self, interval: float) -> None:
        if self._loop.time() - self._last_sent >= interval * 0.99:  # a timer may fire a little early
            self.write(soup.packet(soup.CLIENT_HEARTBEAT))
        self._heartbeat = self._loop.call_at(self._last_sent + interval, self._beat, interval)

    def write(self, packet: bytes) -> None:
        """Never raises: it is the reader that reports a dead connection."""
        self._last_sent = self._loop.time()
        if not self._writer.is_closing():
            self._writer.write(packet)

    async def drain(self) -> None:
        with contextlib.suppress(OSError):
            await self._writer.drain()

    async def read(self, timeout: float | None = None) -> tuple[bytes, bytes]:
        """The type and payload of the next packet that is not a heartbeat or Debug text."""
        deadline = None if timeout is None else self._loop.time() + timeout
        while True:
            while not self._packets:
                try:
                    async with asyncio.timeout_at(deadline):
                        self._packets.extend(self._framer.feed(await self._receive()))
                except TimeoutError:
                    raise NoReply(f"{self.where} sent no message for {timeout:g} s") from None
            packet = self._packets.popleft()
            kind, payload = packet[:1], packet[1:]
            self._debug = ""
            if kind == soup.DEBUG:
                self._debug = "".join(chr(byte) if 32 <= byte < 127 else " " for byte in payload).strip()
            elif kind == soup.END_OF_SESSION:
                raise SessionEnded(f"{self.where} ended the session")
            elif kind != soup.SERVER_HEARTBEAT:
                return kind, payload

    async def _receive(self) -> bytes:
        try:
            async with asyncio.timeout(self._silence):
                data = await self._reader.read(1 << 16)
        except TimeoutError:
            raise ConnectionFailed(f"{self.where} sent no heartbeat for {self._silence:g} s") from None
        except OSError:
            data = b""
        if data:
            return data
        if self._debug:
            raise ProtocolError(f"{self.where} closed the connection: {self._debug}")
        raise ConnectionFailed(f"{self.where} closed the connection")

    async def log_out(self) -> None:
        """Waits for the server to close, so that the logout is not overtaken by the caller's next step."""
        try:
            if self._heartbeat:
                self._heartbeat.cancel()
            if not self._writer.is_closing():
                self.write(soup.packet(soup.LOGOUT))
                await wait_for_close(self._reader)
        finally:
            self.abort()

    def abort(self) -> None:
        if self._heartbeat:
            self._heartbeat.cancel()
        self._writer.transport.abort()
