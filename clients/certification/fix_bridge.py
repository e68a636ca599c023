"""The FIX port that the program connects to. It holds requests, and loses, repeats and cuts what passes.

The bridge has a session with the program and another with the venue, so that it can number messages of its
own. Both use the session layer that the venue uses.
"""

import asyncio
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from typing import Final, NamedTuple

from bxsim.clients.certification.graded_venue import HOST, USER
from bxsim.clients.certification.proxy import chunks, hang_up, part_of, write
from bxsim.clients.certification.transcript import Source, Transcript
from bxsim.protocol import fix
from bxsim.protocol.fix import events, tags
from bxsim.protocol.fix.dialect import EXCHANGE_COMP_ID
from bxsim.protocol.fix.encoding import Envelope, timestamp
from bxsim.protocol.fix.endpoint import Endpoint
from bxsim.protocol.fix.framing import Framer, Garbled
from bxsim.protocol.fix.parsing import Fields, integer, parse

Chooser = Callable[[Fields], bool]

_ENVELOPE: Final = (8, 9, 10, 34, 35, 43, 49, 52, 56, 97, 122)
_ORDER_ENTRY: Final = (b"D", b"F", b"G")
_TICK: Final = 0.1  # seconds
_HEARTBEATS_SHOWN: Final = 3  # of each side


@dataclass(eq=False)
class FixRequest:
    bridge: "FixBridge"
    channel: str
    message: fix.Message
    fields: Fields
    body: bytes
    released: bool = False

    @property
    def name(self) -> str:
        return self.message.name

    def render(self) -> str:
        return self.message.render()

    def release(self) -> None:
        if not self.released:
            self.released = True
            self.bridge.forward(self)


class Report(NamedTuple):
    """An application message of the venue's, with its number in the program's session."""

    number: int
    fields: Fields
    body: bytes


