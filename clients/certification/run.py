"""One graded run, from the venue's start to the program's end."""

import os
import secrets
from collections.abc import Callable, Collection, Sequence
from contextlib import AbstractAsyncContextManager, AsyncExitStack
from functools import partial
from pathlib import Path
from typing import Any, Final, NamedTuple

from bxsim.clients.address import Address
from bxsim.clients.certification import feed, fix, graded_venue, orders, quotes, script
from bxsim.clients.certification.fix_bridge import FixBridge
from bxsim.clients.certification.grader import Grader, Stage
from bxsim.clients.certification.grading import Grading
from bxsim.clients.certification.program import Program
from bxsim.clients.certification.proxy import DECODERS, Proxy
from bxsim.clients.certification.relay import Relay
from bxsim.clients.certification.results import Provenance, Report, Result
from bxsim.clients.certification.script import Check
from bxsim.clients.certification.snapshot import SCRIPT, SnapshotGrader, after_a_snapshot
from bxsim.clients.certification.transcript import Failure, Transcript
from bxsim.clients.control import ControlClient
from bxsim.clients.order_client import OrderClient
from bxsim.protocol.fix.dialect import EXCHANGE_COMP_ID

Host = Callable[[dict[str, Any]], AbstractAsyncContextManager[Address]]  # starts a venue from its tables

_HOUSE_TIMEOUT: Final = 60  # seconds
_SEEDS: Final = 10**9


class Suite(NamedTuple):
    grader: type[Grader[Any]]
    script: Sequence[Check]
    port: str
    last_cue: str = "the close of the connection"


SUITES: Final = {
    "otto": Suite(orders.OttoGrader, orders.OTTO, "otto"),
    "fix": Suite(fix.FixGrader, fix.SCRIPT, "fix", "the answer to the Logout"),
    "orders": Suite(orders.OrdersGrader, orders.ORDERS, "otto"),
    "quotes": Suite(quotes.QuoteGrader, quotes.SCRIPT, "sqf"),
    "feed": Suite(feed.FeedGrader, feed.SCRIPT, "", "MoldUDP64's End of Session"),
}
_FROM_A_SNAPSHOT: Final = SUITES["feed"]._replace(grader=SnapshotGrader, script=SCRIPT)


def random_seed() -> int:
    return secrets.randbelow(_SEEDS)


class CannotListen(Exception):
    pass


