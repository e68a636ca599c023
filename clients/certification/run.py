"""One graded run, from the venue's start to the program's end."""

import os
from collections.abc import Callable, Sequence
from contextlib import AbstractAsyncContextManager, AsyncExitStack
from time import monotonic
from typing import Any, Final, NamedTuple

from bxsim.clients.address import Address
from bxsim.clients.certification import feed, graded_venue, orders, quotes
from bxsim.clients.certification.grader import Check, Grader, Stage
from bxsim.clients.certification.program import Program
from bxsim.clients.certification.proxy import DECODERS, Proxy
from bxsim.clients.certification.relay import Relay
from bxsim.clients.certification.results import Report, Result
from bxsim.clients.certification.transcript import Failure, Transcript
from bxsim.clients.control import ControlClient
from bxsim.clients.errors import ClientError
from bxsim.clients.order_client import OrderClient

Host = Callable[[dict[str, Any]], AbstractAsyncContextManager[Address]]  # starts a venue from its tables

_HOUSE_TIMEOUT: Final = 60  # seconds


class Suite(NamedTuple):
    grader: type[Grader]
    script: Sequence[Check]
    port: str
    last_cue: str


SUITES: Final = {
    "orders": Suite(orders.OrderGrader, orders.script, "otto", "the close of the connection"),
    "quotes": Suite(quotes.QuoteGrader, quotes.script, "sqf", "the close of the connection"),
    "feed": Suite(feed.FeedGrader, feed.script, "", "MoldUDP64's End of Session"),
}


class CannotListen(Exception):
    pass


class Run:
    """With no command, the program is someone else's to start, once `on_ready` has its environment."""

    def __init__(
        self,
        suite: str,
        host: Host,
        *,
        command: Sequence[str] = (),
        timeout: float,
        first_timeout: float | None = None,
        feed: str = "top",
        first_port: int = 0,
        on_ready: Callable[[dict[str, str]], object] = lambda _: None,
        on_result: Callable[[Result], object] = lambda _: None,
    ) -> None:
        self._name = suite
        self._suite = SUITES[suite]
        self._host = host
        self._timeouts = timeout, first_timeout or timeout
        self._feed = feed
        self._first_port = first_port
        self._on_ready = on_ready
        self._on_result = on_result
        self._transcript = Transcript()
        self._program = Program(command, self._transcript) if command else None
        self._environment = {
            "BXSIM_SUITE": suite,
            "BXSIM_HOST": graded_venue.HOST,
            "BXSIM_USER": graded_venue.USER,
            "BXSIM_PASSWORD": graded_venue.PASSWORD,
            "BXSIM_PARTICIPANT": graded_venue.PARTICIPANT,
        }

    def interrupt(self, cause: str) -> None:
        self._transcript.fault(f"The run was interrupted by {cause}.")

    async def play(self) -> Report:
        """Raises CannotListen."""
        program = self._program
        checks = [*self._suite.script, *([exit_check(self._suite, program)] if program else [])]
        async with AsyncExitStack() as stack:
            grader = self._suite.grader(await self._stage(stack))
            await grader.prepare()
            self._transcript.lines.clear()
            self._on_ready(self._environment)
            if program:
                stack.push_async_callback(program.stop)
                await program.start(self._environment)
            results = await self._grade(grader, checks)
        hide = self._transcript.without_passwords
        return Report(
            self._name, [each.edited(hide) for each in results], hide(program.tail()) if program else ""
        )

    async def _grade(self, grader: Grader, checks: list[Check]) -> list[Result]:
        """The first failure ends the run, because each step builds on the last."""
        results: list[Result] = []
        lines = self._transcript.lines
        for check in checks:
            result = Result(check.name, check.when, check.then, "not reached")
            if not results or results[-1].outcome == "pass":
                first, began, failure = sum(len(each.lines) for each in results), monotonic(), ""
                try:
                    await check.play(grader)
                    if check is self._suite.script[-1]:
                        await grader.finish()
                except Failure as error:
                    failure = str(error)
                except ClientError as error:
                    failure = f"The grader could not play its own part, which is no fault of yours: {error}"
                result = result._replace(
                    outcome="fail" if failure else "pass",
                    failure=failure,
                    seconds=monotonic() - began,
                    lines=lines[first:],
                )
            else:
                failed = next(each for each in results if each.failure)
                result = result._replace(reason=f"Not reached, because {failed.name} failed.")
            results.append(result)
            self._on_result(result.edited(self._transcript.without_passwords))
        return results

    async def _stage(self, stack: AsyncExitStack) -> Stage:
        port, relay, feeds = self._suite.port or self._feed, None, {}
        wanted = [self._first_port and self._first_port + offset for offset in range(6)]
        if not self._suite.port:
            relay = Relay(port, self._transcript)
            stack.callback(relay.close)
            try:
                relay.open(wanted[4], wanted[5])
            except OSError as error:
                raise CannotListen(f"cannot listen on UDP port {wanted[5]}: {_cause(error)}") from None
            feeds = {"replay_only": True, port: {"address": graded_venue.HOST, "port": relay.feed_port}}
        address = await stack.enter_async_context(self._host(graded_venue.tables(feeds)))
        proxy = Proxy(address, self._transcript)
        stack.push_async_callback(proxy.close)
        for name, number in zip(DECODERS, wanted, strict=False):
            try:
                self._environment[f"BXSIM_{name.upper()}_PORT"] = str(await proxy.listen(name, number))
            except OSError as error:
                raise CannotListen(f"cannot listen on port {number}: {_cause(error)}") from None
        if relay:
            relay.venue_request_port = getattr(address, f"{port}_request")
            self._environment |= {
                "BXSIM_FEED": port,
                "BXSIM_FEED_PORT": self._environment[f"BXSIM_{port.upper()}_PORT"],
                "BXSIM_MOLD_PORT": str(relay.listening_port),
                "BXSIM_REQUEST_PORT": str(relay.request_port),
            }
        house = OrderClient(
            address,
            graded_venue.HOUSE,
            graded_venue.HOUSE_PASSWORD,
            participant=graded_venue.HOUSE_BROKER,
            timeout=_HOUSE_TIMEOUT,
        )
        await stack.enter_async_context(house)
        control = await stack.enter_async_context(ControlClient(address, timeout=_HOUSE_TIMEOUT))
        return Stage(port, address, self._transcript, proxy, relay, house, control, *self._timeouts)


def _cause(error: OSError) -> str:
    return os.strerror(error.errno).lower() if error.errno else str(error)


def exit_check(suite: Suite, program: Program | None) -> Check:
    async def play(grader: Grader) -> None:
        assert program
        if not await grader.transcript.within(grader.stage.timeout, lambda: grader.transcript.ended):
            raise Failure(f"The program was still running {grader.stage.timeout:g} s after the script's end.")
        if program.status:
            raise Failure(f"The program {grader.transcript.ended} at the script's end.")

    return Check("exit", suite.last_cue, "Exit with status 0", play)
