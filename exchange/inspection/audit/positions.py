"""Holds a program's own account of its positions and open orders against the exchange's."""

import csv
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate
from pathlib import Path
from typing import Final, NamedTuple

from bxsim.exchange.day.inputs import CUTS, Ending
from bxsim.exchange.inspection.audit.advice import MEND
from bxsim.exchange.inspection.audit.ledger import Change
from bxsim.exchange.inspection.audit.login import LoginAudit
from bxsim.exchange.inspection.audit.message import Message
from bxsim.exchange.inspection.audit.orders import Order, OrderAudit
from bxsim.exchange.inspection.audit.report import Finding, Severity
from bxsim.protocol.symbols import OptionSymbol

_HEADER: Final = ["kind", "id", "quantity"]
_IN_FLIGHT: Final = " The program may have ended before it read the last messages."

Steps = list[tuple[Message, int]]  # a figure after each message


class Claims(NamedTuple):
    positions: dict[int, int]  # by instrument id
    orders: dict[bytes, int]  # open contracts, by client id


def read_claims(path: Path, series: dict[int, OptionSymbol]) -> Claims:
    """Raises ValueError, with the line."""
    claims, ids = Claims({}, {}), {symbol: number for number, symbol in series.items()}
    try:
        rows = list(csv.reader(path.read_text(encoding="utf-8-sig").splitlines()))
    except (OSError, csv.Error, UnicodeError) as error:
        raise ValueError(getattr(error, "strerror", None) or str(error)) from None
    if not rows or [cell.strip().lower() for cell in rows[0]] != _HEADER:
        raise ValueError(f"line 1 must be {','.join(_HEADER)}")
    for line, row in enumerate(rows[1:], 2):
        if not any(cells := [cell.strip() for cell in row]):
            continue
        try:
            if len(cells) != len(_HEADER) or cells[0] not in ("position", "order"):
                raise ValueError("expected position or order, then an id and a quantity")
            if not cells[2].lstrip("+-").isdecimal():
                raise ValueError(f"expected a whole number of contracts, got {cells[2][:40]!r}")
            kind, name, quantity = cells[0], cells[1], int(cells[2])
            if kind == "order":
                claims.orders[name.encode()] = claims.orders.get(name.encode(), 0) + quantity
                continue
            number = int(name) if name.isdecimal() else ids.get(OptionSymbol.parse(name), 0)
            if number not in series:
                raise ValueError(f"{name[:40]} is no series of this venue")
            claims.positions[number] = claims.positions.get(number, 0) + quantity
        except ValueError as error:
            raise ValueError(f"line {line}: {error}") from None
    return claims


def differences(
    claims: Claims, audits: list[LoginAudit], series: dict[int, OptionSymbol], sure: int
) -> Iterator[Finding]:
    """The program has had the time to read what was sent up to the place `sure`."""
    for number in sorted({*claims.positions, *(each for audit in audits for each in audit.ledger.positions)}):
        yield from _position(claims.positions.get(number, 0), audits, number, str(series[number]), sure)
    orders = {
        name: (audit, order)
        for audit in audits
        if isinstance(audit, OrderAudit)
        for name, order in audit.orders.items()
    }
    for name in dict.fromkeys([*orders, *claims.orders]):
        claimed = claims.orders.get(name, 0)
        if name in orders:
            yield from _order(claimed, *orders[name], name, sure)
        elif claimed:
            text = (
                f"The program has {claimed} open in {name.decode()!r}, an order that the exchange never took."
            )
            cut = any(end.ending in CUTS for each in audits if (end := each.connections[-1].end) is not None)
            yield _finding("open_order_differs", "warning" if cut else "error", audits[0], text, None)


def _position(
    claimed: int, audits: list[LoginAudit], number: int, symbol: str, sure: int
) -> Iterator[Finding]:
    actual, right, possible = 0, {0}, {0}
    changes: list[tuple[LoginAudit, Change]] = []
    for audit in audits:
        own = audit.ledger.positions.get(number, [])
        changes += [(audit, each) for each in own]
        steps = list(zip((each.message for each in own), accumulate(each.by for each in own), strict=True))
        actual += sum(each.by for each in own)
        right = {total + each for total in right for each in _right(audit, steps, sure)}
        possible = {total + each for total in possible for each in _possible(audit, steps, sure)}
    if claimed in right:
        return
    changes.sort(key=lambda each: each[1].message.place)
    text = f"The program's position in {symbol} is {claimed}, and the exchange's is {actual}."
    if claimed in possible:
        audit, change = next(each for each in changes if _unread(each[0], sure)(each[1].message))
        yield _finding("position_differs", "warning", audit, text + _IN_FLIGHT, change.message)
    elif changes:
        audit, change, why = _explain(claimed - actual, changes)
        yield _finding("position_differs", "error", audit, f"{text} {why}", change.message)
    else:
        yield _finding("position_differs", "error", audits[0], f"{text} Nothing was executed in it.", None)


