"""Plays a scenario against a fresh venue with the manual clock."""

import asyncio
import json
from collections.abc import Callable, Collection, Coroutine, Iterable, Mapping
from typing import Any, Final, NamedTuple

from bxsim.clients.address import Address
from bxsim.clients.control import ControlClient
from bxsim.clients.errors import ClientError, ControlError
from bxsim.clients.scenarios import forms, over_fix, requests
from bxsim.clients.scenarios.comparing import Row, compare_messages, compare_reply
from bxsim.clients.scenarios.connections import FEEDS, Line
from bxsim.clients.scenarios.messages import Session
from bxsim.clients.scenarios.model import Call, Scenario, Step
from bxsim.clients.scenarios.over_fix import FixLine, FixOrders
from bxsim.clients.scenarios.sentences import Sentence
from bxsim.protocol import feed, fix, otto, sqf
from bxsim.protocol.message import Message

_NO_SUCH_INSTRUMENT: Final = 2**32 - 1
_DIRECTORY: Final = (otto.InstrumentDirectory, sqf.InstrumentDirectory, feed.Directory)

Trace = Callable[[str], object]


class Failure(NamedTuple):
    step: Step
    rows: list[Row]


async def play(
    scenario: Scenario,
    address: Address,
    trace: Trace | None = None,
    comp_ids: Mapping[str, str] | None = None,
) -> Failure | None:
    """Stops at the first step that fails. `trace` is given each step, and what was sent and received.

    With `comp_ids`, by username in capitals, orders go over FIX.
    """
    async with ControlClient(address) as control:
        player = _Player(scenario, address, control, trace, comp_ids)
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
    def __init__(
        self,
        scenario: Scenario,
        address: Address,
        control: ControlClient,
        trace: Trace | None,
        comp_ids: Mapping[str, str] | None,
    ):
        self._names = scenario.names
        self._control = control
        self._trace = trace
        self._watched: Collection[str] = ()
        self._senders: dict[str | int, str] = {}
        self._sessions: dict[str, Session] = {}
        logins = [(each["username"].strip(), each["password"]) for each in scenario.tables["logins"]]
        self._fix = FixOrders(scenario.names) if comp_ids else None
        self._lines: list[Line | FixLine] = []
        for login in logins:
            for port in _ports(scenario, over_fix=bool(comp_ids)):
                if comp_ids and port in ("fix", "drop"):
                    self._lines.append(FixLine(address, port, *login, comp_ids[login[0].upper()]))
                else:
                    self._lines.append(Line(address, port, *login))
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
        port = "fix" if self._fix and step.kind in over_fix.STEPS else forms.PORTS[step.kind]
        (line,) = (each for each in self._lines_of(fields["participant"], None) if each.port == port)
        if isinstance(line, FixLine):
            assert self._fix
            line.send(body := self._fix.request(step, number))
            sent = body.render()
        else:
            line.send(
                message := requests.message(step, number, self._instrument_id(line, fields.get("series")))
            )
            sent = message.render()
        self._note(f"  {line.username} {line.port} > {sent}")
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
                heard += self._hear(line, name, message)
                if trace and not isinstance(message, _DIRECTORY):
                    who = "" if line.port in FEEDS else f"{line.username} "
                    trace(f"  {who}{line.port} < {message.render()}")
        return [each for each in heard if forms.TOPICS.get(each.form) in (None, *self._watched)]

    def _hear(self, line: Line | FixLine, session: str, message: Message | fix.Message) -> list[Sentence]:
        if isinstance(message, fix.Message):
            assert self._fix
            return self._fix.hear(line.port, line.username, message)
        if self._fix and isinstance(message, otto.KillSwitchNotification):
            return []  # FIX has its own notice
        if session not in self._sessions:
            self._sessions[session] = Session(self._names, self._senders)
        return self._sessions[session].hear(line.port, line.username, message)

    def _lines_of(self, login: str, port: str | None) -> list[Line | FixLine]:
        """To a scenario, `otto` is whatever takes its orders and reports on them."""
        ports = [*("otto", "fix", "drop") * (port != "sqf"), *("sqf",) * (port != "otto")]
        return [line for line in self._lines if line.username.upper() == login.upper() and line.port in ports]

    def _note(self, text: str) -> None:
        if self._trace:
            self._trace(text)


def _ports(scenario: Scenario, over_fix: bool) -> list[str]:
    if not over_fix:
        return ["otto", "sqf"]
    kills = any(step.kind == "kill_switch" for step in scenario.steps)  # FIX has no request for it
    busts = any(step.call and step.call.path.endswith("/bust") for step in scenario.steps)
    return ["fix", "sqf", *["otto"] * kills, *["drop"] * busts]


async def _together(calls: Iterable[Coroutine[Any, Any, None]]) -> None:
    """Raises the first error, once none of them is running."""
    for outcome in await asyncio.gather(*calls, return_exceptions=True):
        if outcome is not None:
            raise outcome
