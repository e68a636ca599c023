"""The bots' process, from both sides. They have one of their own so that their work delays no client."""

import asyncio
import datetime as dt
import os
import sys
from collections.abc import AsyncIterator, Mapping
from contextlib import asynccontextmanager, suppress
from typing import TYPE_CHECKING, Final

import msgspec
import structlog
import uvloop

from bxsim.clients import Address
from bxsim.clients.bots.plan import PACES, Account, Plan, Seed
from bxsim.clients.bots.running import Bots
from bxsim.exchange.cli import logs

if TYPE_CHECKING:  # the bots' process has no need to load it
    from bxsim.exchange.config import Config, QuoteConfig

_STOP_WAIT: Final = 3  # seconds
_RESTART_WAIT: Final = 5

log = structlog.get_logger()


def address_of(host: str, ready: Mapping[str, object]) -> Address:
    return msgspec.convert({**ready, "host": host}, Address)


def plan_for(config: "Config", address: Address, pace: str) -> Plan:
    bots, logins = config.bots, {each.username: each for each in config.logins}
    registered = {each.id for each in config.participants if each.market_maker}
    makers = {
        participant: Account(name, logins[name].password, participant)
        for name in bots.quote_logins
        for participant in logins[name].participants
        if participant in registered
    }
    live = [each for each in config.classes if bots.live_classes is None or each.symbol in bots.live_classes]
    return Plan(
        address=address,
        pace=PACES[pace],
        seed=bots.seed,
        prices={each.symbol: each.price for each in live},
        seeds={quote.series: _seed(quote) for each in live for quote in each.quotes},
        seeded_at=dt.datetime.combine(config.venue.date, config.venue.start) if config.venue.date else None,
        market_makers=list(makers.values()),
        brokers=[
            Account(name, logins[name].password, logins[name].participants[0]) for name in bots.order_logins
        ],
    )


def _seed(quote: "QuoteConfig") -> Seed:
    middle = float((quote.bid or 0) + quote.ask) * 50 if quote.ask else None
    return Seed(middle, float(quote.volatility) if quote.volatility else None)


@asynccontextmanager
async def running_bots(plan: Plan, log_level: str) -> AsyncIterator[None]:
    if not plan.market_makers and not plan.brokers:
        log.warning("the bots move only underlyings and away markets: name their logins under [bots]")
    keeper = asyncio.create_task(_keep_running(plan, log_level))
    try:
        yield
    finally:
        keeper.cancel()
        await asyncio.wait([keeper])


async def _keep_running(plan: Plan, log_level: str) -> None:
    while True:
        try:
            ended = f"status {await _run_process(plan, log_level)}"
        except OSError as error:
            ended = str(error)
        await asyncio.sleep(_RESTART_WAIT)  # a signal to every process of ours is a stop, not a fault
        log.error("the bots' process has ended, and is started again", cause=ended)


async def _run_process(plan: Plan, log_level: str) -> int:
    """The plan has passwords, so it goes by pipe. The pipe's end stops them, even if we are killed."""
    process = await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-m", __name__, log_level),
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        stdin=asyncio.subprocess.PIPE,
        stdout=asyncio.subprocess.DEVNULL,
        start_new_session=True,  # out of Ctrl-C's reach
    )
    assert process.stdin is not None
    try:
        process.stdin.write(msgspec.json.encode(plan) + b"\n")
        return await process.wait()
    finally:
        process.stdin.close()
        try:
            await asyncio.wait_for(process.wait(), _STOP_WAIT)
        except TimeoutError:
            with suppress(ProcessLookupError):
                process.kill()
            await process.wait()


async def _be_the_bots(plan: Plan) -> None:
    def warn(bot: str, cause: str) -> None:
        log.warning("a bot has failed, and keeps trying", bot=bot, cause=cause)

    async with Bots(plan, warn) as bots:
        work, loop = asyncio.create_task(bots.run()), asyncio.get_running_loop()

        def stop() -> None:
            loop.remove_reader(sys.stdin)
            work.cancel()

        loop.add_reader(sys.stdin, stop)
        with suppress(asyncio.CancelledError):
            await work


def _main() -> None:
    logs.configure(sys.argv[1])
    line = sys.stdin.buffer.readline()
    try:
        if line.endswith(b"\n"):  # or else the server has stopped already
            uvloop.run(_be_the_bots(msgspec.json.decode(line, type=Plan)))
    except Exception:
        log.exception("internal error in the bots")
        sys.exit(1)


if __name__ == "__main__":
    _main()
