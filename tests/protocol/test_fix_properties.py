"""Two endpoints on a bad line, and bytes that no engine would send."""

import random
from collections import Counter
from contextlib import suppress

import pytest

from bxsim.protocol import fix
from bxsim.protocol.fields import DecodeError
from bxsim.protocol.fix.dialect import DROP, ORDERS
from bxsim.protocol.fix.endpoint import Endpoint
from bxsim.protocol.fix.events import Application, Disconnect, Rejected
from bxsim.protocol.fix.framing import Framer
from tests.protocol.fix_messages import ORDER, REPORT, TIME, again, bars, framed, message, soh


class Line:
    def __init__(self, seed=0):
        self.chance = random.Random(seed)
        self.ends = [Endpoint("BRKR"), Endpoint("NSDQ", "BRKR", initiator=False)]
        self.sent, self.received = ([], []), ([], [])
        self.seen = Counter()
        self.now = 0.0
        self.faults = 0.0
        self.connect()

    def connect(self, **options):
        self.in_flight = [b"", b""]
        for end in self.ends:
            end.connect(self.now, heartbeat=2, **options)

    def send(self, side):
        name = b"%d" % len(self.sent[side])
        self.sent[side].append(name)
        self.ends[side].send(soh((f"35=D|{ORDER}", f"35=8|{REPORT}")[side]) + b"1=%b\x01" % name)

    def spoil(self, raw):
        if self.chance.random() >= self.faults:
            return raw
        at = self.chance.randrange(len(raw))
        changed = raw[:at] + bytes([raw[at] ^ self.chance.randrange(1, 256)]) + raw[at + 1 :]
        return self.chance.choice([b"", b"", raw * 2, raw[:at], changed, b"junk" + raw])

    def step(self):
        self.now += 0.25
        for side, end in enumerate(self.ends):
            arriving = self.in_flight[side]
            size = self.chance.randrange(2000) if self.faults else len(arriving)
            self.in_flight[side] = arriving[size:]
            events = end.receive(arriving[:size], self.now) + end.tick(self.now)
            self.seen.update(type(event) for event in events)
            self.received[1 - side].extend(each.fields[1] for each in events if isinstance(each, Application))
            written = Framer().feed(end.outgoing(self.now, TIME.encode()))
            self.in_flight[1 - side] += b"".join(map(self.spoil, written))
            if any(isinstance(event, Disconnect) for event in events):
                self.connect()

    def settle(self, steps=120):
        self.faults = 0
        for _ in range(steps):
            self.step()


@pytest.mark.parametrize("seed", range(25))
def test_every_application_message_arrives_once_and_in_order(seed):
    line = Line(seed)
    line.faults = (0.02, 0.1, 0.3)[seed % 3]
    for _ in range(300):
        for side in line.chance.choices((0, 1), k=line.chance.randrange(3)):
            line.send(side)
        if line.chance.random() < 0.02:
            line.connect()
        line.step()
    line.settle()
    assert line.received == line.sent
    assert all(end.logged_on for end in line.ends)
    assert not line.seen[Rejected]


def test_more_than_can_wait_behind_a_gap_still_arrives():
    line = Line()
    line.settle(3)
    line.send(0)
    line.ends[0].outgoing(line.now, TIME.encode())
    for _ in range(1500):
        line.send(0)
    line.settle(3)
    assert line.received == line.sent
    assert not line.seen[Disconnect]


def test_an_endpoint_resets_logs_out_and_keeps_its_numbers():
    line = Line()
    line.send(0)
    line.settle(3)
    line.connect(reset=True)
    line.settle(3)
    client, server = line.ends
    client.logout(line.now)
    assert server.receive(client.outgoing(line.now, TIME.encode()), line.now)[-1].orderly
    assert client.receive(server.outgoing(line.now, TIME.encode()), line.now)[-1].orderly
    client.disconnected()
    assert (client.next_expected, client.next_outgoing, line.received[0]) == (3, 3, [b"0"])


def test_an_accepting_endpoint_refuses_a_stranger():
    server = Line().ends[1]
    events = server.receive(message("A", 1, "98=0|108=30|", sender="WHO"), 0)
    assert events[1:] == [Disconnect("SenderCompID (49) 'WHO' is unknown")]
    assert server.outgoing(0, TIME.encode()) == b""


VALUES = ["", "0", "1", "2", "-1", "Y", "N", "9" * 10, "2147483647", "9" * 5000, "\xff", "=", "A", "4", TIME]
TAGS = [7, 8, 9, 10, 16, 34, 35, 36, 43, 49, 52, 56, 95, 96, 98, 108, 112, 122, 123, 141, 554, 0, "x", 10**12]
BODIES = {"A": "98=0|108=1|", "0": "", "1": "112=a|", "2": "7=1|16=0|", "4": "36=4|123=Y|", "5": ""}
BODIES |= {"D": ORDER, "G": ORDER + "41=a|", "8": REPORT, "3": "45=1|", "j": "372=8|380=3|"}


def mutant(chance, number):
    """Mostly with a right length and checksum, so that it reaches the session."""
    msg_type = chance.choice(list(BODIES))
    raw = chance.choice([message, message, again])(msg_type, number, BODIES[msg_type])
    if chance.random() < 0.1:
        at = chance.randrange(len(raw))
        return raw[:at] + chance.randbytes(chance.randrange(20)) + raw[at + chance.randrange(3) :]
    fields = bars(raw).split("|")[2:-2]
    for _ in range(chance.randrange(3)):
        at = chance.randrange(1, len(fields) + 1)
        tag = fields[at].split("=")[0] if at < len(fields) and chance.random() < 0.5 else chance.choice(TAGS)
        fields[at : at + chance.randrange(2)] = [f"{tag}={chance.choice(VALUES)}"] * chance.choice(
            (0, 1, 1, 2)
        )
    return framed("|".join(fields) + "|")


@pytest.mark.parametrize("dialect", [ORDERS, DROP], ids=["orders", "drop"])
@pytest.mark.parametrize("initiator", [False, True])
def test_random_and_mutated_bytes_give_no_traceback_and_only_readable_answers(dialect, initiator):
    chance = random.Random(2)
    answers = Counter()
    for _ in range(150):
        end = Endpoint("NSDQ", "BRKR", dialect, initiator=initiator)
        end.connect(0, heartbeat=1)
        for now in range(8):
            raw = mutant(chance, end.next_expected + chance.choice((0, 0, 0, 0, 1, 2, -1)))
            if now == 0 and chance.random() < 0.8:
                raw = message("A", 1, BODIES["A"])
            for event in end.receive(raw, now) + end.tick(now):
                assert getattr(event, "reason", "").isprintable()
            for answer in Framer().feed(end.outgoing(now, TIME.encode())):
                answers[fix.decode(answer).msg_type] += 1
            for data in (raw, chance.randbytes(30), *(found for _, found in fix.log_messages([raw]))):
                with suppress(DecodeError):
                    assert fix.decode(data).render().isprintable()
    assert set("A012345") <= set(answers)
