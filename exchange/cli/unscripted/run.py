"""One unscripted run, from the venue's start to the audit."""

import asyncio
import math
import sys
import tempfile
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import AsyncExitStack, suppress
from pathlib import Path
from time import monotonic
from typing import Final, NamedTuple

from msgspec.structs import replace

from bxsim.clients import ControlClient
from bxsim.clients.certification.graded_venue import HOST
from bxsim.clients.certification.program import Program
from bxsim.clients.certification.transcript import Failure, Transcript
from bxsim.exchange.cli.bots import address_of, plan_for, running_bots
from bxsim.exchange.cli.hosting import CannotListen, Hosted, host_venue
from bxsim.exchange.cli.unscripted.provocations import Provocations
from bxsim.exchange.cli.unscripted.venue import run_venue
from bxsim.exchange.config import Config
from bxsim.exchange.day.inputs import CUTS
from bxsim.exchange.gateways.ports import PORTS
from bxsim.exchange.inspection.audit.advice import MEND
from bxsim.exchange.inspection.audit.login import LoginAudit
from bxsim.exchange.inspection.audit.positions import differences, read_claims
from bxsim.exchange.inspection.audit.report import Finding, Report
from bxsim.exchange.inspection.audit.session import SessionAudit
from bxsim.protocol.fix.dialect import EXCHANGE_COMP_ID

_READ_WITHIN: Final = 1.0  # seconds after which the program's figures are expected to show a message
_QUIET_SECONDS: Final = 1.3  # at the end
_START_SECONDS: Final = 3  # that the first provocation waits for an order or a quote
_RETURN_SECONDS: Final = 3  # that the end waits for a program that has just been cut off
_GRACE_SECONDS: Final = 5  # between SIGTERM and SIGKILL
_PROVOCATIONS: Final = 30  # at least, in a short run
_LEAST_APART, _MOST_APART = 0.1, 0.5  # seconds


class Options(NamedTuple):
    command: Sequence[str]  # empty if the program is someone else's to start
    config: Config | None
    seed: int
    seconds: float
    login_timeout: float
    first_port: int | None = None  # 0 for any
    positions: Path | None = None
    data: Path | None = None


