"""Calls that audit the session. Another process does the work, and trading goes on meanwhile."""

from typing import Any, Final
from weakref import WeakKeyDictionary

from bxsim.exchange.control.calls import ApiError, Body, Call, Routes
from bxsim.exchange.inspection.audit.follower import Answer, AuditFailed, Follower
from bxsim.exchange.inspection.audit.report import Report
from bxsim.exchange.network.server import Server
from bxsim.exchange.storage.session import Session

routes = Routes()

_FOLLOWERS: Final[WeakKeyDictionary[Server, Follower]] = WeakKeyDictionary()


class AuditQuery(Body):
    """`login` narrows the audit to one login."""

    login: str | None = None


@routes("GET", "/api/audit")
async def session(call: Call, query: AuditQuery) -> Report:
    """What each login has done wrong in this session, and what it has and has not been through.

    Answer: The audit: its `sessions`, `bots_seed`, `findings`, what the `logins` have been through, and
    `notes` on what could not be audited.
    """
    login = None if query.login is None else call.login(query.login).name
    current = call.sequencer.session
    until = current.journal.length
    while not (answer := await _ask(call, current, until)).complete:
        pass
    if login is not None:
        answer.report.keep_only({login})
    return answer.report


@routes("GET", "/api/connections/{connection}/findings")
async def findings(call: Call) -> dict[str, Any]:
    """One connection's audit findings, also once the connection has ended.

    Answer: The `findings`, `notes` and `complete`. The findings are not all there until `complete` is true.
    """
    current = call.sequencer.session
    answer = await _ask(call, current, current.journal.length, call.number("connection"))
    return {"complete": answer.complete, "findings": answer.report.findings, "notes": answer.report.notes}


async def close(server: Server) -> None:
    if (follower := _FOLLOWERS.pop(server, None)) is not None:
        await follower.close()


async def _ask(call: Call, audited: Session, until: int, connection: int | None = None) -> Answer:
    if call.sequencer.session is not audited:
        raise ApiError(409, "the session has ended meanwhile: audit the data folder, or ask again")
    still_open = call.server.connections.get(connection or 0)
    login = "" if still_open is None else still_open.login
    try:
        return await _FOLLOWERS.setdefault(call.server, Follower()).ask(
            audited.folder, until, connection, login
        )
    except AuditFailed as error:
        raise ApiError(500, f"the session cannot be audited: {error}") from None
