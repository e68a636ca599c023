"""A disk that is nearly full refuses the login that writes most, and nobody else."""

import errno
import os

import pytest

from bxsim.exchange.network import disk_space
from bxsim.exchange.storage import folder
from bxsim.protocol import soup
from tests.support.commands import bxsim
from tests.support.otto_messages import accepted, buy, sell
from tests.support.sqf_messages import block, quote

MIB = 1 << 20
REFUSAL = (
    b"+the exchange's disk is nearly full, and this login writes most: it is refused until there is room"
)


class Volume:
    """Holds the data folder, and `other` bytes besides."""

    def __init__(self, data, size):
        self.data, self.size, self.other = data, size, 0

    def usage(self, _=None):
        used = self.other + sum(path.stat().st_size for path in self.data.glob("*/*"))
        return self.size, used, self.size - used


@pytest.fixture
def volume(tmp_path, monkeypatch):
    volume = Volume(tmp_path / "data", 2 * MIB)
    monkeypatch.setattr(disk_space.shutil, "disk_usage", volume.usage)
    return volume


async def flood_until_closed(wire, requests):
    wire.send(*requests)
    return (await wire.until_closed())[-1]


def bids(count):
    return [buy(number, 1, "0.50", tif="I") for number in range(count)]


async def test_the_login_that_fills_the_disk_is_refused_and_the_others_trade_on(start_venue, volume, logged):
    venue = await start_venue(data=volume.data)
    volume.other = MIB
    other, feed = await venue.connect("otto", "OTHER"), await venue.connect("top")
    quoting = await venue.connect("sqf")
    assert await other.ask(offer := sell(1, 5, "1.00", "BRK2")) == [accepted(offer)]

    assert await flood_until_closed(await venue.connect("otto"), bids(10_000)) == REFUSAL
    assert (await quoting.until_closed())[-1] == REFUSAL
    assert volume.usage()[2] > 0
    assert len(await other.ask(buy(2, 5, "1.00", "BRK2"))) == 5
    assert await feed.heard()  # which logs in to the feed once more, as the refused login
    again = await venue.open("otto")
    again.writer.write(soup.packet(soup.LOGIN_REQUEST, soup.LoginRequest("BROKER", "secret").encode()))
    assert await again.until_closed() == [REFUSAL]

    health = await venue.call("GET", "/healthz")
    assert 0 < health["disk"].pop("free_bytes") < MIB // 2
    disk = {"reserve_bytes": MIB // 2, "refused_logins": 1}
    assert health == {"status": "degraded", "failed_classes": [], "disk": disk}
    assert [each["login"] for each in await venue.call("GET", "/api/logins") if "refused" in each] == [
        "BROKER"
    ]
    assert [each["login"] for each in logged if each["event"].startswith("login refused")] == ["BROKER"]

    volume.other = 0
    venue.server.disk.tick()
    assert await venue.call("GET", "/healthz") == {"status": "ok"}
    await venue.connect("otto")
    assert bxsim("replay", volume.data).exit_code == 0


async def test_what_a_login_causes_in_the_feeds_counts(start_venue, volume, logged):
    volume.other = 3 * MIB // 2 + 1
    venue = await start_venue(data=volume.data)
    blocks = [block(*(quote((size, "1.00"), (size, "1.10")) for size in range(1, 101))) for _ in range(60)]
    assert await flood_until_closed(await venue.connect("sqf", "MAKER"), blocks) == REFUSAL
    (line,) = [each for each in logged if each["event"].startswith("login refused")]
    assert line["written_bytes"] > 2 * venue.sequencer.session.journal.length


@pytest.mark.parametrize(
    ("storage", "status"), [({}, "degraded"), ({"reserve_mib": 50}, "ok"), ({"reserve_mib": 0}, "ok")]
)
async def test_a_large_disk_that_is_nearly_full_refuses_no_ordinary_login(
    start_venue, volume, storage, status
):
    volume.size, volume.other = 250_000 * MIB, 249_900 * MIB
    venue = await start_venue(data=volume.data, storage=storage)
    assert len(await (await venue.connect("otto")).ask(*bids(2000))) == 4000
    assert (await venue.call("GET", "/healthz"))["status"] == status


async def test_a_reset_makes_room_with_the_spare_file_and_the_session_that_it_would_remove(
    start_venue, volume, monkeypatch, logged
):
    venue = await start_venue(data=volume.data, storage={"keep_days": 2})
    await venue.call("POST", "/api/reset")
    spare, write_file = venue.server.disk._spare, folder.write_file
    assert os.fstat(spare.fileno()).st_size == MIB // 8

    def write_if_there_is_room(*arguments):
        if not spare.closed or len(folder.sessions(volume.data)) > 1:
            raise OSError(errno.ENOSPC, "No space left on device")
        write_file(*arguments)

    volume.other = volume.usage()[2]
    monkeypatch.setattr(folder, "write_file", write_if_there_is_room)
    await venue.call("POST", "/api/reset")
    assert [each.name[:6] for each in folder.sessions(volume.data)] == ["000002", "000003"]
