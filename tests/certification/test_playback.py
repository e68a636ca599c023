"""A program cannot pass blind: what passed under one seed fails under another.

The player never reads a socket. It has better timing than a real one could, since it sends each piece once
the grader has made as many moves as it had made in the recording. So it passes under the recording's seed.
"""

import asyncio
import socket
from contextlib import ExitStack, suppress

import pytest

from bxsim.clients.certification import graded_venue
from bxsim.clients.certification.run import SUITES, Run
from bxsim.protocol import soup
from tests.certification.programs import HEARTBEAT
from tests.certification.runs import PROGRAMS, SEED, grade, outcomes, play_all

BEAT = soup.packet(soup.CLIENT_HEARTBEAT)
UDP = 0  # in place of a connection's number

# The first check that the other seed changes.
CAUGHT_BY = {
    "otto": "limit-order",
    "fix": "test-request",
    "orders": "limit-order",
    "quotes": "fill",
    "feed": "resume",
}


def moves(run):
    return sum(line.source == "grader" for line in run._transcript.lines)


async def record_and_play(suite):
    tape = []

    def recorder(run, environment):
        return PROGRAMS[suite](environment, (), lambda *sent: tape.append((moves(run), *sent))).run()

    async def player(run, environment):
        host, repeated = environment["BXSIM_HOST"], {}  # heartbeats, and the last re-request
        port = int(environment[PROGRAMS[suite].port])

        def send(number, data):
            if number not in sockets:
                kind, to = (socket.SOCK_STREAM, port) if number else (socket.SOCK_DGRAM, request_port)
                sockets[number] = stack.enter_context(socket.socket(type=kind))
                sockets[number].connect((host, to))
            with suppress(ConnectionError):
                sockets[number].sendall(data)

        async def idle():
            await asyncio.sleep(HEARTBEAT)
            for each in repeated.items():
                send(*each)

        with ExitStack() as stack:
            sockets, request_port = {}, int(environment.get("BXSIM_REQUEST_PORT", 0))
            for after, number, data in tape:
                while moves(run) < after:
                    await idle()
                send(number, data)
                if number == UDP or data == BEAT:
                    repeated[number] = data
            while True:
                await idle()

    recorded = await grade(suite, program=recorder)
    others = await asyncio.gather(
        grade(suite, program=player), grade(suite, program=player, seed=SEED + 1, only=[CAUGHT_BY[suite]])
    )
    return recorded, *others


@pytest.fixture(scope="module")
def reports():
    return play_all({suite: record_and_play(suite) for suite in SUITES})


@pytest.mark.parametrize("suite", SUITES)
def test_a_recording_of_a_passing_run_fails_when_it_is_played_back(reports, suite):
    recorded, same_seed, other_seed = reports[suite]
    assert outcomes(recorded) == {}
    assert outcomes(same_seed) == {}, same_seed.failed.failure
    assert outcomes(other_seed)["fail"] == CAUGHT_BY[suite]


def test_the_seed_is_random_unless_it_is_given():
    def seed(**given):
        return Run("otto", None, timeout=1, **given).provenance.seed

    assert len({seed() for _ in range(5)}) > 1
    assert seed(seed=0) == 0


def test_every_seed_lists_the_series_of_the_first_release():
    for seed in range(200):
        listed = [symbol for symbols in graded_venue.series(seed).values() for symbol in symbols]
        always = {
            f"{name}270115{right}{strike:05}000"
            for name, strike in [("ABC", 50), ("XYZ", 95), ("XYZ", 100)]
            for right in "CP"
        }
        assert always <= set(listed)
        assert len(listed) == len(set(listed))