class FixBridge:
    def __init__(self, transcript: Transcript) -> None:
        self.requests: deque[FixRequest] = deque()  # held for the grader
        self.forwarded: list[FixRequest] = []
        self.reports: list[Report] = []
        self.heard: list[Fields] = []  # from the program, in or out of sequence
        self.connections = self.logons = 0
        self.interval = 0  # the program's HeartBtInt
        self.logged_out = False
        # Each of these acts on the first message that it chooses, and then that message's number is set.
        self.lose_request: Chooser | None = None
        self.lose_report: Chooser | None = None
        self.stop_at: Chooser | None = None
        self.lost_request = self.lost_report = self.stopped_at = 0
        self.admitting = asyncio.Event()
        self.admitting.set()
        self._transcript = transcript
        self._program = Endpoint(EXCHANGE_COMP_ID, USER, initiator=False)
        self._venue = Endpoint(USER)
        self._to_program: asyncio.StreamWriter | None = None
        self._withheld = b""
        self._written = 0.0
        self._heartbeats = {"program": 0, "exchange": 0}
        self._listener: asyncio.Server | None = None
        self._tasks: list[asyncio.Task[None]] = []
        self._writers: list[asyncio.StreamWriter] = []

    @property
    def live(self) -> bool:
        return self._program.logged_on

    @property
    def _channel(self) -> str:
        return f"fix {self.connections}"

    async def connect(self, venue_port: int) -> None:
        reader, self._to_venue = await asyncio.open_connection(HOST, venue_port)
        self._writers.append(self._to_venue)
        self._venue.connect(time.monotonic())
        self._flush_venue()
        self._tasks += [asyncio.create_task(self._read_venue(reader)), asyncio.create_task(self._beat())]

    async def listen(self, port: int) -> int:
        self._listener = await asyncio.start_server(self._accept, HOST, port)
        return int(self._listener.sockets[0].getsockname()[1])

    async def close(self) -> None:
        if self._listener:
            self._listener.close()
        for task in self._tasks:
            task.cancel()
        for writer in self._writers:
            writer.transport.abort()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    def forward(self, request: FixRequest) -> None:
        self.forwarded.append(request)
        self._venue.send(request.body)
        self._flush_venue()

    def send(self, body: bytes) -> int:
        """Gives the message's number."""
        number = self._program.send(body)
        self._flush()
        return number

    def repeat(self, report: Report) -> None:
        self._deliver(Envelope(EXCHANGE_COMP_ID, USER).frame_again(report.body, report.number, _now()))

    def cut(self, share: float) -> None:
        """Ends the connection after this share of the withheld message, and admits no new one yet."""
        self.admitting.clear()
        if self._to_program:
            write(self._to_program, part_of(self._withheld, share))
        self._disconnect()

    def _disconnect(self) -> None:
        if self._to_program:
            hang_up(self._to_program)
        self._to_program, self._withheld = None, b""
        self._program.disconnected()
        self._transcript.wake()

    # The venue's side.

    async def _read_venue(self, reader: asyncio.StreamReader) -> None:
        async for data in chunks(reader):
            for event in self._venue.receive(data, time.monotonic()):
                if isinstance(event, events.Application):
                    body = _body(event.raw)
                    self.reports.append(Report(self.send(body), event.fields, body))
                    self._transcript.wake()
            self._flush_venue()
        self._transcript.fault("The grader lost its FIX connection to the venue, which is no fault of yours.")

    def _flush_venue(self) -> None:
        write(self._to_venue, self._venue.outgoing(time.monotonic(), _now()))

    async def _beat(self) -> None:
        """The program's silence is for a check to judge, so its session's own timers do not run."""
        while True:
            await asyncio.sleep(_TICK)
            self._venue.tick(now := time.monotonic())
            self._flush_venue()
            if self.live and self.interval and now - self._written >= self.interval - _TICK:
                self.send(fix.encode(tags.HEARTBEAT))

    # The program's side.

    def _accept(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        self._writers.append(writer)
        self._tasks.append(asyncio.create_task(self._serve(reader, writer)))

    async def _serve(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        await self.admitting.wait()
        if self.live:
            self._transcript.note("refuses a second connection, as the exchange does")
            writer.close()
            return
        self._disconnect()
        self._to_program, framer = writer, Framer()
        self.connections += 1
        self._program.connect(time.monotonic())
        self._transcript.add("program", self._channel, "connects")
        async for data in chunks(reader):
            for message in framer.feed(data):
                if self._to_program is writer:
                    self._from_program(message)
        if self._to_program is writer:
            self._transcript.add("program", self._channel, "closes the connection")
            self._disconnect()
        writer.close()

    def _from_program(self, raw: bytes | Garbled) -> None:
        if isinstance(raw, Garbled):
            self._transcript.fault(f"The program sent what is not a FIX message: {raw.reason}.")
            return
        fields = parse(raw)
        self._transcript.passwords |= {fields[tag].decode("latin-1") for tag in tags.SECRETS if tag in fields}
        if self.lose_request and self.lose_request(fields):
            self.lose_request, self.lost_request = None, _number(fields)
            self._transcript.note(f"loses {fix.decode(raw).render()}")
            return
        self.heard.append(fields)
        happened = self._program.receive(raw, time.monotonic())
        if not any(
            isinstance(each, events.Application) and each.number == _number(fields) for each in happened
        ):
            self._show("program", raw, fields)
        for event in happened:
            self._act(event, fields)
        self._flush()
        if any(isinstance(each, events.Disconnect) for each in happened):
            self._disconnect()
        self._transcript.wake()

    def _act(self, event: events.Event, cause: Fields) -> None:
        msg_type = cause[tags.MSG_TYPE]
        match event:
            case events.Application(raw=raw):
                self.requests.append(
                    FixRequest(self, self._channel, fix.decode(raw), event.fields, _body(raw))
                )
            case events.LoggedOn():
                self.logons += 1
                self.interval, self.logged_out = event.heartbeat, False
            case events.Rejected() if msg_type in _ORDER_ENTRY or msg_type in tags.SESSION_LEVEL:
                self._transcript.fault(f"The program sent a message that cannot be read: {event.reason}.")
            case events.Disconnect(orderly=True):
                self.logged_out = True
            case events.Disconnect():
                self._transcript.fault(f"The exchange closed the connection for a fault: {event.reason}.")

    def _flush(self) -> None:
        for raw in Framer().feed(self._program.outgoing(time.monotonic(), _now())):
            assert isinstance(raw, bytes)
            fields, self._written = parse(raw), time.monotonic()
            if self.lose_report and self.lose_report(fields):
                self.lose_report, self.lost_report = None, _number(fields)
                self._transcript.note(f"loses {fix.decode(raw).render()}")
            elif self.stop_at and self.stop_at(fields):
                self.stop_at, self.stopped_at, self._withheld = None, _number(fields), raw
            else:
                self._deliver(raw)

    def _deliver(self, raw: bytes) -> None:
        if self._to_program and not self._withheld:
            self._show("exchange", raw, parse(raw))
            write(self._to_program, raw)

    def _show(self, source: Source, raw: bytes, fields: Fields) -> None:
        if fields[tags.MSG_TYPE] == tags.HEARTBEAT and tags.TEST_REQ_ID not in fields:
            self._heartbeats[source] += 1
            if self._heartbeats[source] > _HEARTBEATS_SHOWN:
                return
        self._transcript.add(source, self._channel, fix.decode(raw).render())


def _now() -> bytes:
    return timestamp(time.time_ns())


def _number(fields: Fields) -> int:
    return integer(fields.get(tags.MSG_SEQ_NUM, b""))


def _body(raw: bytes) -> bytes:
    every: list[tuple[int, bytes]] = []
    msg_type = parse(raw, None, every)[tags.MSG_TYPE]
    return fix.encode(msg_type, [(tag, value) for tag, value in every if tag not in _ENVELOPE])