class Unscripted:
    def __init__(self, options: Options, on_ready: Callable[[dict[str, str]], object]) -> None:
        self._options = options
        self._on_ready = on_ready
        self._venue = run_venue(options.config, options.seed)
        self._transcript = Transcript()
        if options.config is not None:  # the sandbox's passwords are public, and are ordinary words
            self._transcript.passwords |= {each.password for each in self._venue.logins}
        self._program = Program(options.command, self._transcript) if options.command else None
        self._interrupted = ""
        self._lengths: deque[tuple[float, int]] = deque([(-math.inf, 0)])  # the journal's, lately

    def interrupt(self, cause: str) -> None:
        self._interrupted = f"The run was interrupted by {cause}."
        self._transcript.fault(self._interrupted)

    def hide(self, text: str) -> str:
        return self._transcript.without_passwords(text)

    def output(self) -> str:
        return self.hide(self._program.tail()) if self._program else ""

    async def play(self) -> Report:
        """Raises CannotListen."""
        async with AsyncExitStack() as stack:
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="bxsim-"))
            positions = self._options.positions or Path(folder, "positions.csv")
            hosted = await self._host(stack)
            address = address_of(HOST, hosted.ready())
            control = await stack.enter_async_context(ControlClient(address))
            audit = SessionAudit(hosted.server.sequencer.session.folder)
            provocations = Provocations(self._venue, hosted.server, control, audit, self._options.seed)
            stack.callback(asyncio.create_task(self._note_lengths(hosted)).cancel)
            environment = self._environment(hosted, positions)
            if self._program:
                stack.push_async_callback(self._program.stop)
            try:
                async with running_bots(plan_for(self._venue.config, address, "calm"), "error"):
                    self._on_ready(environment)
                    if self._program:
                        await self._program.start(environment)
                    failure = await self._provoke(provocations)
                await self._transcript.pause(0 if failure else _QUIET_SECONDS)
            except Failure as error:
                failure = _failure("program_failed", str(error))
            if self._program and self._program.status and failure is None:
                failure = _failure("program_failed", f"The program {self._transcript.ended}.")
            sure = self._lengths[0][1]
            await self._stop(hosted, provocations)
            audits = provocations.audits()
            report = audit.report()
            report.keep_only({each.login for each in audits})
            if failure is not None:
                report.findings.insert(0, replace(failure, login=audits[0].login if audits else ""))
            for each in _cut_off(audits):
                text = "The program did not connect again after its connection was cut."
                report.findings.append(
                    replace(
                        _failure("no_reconnect", text), severity="warning", login=each.login, port=each.port
                    )
                )
            if audits:
                self._compare(report, audits, hosted, positions, sure)
            return report

    async def _host(self, stack: AsyncExitStack) -> Hosted:
        """A firm's config keeps its ports, for a program that has them in a config of its own."""
        config, first, data = self._venue.config, self._options.first_port, self._options.data
        if first:
            names = [name for name in (*PORTS, "http") if getattr(config.ports, name)]
            config = replace(
                config, ports=replace(config.ports, **{n: first + i for i, n in enumerate(names)})
            )
        if first or (first is None and self._options.config is not None):
            try:
                return await stack.enter_async_context(
                    host_venue(config, clock="running", any_ports=False, data=data)
                )
            except CannotListen as error:
                if first:
                    raise
                print(f"bxsim: {str(error).partition(';')[0]}; using free ports instead", file=sys.stderr)
        return await stack.enter_async_context(host_venue(config, clock="running", data=data))

    def _environment(self, hosted: Hosted, positions: Path) -> dict[str, str]:
        ports = {
            f"BXSIM_{name.upper()}_PORT": str(hosted.ports[name]) for name in PORTS if name in hosted.ports
        }
        login = self._venue.logins[0]
        comp_ids = [each.fix.comp_id for each in self._venue.logins if each.fix is not None]
        fix = (
            {"BXSIM_SENDER_COMP_ID": comp_ids[0], "BXSIM_TARGET_COMP_ID": EXCHANGE_COMP_ID}
            if comp_ids
            else {}
        )
        return {
            "BXSIM_SUITE": "unscripted",
            "BXSIM_HOST": HOST,
            "BXSIM_USER": login.username,
            "BXSIM_PASSWORD": login.password,
            "BXSIM_PARTICIPANT": next(iter(login.participants), ""),
            **ports,
            **fix,
            "BXSIM_SECONDS": f"{self._options.seconds:g}",
            "BXSIM_POSITIONS_FILE": str(positions.absolute()),
        }

    async def _provoke(self, provocations: Provocations) -> Finding | None:
        """Raises Failure."""
        options, transcript = self._options, self._transcript
        if not await transcript.within(options.login_timeout, provocations.audits):
            how = f"{transcript.ended} before it logged in" if transcript.ended else "did not log in in time"
            return _failure("no_login", f"The program {how}.")
        end = asyncio.get_running_loop().time() + options.seconds
        await transcript.within(min(options.seconds, _START_SECONDS), provocations.has_traded)
        apart = min(max(options.seconds / _PROVOCATIONS, _LEAST_APART), _MOST_APART)
        await provocations.run(apart, end, lambda: bool(transcript.ended or self._interrupted))
        await provocations.undo(math.inf)
        await transcript.within(_RETURN_SECONDS, lambda: not _cut_off(provocations.audits()))
        return None

    async def _stop(self, hosted: Hosted, provocations: Provocations) -> None:
        """Ends the program, and waits for the exchange to see that its connections have gone."""
        if self._program:
            await self._program.stop(_GRACE_SECONDS)
            with suppress(Failure):
                await self._transcript.within(1, lambda: not any(each.open for each in provocations.audits()))
        hosted.server.sequencer.publish()

    async def _note_lengths(self, hosted: Hosted) -> None:
        """The first is always the latest that is old enough."""
        while not self._transcript.ended:
            now = monotonic()
            self._lengths.append((now, hosted.server.sequencer.session.journal.length))
            while self._lengths[1][0] <= now - _READ_WITHIN:
                self._lengths.popleft()
            await asyncio.sleep(0.05)

    def _compare(
        self, report: Report, audits: list[LoginAudit], hosted: Hosted, positions: Path, sure: int
    ) -> None:
        if not positions.exists() and self._options.positions is None:
            report.notes.append("The program left no file of its positions and open orders to compare.")
            return
        instruments = hosted.server.sequencer.day.venue.all_instruments
        series = {each.instrument_id: each.symbol for each in instruments}
        try:
            claims = read_claims(positions, series)
        except ValueError as error:
            failure = _failure("positions_unreadable", f"The file of positions cannot be read: {error}.")
            report.findings.append(replace(failure, login=audits[0].login))
            return
        found = list(differences(claims, audits, series, sure))
        report.findings += found
        if not found:
            report.notes.append("The program's positions and open orders are the same as the exchange's.")


def _cut_off(audits: list[LoginAudit]) -> list[LoginAudit]:
    ends = ((each, each.connections[-1].end) for each in audits if not each.open)
    return [each for each, end in ends if end is not None and end.ending in CUTS]


def _failure(code: str, text: str) -> Finding:
    return Finding(code=code, severity="error", login="", message=text, mend=MEND[code])