class Run:
    """With no command, the program is someone else's to start, once `on_ready` has its environment.

    `command_line` is what the report gives as the run's command. Raises BadChoice for `skip` and `only`.
    """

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
        seed: int | None = None,
        skip: Collection[str] = (),
        only: Collection[str] = (),
        book: Path | None = None,
        snapshot: bool = False,
        command_line: Sequence[str] = (),
        on_ready: Callable[[dict[str, str]], object] = lambda _: None,
        on_result: Callable[[Result], object] = lambda _: None,
    ) -> None:
        self._name = suite
        self._suite = _FROM_A_SNAPSHOT if snapshot else SUITES[suite]
        self._snapshot = snapshot
        self._host = host
        self._timeouts = timeout, first_timeout or timeout
        self._feed = feed
        self._first_port = first_port
        self._on_ready = on_ready
        self._on_result = on_result
        self._transcript = Transcript()
        self._program = Program(command, self._transcript) if command else None
        self._seed = random_seed() if seed is None else seed
        self._book = book
        self.provenance = Provenance.now(self._seed, command_line or command)
        self._afterwards = afterwards(self._suite, self._program, bool(book))
        if snapshot:
            self._afterwards = list(map(after_a_snapshot, self._afterwards))
        checks = [*self._suite.script, *self._afterwards]
        self._skipped = script.skipped(checks, skip, only)
        self._environment = {
            "BXSIM_SUITE": suite,
            "BXSIM_HOST": graded_venue.HOST,
            "BXSIM_USER": graded_venue.USER,
            "BXSIM_PASSWORD": graded_venue.PASSWORD,
            "BXSIM_PARTICIPANT": graded_venue.PARTICIPANT,
        }
        if self._skipped:
            self._environment["BXSIM_SKIP"] = ",".join(c.name for c in checks if c.name in self._skipped)
        if book:
            self._environment["BXSIM_BOOK_FILE"] = str(book.absolute())

    def interrupt(self, cause: str) -> None:
        self._transcript.fault(f"The run was interrupted by {cause}.")

    async def play(self) -> Report:
        """Raises CannotListen."""
        program, hide, results = self._program, self._transcript.without_passwords, []
        async with AsyncExitStack() as stack:
            grader = self._suite.grader(await self._stage(stack))
            await grader.prepare()
            self._transcript.lines.clear()
            self._on_ready(self._environment)
            if program:
                stack.push_async_callback(program.stop)
                await program.start(self._environment)
            async for result in Grading(grader, self._suite.script, self._afterwards).results():
                results.append(result)
                self._on_result(result.edited(hide))
        provenance = self.provenance._replace(command=hide(self.provenance.command))
        output = hide(program.tail()) if program else ""
        return Report(self._name, [each.edited(hide) for each in results], output, provenance)

    async def _stage(self, stack: AsyncExitStack) -> Stage:
        port, relay, feeds = self._suite.port or self._feed, None, {}
        wanted = [self._first_port and self._first_port + offset for offset in range(7)]
        if not self._suite.port:
            relay = Relay(port, self._transcript)
            stack.callback(relay.close)
            try:
                relay.open(wanted[4], wanted[5])
            except OSError as error:
                raise CannotListen(f"cannot listen on UDP port {wanted[5]}: {_cause(error)}") from None
            feeds = {"replay_only": True, port: {"address": graded_venue.HOST, "port": relay.feed_port}}
        tables = graded_venue.tables(feeds, self._seed, fix=port == "fix")
        if self._snapshot:
            tables["ports"] = {f"{port}_glimpse": graded_venue.ANY_PORT}
        address = await stack.enter_async_context(self._host(tables))
        proxy = Proxy(address, self._transcript)
        stack.push_async_callback(proxy.close)
        listeners = {name: partial(proxy.listen, name) for name in DECODERS}
        bridge = FixBridge(self._transcript) if port == "fix" else None
        if bridge:
            stack.push_async_callback(bridge.close)
            assert address.fix
            await bridge.connect(address.fix)
            listeners = {"fix": partial(bridge.listen)}
            self._environment |= {
                "BXSIM_SENDER_COMP_ID": graded_venue.USER,
                "BXSIM_TARGET_COMP_ID": EXCHANGE_COMP_ID,
            }
        numbers = wanted[: len(listeners)]
        if self._snapshot:
            listeners["glimpse"] = partial(proxy.listen, f"{port}_glimpse")
            numbers.append(wanted[6])
        for (name, listen), number in zip(listeners.items(), numbers, strict=True):
            try:
                self._environment[f"BXSIM_{name.upper()}_PORT"] = str(await listen(number))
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
        parts = self._transcript, proxy, relay, bridge, house, control
        return Stage(port, address, *parts, *self._timeouts, self._seed, self._skipped, self._book)


def _cause(error: OSError) -> str:
    return os.strerror(error.errno).lower() if error.errno else str(error)


def afterwards(suite: Suite, program: Program | None, book: bool) -> list[Check]:
    return [*([exit_check(suite, program)] if program else []), *([feed.book] if book else [])]


def exit_check(suite: Suite, program: Program | None) -> Check:
    async def play(grader: Grader[Any]) -> None:
        assert program
        grader.stalled = False
        if not await grader.transcript.within(grader.patience, lambda: grader.transcript.ended):
            raise Failure(f"The program was still running {grader.patience:g} s after the script's end.")
        if program.status:
            grader.flaw(f"The program {grader.transcript.ended} at the script's end.")

    needs = ("logout",) if suite.port else ("end-of-replay",)
    return Check("exit", suite.last_cue, "Exit with status 0", play, needs)
