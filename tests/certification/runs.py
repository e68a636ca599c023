"""Runs of the clients in programs.py. They mostly wait, so many are played at once, on one event loop."""

import asyncio
from contextlib import suppress

from bxsim.clients.certification.run import Run
from bxsim.exchange.cli.certify import host
from tests.certification.fix_program import Fix
from tests.certification.programs import Feed, Orders, Otto, Quotes

PROGRAMS = {"otto": Otto, "fix": Fix, "orders": Orders, "quotes": Quotes, "feed": Feed}
SEED = 11


async def grade(suite, *quirks, program=None, seed=SEED, **options):
    """`program` is called with the run and its environment, in place of the suite's client."""
    tasks = []

    def start(environment):
        coroutine = program(run, environment) if program else PROGRAMS[suite](environment, quirks).run()
        tasks.append(asyncio.create_task(coroutine))

    feed = "depth" if "depth" in quirks else "top"
    run = Run(suite, host, timeout=1.5, feed=feed, seed=seed, on_ready=start, **options)
    report = await run.play()
    tasks[0].cancel()
    with suppress(asyncio.CancelledError, ConnectionError):
        await tasks[0]
    return report


def play_all(runs):
    """Awaits a dict's values."""

    async def play():
        room = asyncio.Semaphore(16)  # each run has some 40 files open

        async def one(run):
            async with room:
                return await run

        return await asyncio.gather(*map(one, runs.values()))

    with asyncio.Runner(loop_factory=asyncio.new_event_loop) as runner:
        return dict(zip(runs, runner.run(play()), strict=True))


def outcomes(report):
    """The names of the checks that did not pass, by outcome."""
    found = {}
    for each in report.results:
        if each.outcome != "pass":
            found[each.outcome] = f"{found.get(each.outcome, '')} {each.name}".strip()
    return found