def _explain(excess: int, changes: list[tuple[LoginAudit, Change]]) -> tuple[LoginAudit, Change, str]:
    """The likeliest mistakes first, each made with all the messages of its kind, or with one of them."""

    def among(ranges: Iterable[range], change: Change) -> bool:
        return any(change.message.sequence in each for each in ranges)

    mistakes: list[tuple[Callable[[LoginAudit, Change], bool], int, str]] = [
        (lambda _, change: change.kind == "bust", -1, "ignored busts"),
        (
            lambda audit, change: among(audit.skipped, change),
            -1,
            "missed the executions that a resume skipped",
        ),
        (lambda audit, change: among(audit.repeated, change), 1, "counted again what a resume repeated"),
        (lambda _, change: change.kind == "routed execution", -1, "missed routed executions"),
        (lambda _, change: change.kind != "bust", 1, "counted executions twice"),
        (lambda _, change: change.kind != "bust" and change.by < 0, -2, "counted sales as purchases"),
        (lambda _, change: change.kind != "bust", -2, "counted executions on the wrong side"),
    ]
    for applies, factor, mistake in mistakes:
        fitting = [each for each in changes if applies(*each)]
        if fitting and factor * sum(change.by for _, change in fitting) == excess:
            return *fitting[0], f"That is as if it had {mistake}, of which this is the first."
    for audit, change in changes:
        for factor, mistake in ((-1, "missed"), (1, "counted twice"), (-2, "put on the wrong side")):
            if factor * change.by == excess:
                return audit, change, f"That is as if this {change.kind} had been {mistake}."
    missed = 0
    for audit, change in reversed(changes):
        missed += change.by
        if missed == -excess:
            return audit, change, "That is as if it had missed all from this message on."
    return *changes[0], "No single mistake explains that. This is the series' first execution."


def _order(claimed: int, audit: LoginAudit, order: Order, name: bytes, sure: int) -> Iterator[Finding]:
    steps = [(message, left * (current == name)) for message, current, left in order.history]
    if claimed in _right(audit, steps, sure):
        return
    actual = steps[-1][1] if steps else 0
    text = f"The program has {claimed} open in {name.decode()!r}, and the exchange has {actual}."
    before = [0, *(left for _, left in steps)]
    # The first message that the program would have had to miss, or else the first that changed the order.
    missed = [message for (message, left), was in zip(steps, before, strict=False) if was == claimed != left]
    request = [] if order.request is None else [order.request.message]
    messages = [*missed, *(message for message, _ in steps[1:] or steps), *request]
    # It may count an order as open from the time that it sends it.
    if claimed in _possible(audit, steps, sure) or all(_unread(audit, sure)(each) for each, _ in steps):
        yield _finding("open_order_differs", "warning", audit, text + _IN_FLIGHT, next(iter(messages), None))
    else:
        why = " That is as if it had missed this message." if missed else ""
        yield _finding("open_order_differs", "error", audit, text + why, next(iter(messages), None))


def _unread(audit: LoginAudit, sure: int) -> Callable[[Message], bool]:
    """Whether the program may have ended before it could read a message."""
    ends = [each.end for each in audit.connections if each.end is not None and each.end.ending in CUTS]
    last = audit.connections[-1]
    back_in_time = last.opened_at <= sure and (last.end is None or last.end.ending not in CUTS)
    if back_in_time or not ends:
        return lambda message: message.place > sure
    delivered = ends[-1].delivered or 0
    return lambda message: message.place > sure or message.sequence > delivered


def _possible(audit: LoginAudit, steps: Steps, sure: int) -> set[int]:
    """The last figure that the program must have had, and all later ones."""
    unread = _unread(audit, sure)
    had = next((figure for message, figure in reversed(steps) if not unread(message)), 0)
    return {had, *(figure for message, figure in steps if unread(message))}


def _right(audit: LoginAudit, steps: Steps, sure: int) -> set[int]:
    """The last figure, and the one with which the program left: it cannot know of a cancel on disconnect."""
    figures = {steps[-1][1] if steps else 0}
    last = audit.connections[-1]
    if last.end is not None and (last.ended_at > sure or last.end.ending is Ending.LOGOUT):
        figures.add(
            next((figure for message, figure in reversed(steps) if message.place <= last.ended_at), 0)
        )
    return figures


def _finding(code: str, severity: Severity, audit: LoginAudit, text: str, message: Message | None) -> Finding:
    return Finding(
        code=code,
        severity=severity,
        login=audit.login,
        port=audit.port,
        session=audit.context.start.session,
        message=text,
        mend=MEND[code],
        messages=[] if message is None else [audit.show(message)],
    )
