"""Plays a scenario against a fresh venue with the manual clock."""

import asyncio
import json
from collections.abc import Callable, Collection, Coroutine, Iterable
from typing import Any, Final, NamedTuple

from bxsim.clients.address import Address
from bxsim.clients.control import ControlClient
from bxsim.clients.errors import ClientError, ControlError
from bxsim.clients.scenarios import forms, requests
from bxsim.clients.scenarios.comparing import Row, compare_messages, compare_reply
from bxsim.clients.scenarios.connections import FEEDS, Line
from bxsim.clients.scenarios.messages import Session
from bxsim.clients.scenarios.model import Call, Scenario, Step
from bxsim.clients.scenarios.sentences import Sentence
from bxsim.protocol import feed, otto, sqf

_NO_SUCH_INSTRUMENT: Final = 2**32 - 1
_DIRECTORY: Final = (otto.InstrumentDirectory, sqf.InstrumentDirectory, feed.Directory)

Trace = Callable[[str], object]


class Failure(NamedTuple):
    step: Step
    rows: list[Row]


async def play(scenario: Scenario, address: Address, trace: Trace | None = None) -> Failure | None:
    """Stops at the first step that fails. `trace` is given each step, and what was sent and received."""
    async with ControlClient(address) as control:
        player = _Player(scenario, address, control, trace)
        step = scenario.steps[0]
        try:
            await player.begin()
            for number, step in enumerate(scenario.steps, 1):
                rows = await player.step(step, number)
                if not all(row.agrees for row in rows):
                    return Failure(step, rows)
        except ClientError as error:
            return Failure(step, [Row("an answer", str(error), False)])
        finally:
            player.close()
    return None


class _Player:
    def __init__(self, scenario: Scenario, address: Address, control: ControlClient, trace: Trace | None):
        self._names = scenario.names
        self._control = control
        self._trace = trace
        self._watched: Collection[str] = ()
        self._senders: dict[str | int, str] = {}
        self._sessions: dict[str, Session] = {}
        logins = [(each["username"].strip(), each["password"]) for each in scenario.tables["logins"]]
        self._lines = [Line(address, port, *login) for login in logins for port in ("otto", "sqf")]
        if trace or any(step.kind == "watch" for step in scenario.steps):
            self._lines += [Line(address, port, *logins[0]) for port in FEEDS]

    async def begin(self) -> None:
        await _together(line.connect() for line in self._lines)
        await self._listen(None)

    def close(self) -> None:
        for line in self._lines:
            line.close()

    async def step(self, step: Step, number: int) -> list[Row]:
        self._note(f"line {step.line}: {step}")
        rows = []
        if step.call:
            rows = await self._call(step, step.call)
        elif step.kind == "watch":
            self._watched = step.fields
        elif step.kind in forms.PORTS:
            await self._send(step, number)
        else:
            for line in self._lines_of(step.fields["login"], step.fields.get("port")):
                await (line.connect() if step.kind == "connect" else line.disconnect())
        return [*rows, *compare_messages(step.expected, await self._listen(self._trace))]

    async def _send(self, step: Step, number: int) -> None:
        fields = step.fields
        self._senders[number] = fields.get("id", fields["participant"])
        self._senders[requests.request_id(number)] = fields["participant"]
        (line,) = self._lines_of(fields["participant"], forms.PORTS[step.kind])
        message = requests.message(step, number, self._instrument_id(line, fields.get("series")))
        self._note(f"  {line.username} {line.port} > {message.render()}")
        line.send(message)
        await line.sync()  # first, so that the others' marks are behind all that it causes

    def _instrument_id(self, line: Line, series: str | None) -> int:
        if series is None:
            return 0
        directory, symbol = self._sessions[line.session].directory, self._names.symbol_of(series)
        return directory[symbol].instrument_id if symbol in directory else _NO_SUCH_INSTRUMENT

    async def _call(self, step: Step, call: Call) -> list[Row]:
        self._note(
            f"  http > {call.method} {call.path} {json.dumps(call.body) if call.body else ''}".rstrip()
        )
        status, cause = 200, ""
        try:
            reply = await self._control.call(*call)
        except ControlError as error:
            status = error.status
            cause = str(error).removeprefix(f"{call.method} {call.path}: ").removesuffix(f" (HTTP {status})")
            reply = {"error": cause, "field": error.field}
        self._note(f"  http < {status} {json.dumps(reply)}")
        if status != step.status:
            return [Row(f"status {step.status}", f"status {status}{cause and ': '}{cause}", False)]
        return [] if step.reply is None else list(compare_reply(step.reply, reply))

    async def _listen(self, trace: Trace | None) -> list[Sentence]:
        """All that the venue has sent since the last step, of what is checked."""
        await _together(line.sync() for line in self._lines)
        heard = []
        for line in self._lines:
            for name, message in line.take():
                if name not in self._sessions:
                    self._sessions[name] = Session(self._names, self._senders)
                heard += self._sessions[name].hear(line.port, line.username, message)
                if trace and not isinstance(message, _DIRECTORY):
                    who = "" if line.port in FEEDS else f"{line.username} "
                    trace(f"  {who}{line.port} < {message.render()}")
        return [each for each in heard if forms.TOPICS.get(each.form) in (None, *self._watched)]

    def _lines_of(self, login: str, port: str | None) -> list[Line]:
        ports = [port] if port else ["otto", "sqf"]
        return [line for line in self._lines if line.username.upper() == login.upper() and line.port in ports]

    def _note(self, text: str) -> None:
        if self._trace:
            self._trace(text)


async def _together(calls: Iterable[Coroutine[Any, Any, None]]) -> None:
    """Raises the first error, once none of them is running."""
    for outcome in await asyncio.gather(*calls, return_exceptions=True):
        if outcome is not None:
            raise outcome
