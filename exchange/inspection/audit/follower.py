"""The audit of a running venue, from both sides. It has a process of its own, which starts on demand.

So its time and its memory are not the server's. Each question and each answer is a line of JSON.
"""

import asyncio
import gc
import os
import sys
from contextlib import suppress
from pathlib import Path
from time import monotonic
from typing import Final

import msgspec

from bxsim.exchange.inspection.audit.orders import OrderAudit
from bxsim.exchange.inspection.audit.report import Report
from bxsim.exchange.inspection.audit.session import SessionAudit
from bxsim.exchange.storage.journal import DataError

_SLICE_SECONDS: Final = 0.25
_IDLE_SECONDS: Final = 120  # before the process ends, and gives its memory back
_LONGEST_ANSWER: Final = 1 << 28
MOST_FOLLOWED: Final = 200_000  # requests about orders, so that an open console cannot use the memory up
_NICENESS: Final = 10


class AuditFailed(Exception):
    pass


class _Question(msgspec.Struct):
    folder: str
    until: int  # the journal's length
    connection: int | None
    login: str  # the connection's, while it is open


class Answer(msgspec.Struct):
    complete: bool
    report: Report = msgspec.field(default_factory=Report)
    error: str = ""


class Follower:
    def __init__(self) -> None:
        self._process: asyncio.subprocess.Process | None = None
        self._turn = asyncio.Lock()
        self._idle: asyncio.TimerHandle | None = None

    async def ask(self, folder: Path, until: int, connection: int | None = None, login: str = "") -> Answer:
        """Has one more slice read. About a connection the answer has the findings so far, and no more."""
        # Shielded, since a caller that goes away must not leave its answer for the next.
        return await asyncio.shield(self._ask(_Question(str(folder.resolve()), until, connection, login)))

    async def close(self) -> None:
        process = self._process
        self._stop()
        if process is not None:
            await process.wait()

    async def _ask(self, question: _Question) -> Answer:
        async with self._turn:
            if self._idle is not None:
                self._idle.cancel()
            try:
                process = self._process = self._process or await _start()
                assert process.stdin is not None and process.stdout is not None
                process.stdin.write(msgspec.json.encode(question) + b"\n")
                answer = msgspec.json.decode(await process.stdout.readline(), type=Answer)
            except (OSError, RuntimeError, ValueError, msgspec.DecodeError):
                answer = Answer(False, error="the audit's process could not start, or has ended")
            if answer.error:
                self._stop()
                raise AuditFailed(answer.error)
            self._idle = asyncio.get_running_loop().call_later(_IDLE_SECONDS, self._stop)
            return answer

    def _stop(self) -> None:
        process, self._process = self._process, None
        if self._idle is not None:
            self._idle.cancel()
        if process is not None:
            assert process.stdin is not None
            process.stdin.close()
            with suppress(ProcessLookupError):
                process.kill()


async def _start() -> asyncio.subprocess.Process:
    return await asyncio.create_subprocess_exec(
        *(sys.executable, "-P", "-m", __name__),
        env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
        stdin=asyncio.subprocess.PIPE,
        stdout=asyncio.subprocess.PIPE,
        limit=_LONGEST_ANSWER,
        start_new_session=True,  # out of Ctrl-C's reach
    )


def _serves(audit: SessionAudit, question: _Question) -> bool:
    if audit.folder != Path(question.folder):
        return False
    has_connection = question.connection is not None and audit.has_connection(question.connection)
    return has_connection or audit.orders_of in ("", question.login)


def _answer(audit: SessionAudit, question: _Question) -> Answer:
    held = sum(each.requests for each in audit.audits.values() if isinstance(each, OrderAudit))
    if question.connection is not None and held > MOST_FOLLOWED:
        note = f"Findings are followed for {MOST_FOLLOWED:,} requests. For the rest, run `bxsim audit`."
        return Answer(True, Report(findings=audit.findings_of(question.connection), notes=[note]))
    end = monotonic() + _SLICE_SECONDS
    complete = all(monotonic() < end for _ in audit.steps(question.until))
    if question.connection is not None:
        return Answer(complete, Report(findings=audit.findings_of(question.connection)))
    return Answer(complete, audit.report() if complete else Report())


def _main() -> None:
    os.nice(_NICENESS)
    gc.disable()  # all that an audit makes lives as long as it does
    audit: SessionAudit | None = None
    for line in sys.stdin.buffer:
        question = msgspec.json.decode(line, type=_Question)
        try:
            if audit is None or not _serves(audit, question):
                audit = SessionAudit(Path(question.folder), question.login)
                gc.collect()
            answer = _answer(audit, question)
        except (DataError, OSError) as error:
            answer = Answer(False, error=str(error))
        sys.stdout.buffer.write(msgspec.json.encode(answer) + b"\n")
        sys.stdout.buffer.flush()


if __name__ == "__main__":
    _main()
