"""`bxsim serve` with its bots' process."""

import json
import signal

import pytest

from bxsim.clients import Address, FeedClient
from bxsim.protocol import top
from tests.support.child_process import PATIENCE, Child


@pytest.fixture
def serve(tmp_path):
    (tmp_path / "clients.py").write_text("raise SystemExit('a module of the user was taken for ours')")
    return lambda *arguments: Child(tmp_path, arguments=arguments, piped=True)


def stop(venue, number):
    """The log is read to its end, which comes only when the bots' process has ended too."""
    status, banner, log = venue.outcome(number)
    return status, banner, [json.loads(line) for line in log.splitlines()]


async def a_new_trade(venue):
    async with FeedClient(Address.from_ready_file(venue.ready_file), timeout=PATIENCE) as feed:
        return feed.series.by_id((await feed.receive(top.Trade)).instrument_id)


async def test_the_sandbox_trades_by_itself_and_stops_cleanly(serve):
    async with serve() as venue:
        assert (await a_new_trade(venue)).underlying != "XYZ"
        status, banner, log = stop(venue, signal.SIGTERM)
    assert status == 0 and {line["level"] for line in log} == {"info"}
    assert "  bots         calm, in ACME, BLIMP, CENTS, DYNMO, EVERY\n" in banner
    assert "  log in as    demo / demo, maker / maker, broker / broker, watch / watch\n" in banner


async def test_with_the_manual_clock_only_the_flag_starts_them_and_they_end_with_a_killed_server(serve):
    async with serve("--clock", "manual", "--data", "data") as venue:
        status, banner, _ = stop(venue, signal.SIGTERM)
    assert status == 0 and "  bots         off\n" in banner

    async with serve("--clock", "manual", "--data", "data", "--bots", "fast") as venue:
        await a_new_trade(venue)
        status, banner, log = stop(venue, signal.SIGKILL)
    assert status == -signal.SIGKILL and "  bots         fast, in " in banner
    assert "error" not in {line["level"] for line in log}
