"""A client that follows the fix script, with quirks as those of programs.py have them."""

import asyncio
import itertools
import time
from collections import Counter, deque

from bxsim.protocol import fix
from bxsim.protocol.fix.encoding import Envelope, timestamp
from bxsim.protocol.fix.framing import Framer
from bxsim.protocol.fix.parsing import parse
from tests.certification.programs import HEARTBEAT, Program

CALL, PUT, BUY, SELL = 1, 0, 1, 2


class Fix(Program):
    port = "BXSIM_FIX_PORT"

    def write(self, kind, fields, again=0):
        body, now = fix.encode(kind, fields.items()), timestamp(time.time_ns())
        flagged = again and not (kind == "D" and self.has("resends with no flag"))
        data = (self.envelope.frame_again if flagged else self.envelope.frame)(
            body, again or self.next_out, now
        )
        if not again:
            self.sent[self.next_out] = kind, fields
            self.next_out += 1
        if not self.writer.is_closing():
            self.writer.write(self.pick(data, "wrong checksum", data.replace(b"98=0", b"98=1")))

    async def connect(self, reset=None):
        self.reader, self.writer = await self.dial()
        self.framer, self.unread, self.asked = Framer(), deque(), False
        self.write("A", {98: 0, 108: 1, 141: reset, 554: "Prod#S3cr3"})

    async def reconnect(self):
        if self.has("resets its numbers") or self.has("starts again at 1"):
            self.sequence = self.next_out = 1
        await self.connect(self.has("resets its numbers") or None)
        if self.has("resends under a new number"):
            self.write("D", {97: "Y", **self.last})
        if self.has("resends with a new id"):
            self.buy(9, "1.00")

    async def read(self):
        """The next report. It keeps nothing beyond a gap, since it asks for all that follows."""
        while True:
            while not self.unread:
                if data := await self.reader.read(1 << 16):
                    self.unread += map(parse, self.framer.feed(data))
                elif self.reconnects:
                    self.reconnects -= 1
                    await self.reconnect()
                else:
                    await asyncio.Event().wait()
            message = self.unread.popleft()
            if self.in_sequence(message) and message[35] == b"8":
                return message

    def in_sequence(self, message):
        number, kind = int(message[34]), message[35]
        if kind == b"1" and self.has("rejects a message"):
            self.write("3", {45: number, 58: "Invalid tag number"})
        if kind == b"1" and number >= self.sequence and not self.has("ignores test requests"):
            self.write("0", {112: message[112]})
        if kind == b"2":
            for lost in range(int(message[7]), self.next_out):
                again = self.sent[lost][0] == "D" and not self.has("fills over its order")
                self.write(*self.sent[lost] if again else ("4", {123: "Y", 36: lost + 1}), again=lost)
        if number < self.sequence:
            if self.has("logs out on a duplicate"):
                self.write("5", {})
            return self.has("counts duplicates")
        if number > self.sequence and not self.has("skips gaps"):
            if not self.asked:
                self.write("2", {7: self.sequence, 16: 0})
            self.asked = True
            return False
        self.sequence, self.asked = int(message.get(36, number + 1)), False
        return True

    async def wait(self, *exec_types):
        while True:
            report = await self.read()
            if report[150] in b"12":
                self.positions[int(report[201])] += int(report[32]) * (1 if int(report[54]) == BUY else -1)
                self.routed += int(report[32]) * (report[9730] == b"10")
            if report[150].decode() in exec_types and int(report[11]) == self.last[11]:
                return report

    def request(self, kind, fields):
        self.last = fields | {11: next(self.numbers)}
        self.write(kind, self.last)
        return self.last

    def buy(self, quantity, price, right=CALL, side=BUY, more=()):
        series = {55: "XYZ", 200: "202701", 205: "15", 201: right, 202: "100.000"}
        terms = {
            54: side,
            38: quantity,
            40: 2 if price else 1,
            44: price,
            77: self.pick("O", "no OpenClose", "O" if price else None),
        }
        return self.request("D", series | terms | dict(more))

    async def ended(self, *terms, **more):
        self.buy(*terms, **more)
        return await self.wait("2", "4", "8")

    async def idle(self):
        await asyncio.sleep(HEARTBEAT)
        if not self.has("no heartbeats"):
            self.write("0", {})

    async def follow(self):
        self.envelope = Envelope(self.env["BXSIM_SENDER_COMP_ID"], self.pick("NSDQ", "wrong target", "INET"))
        self.next_out, self.sent, self.numbers, self.reconnects = 1, {}, itertools.count(1), 1
        self.positions, self.routed, ended = Counter(), 0, self.ended
        await self.connect()
        if self.has("asks for status"):
            self.write("H", {11: "0", 55: "XYZ", 54: BUY})
        first = self.buy(10, "1.00")
        await self.wait("0")
        await self.idle()
        executed = int((await self.wait("1"))[32])
        await ended(executed, "2.00", PUT)
        second = self.request("G", first | {41: first[11], 38: executed + 8, 44: "1.01"})
        await self.wait("5")
        self.request("F", second | {41: second[11]})
        await self.wait("4")

        await ended(2, None)
        await ended(5, "1.05", more={59: 3})
        await ended(6, "1.05", more={59: 4})
        await ended(5, "1.1", more={59: 3, 110: 3})
        await ended(4, "1.1", more={59: 3, 18: "f"})
        await ended(1, ".8", more={59: 1})
        await ended(1, ".9", more={76: "SRCH"})
        await ended(7, "1.08", more={76: self.pick("SEEK", "seek as dnr", None)})
        await ended(self.routed, "2.00", PUT)
        await ended(12, "1.05", side=SELL)

        await ended(11, "5.00")
        await ended(11 - int((await ended(11, "1.00"))[14]), "1.00")
        await ended(3, "1.10")
        if self.has("forgets the last order"):
            return
        last = self.buy(9, "1.00")
        await self.wait("1")
        self.request("F", last | {41: last[11]})
        await self.wait("4")
        for right in (CALL, PUT):
            await ended(self.positions[right], None, right, SELL)
        self.writer.close() if self.has("no logout") else self.write("5", {})
