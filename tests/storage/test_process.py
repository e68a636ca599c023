"""A server in a process of its own: killed under load, run under other hash seeds, and stopped early."""

import asyncio
import itertools
import random
import signal
from collections import Counter
from contextlib import suppress

from bxsim.exchange.day import inputs
from bxsim.exchange.storage.journal import Journal, JournalReader
from bxsim.protocol import otto, soup
from tests.support import mixed_day
from tests.support.child_process import PATIENCE, Child, until
from tests.support.commands import BXSIM, bxsim
from tests.support.data_folders import contents, latest, whole_stream
from tests.support.otto_messages import order
from tests.support.random_requests import SERIES, Flow

KILLS = 5
ORDERS = 700  # new ones from each broker before each kill
ANSWERS = {otto.OrderAcceptedShort.code, otto.Reject.code}


class Listener:
    """Keeps every sequenced packet of one stream, and resumes at its next number."""

    def __init__(self, port, username):
        self.port, self.username = port, username
        self.packets = []
        self.session = ""

    async def connect(self, venue):
        sequence = len(self.packets) + 1
        self.wire = await venue.connect(self.port, self.username, sequence, session=self.session)
        assert self.wire.sequence == sequence
        self.session = self.wire.accepted.session

    async def read(self, heard):
        framer = soup.Framer()
        with suppress(ConnectionError):
            while data := await self.wire.reader.read(1 << 12):
                self.packets += [each for each in framer.feed(data) if each[:1] == soup.SEQUENCED]
                heard(len(data))

    def answered(self):
        return Counter(otto.decode(each[1:]).cl_ord_id for each in self.packets if each[1:2] in ANSWERS)


async def send_in_bursts(wire, messages, chance):
    while messages and not wire.writer.is_closing():
        count = chance.randint(1, 60)
        wire.send(*messages[:count])
        messages = messages[count:]
        await asyncio.sleep(0)


async def test_sigkill_under_load_loses_and_doubles_nothing(tmp_path):
    chance = random.Random(6)
    flow = Flow(chance)
    brokers = {"BRK1": Listener("otto", "BROKER"), "BRK2": Listener("otto", "OTHER")}
    maker = Listener("sqf", "MAKER")
    listeners = [*brokers.values(), maker, Listener("top", "OTHER"), Listener("depth", "OTHER")]
    sent = {firm: [] for firm in brokers}
    left_unanswered = 0

    for _ in range(KILLS):
        async with Child(tmp_path, "running", **mixed_day.TABLES) as venue:
            for each in listeners:
                await each.connect(venue)
            load = [send_in_bursts(maker.wire, [flow.sqf_request() for _ in range(200)], chance)]
            for firm, broker in brokers.items():
                for number in range(len(sent[firm]), len(sent[firm]) + ORDERS):
                    terms = (chance.choice("BS"), chance.randint(1, 20), flow.price(), firm)
                    sent[firm].append(order(number, *terms, chance.choice(SERIES)))
                answered = broker.answered()
                resent = [each.encode() for each in sent[firm] if each.cl_ord_id not in answered]
                load.append(send_in_bursts(broker.wire, resent, chance))
            fuse = chance.randint(1, 250_000)

            def heard(size):
                nonlocal fuse
                fuse -= size
                if fuse <= 0:
                    venue.process.kill()

            async with asyncio.timeout(PATIENCE):
                await asyncio.gather(*load, *(each.read(heard) for each in listeners))
            assert venue.process.wait() == -signal.SIGKILL
            left_unanswered += sum(len(sent[firm]) - len(each.answered()) for firm, each in brokers.items())
    assert left_unanswered

    async with Child(tmp_path, "running", **mixed_day.TABLES) as venue:
        for firm, broker in brokers.items():
            await (await venue.connect("otto", broker.username)).ask(*sent[firm])
        for each in listeners:
            received, each.packets = each.packets, await whole_stream(venue, each.port, each.username)
            assert received == each.packets[: len(received)]
        assert venue.stop() == 0
    for firm, broker in brokers.items():
        answers = broker.answered()
        assert [answers[each.cl_ord_id] for each in sent[firm]] == [1] * KILLS * ORDERS
    assert "Traceback" not in venue.log()
    assert bxsim("replay", venue.data).exit_code == 0


async def test_a_mixed_day_is_the_same_under_any_hash_seed(tmp_path, monkeypatch):
    async def run(seed):
        monkeypatch.setattr("tests.support.wire.MARKS", itertools.count(1))
        child = Child(tmp_path / seed, environment={"PYTHONHASHSEED": seed}, **mixed_day.TABLES)
        async with child as venue:
            await mixed_day.play(venue)
            await venue.advance(days=1)
            assert venue.stop() == 0
        return child

    first, second = await run("1"), await run("2")
    assert contents(first.data, "*.stream") == contents(second.data, "*.stream")
    kinds = Counter(type(each.input) for each in JournalReader(next(first.data.glob("000001-*/journal"))))
    assert kinds[inputs.TimerDue] > 10 and kinds[inputs.MultiTriggerPurge] > 0

    environment = {**first.environment, "PYTHONHASHSEED": "3"}
    replay = await asyncio.create_subprocess_exec(
        *BXSIM, "replay", first.data, env=environment, stdout=asyncio.subprocess.PIPE
    )
    output, _ = await replay.communicate()
    assert (replay.returncode, output.count(b": identical: ")) == (0, 2)


async def test_a_signal_ends_a_recovery_and_leaves_the_files_alone(site, tmp_path):
    await site.start()
    await site.stop()
    path = latest(site.data)
    writer = Journal(path, path.stat().st_size, False)
    for _ in range(100_000):
        writer.append(35_000 * 10**9, inputs.StaffPurge("MM1", ""), False)
    writer.write()
    writer.close()
    child = Child(tmp_path / "child")
    before = contents(site.data.rename(child.data))
    child.ready_file.write_text("left by a server that was killed")
    child.launch()
    try:
        await until(lambda: not child.ready_file.exists())
        assert child.stop() == 0
    finally:
        child.kill()
    assert contents(child.data) == before
