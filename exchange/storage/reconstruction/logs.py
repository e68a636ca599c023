"""The trades and the decisions of a session in format 1, which stored neither."""

from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Container, Iterable, Iterator
from typing import Final

from msgspec.structs import replace

from bxsim.exchange.day.decision_log import DecisionLog, Note
from bxsim.exchange.day.trade_log import TradeLog
from bxsim.exchange.gateways.codes import LIQUIDITY_CODES
from bxsim.exchange.gateways.executions import Execution
from bxsim.exchange.gateways.sent_reports import SentMarket
from bxsim.exchange.matching import events
from bxsim.exchange.matching.terms import BUY, Liquidity
from bxsim.exchange.storage.reconstruction.history import History, Inconsistent, Name
from bxsim.exchange.storage.reconstruction.quotes import ROUTED

Cross = list[Execution]

# The resting side's match id is one below the incoming side's.
_OTHER_SIDES: Final = {
    LIQUIDITY_CODES[own]: (LIQUIDITY_CODES[other], step)
    for resting, incoming in ((Liquidity.MAKER, Liquidity.TAKER), (Liquidity.EXPOSED, Liquidity.RESPONSE))
    for own, other, step in ((resting, incoming, 1), (incoming, resting, -1))
}


def sent_crosses(sent: History, market: SentMarket) -> list[Cross]:
    """In order of id, with the sides that some login was told of. Raises Inconsistent."""
    last = max([0, *market.trades, *(each.cross_id for each in sent.executions.values())])
    if last > len(market.trades) + len(sent.executions) + (1 << 16):
        raise Inconsistent(f"it has no cross before the one with id {last}")
    crosses: list[Cross] = [[] for _ in range(last)]
    for _, each in sorted(sent.executions.items()):
        printed = market.trades.get(each.cross_id)
        if printed is not None and printed[:3] != (each.time, each.instrument_id, each.price):
            raise Inconsistent(f"execution {each.match_id} is not the trade that Top of Market printed")
        crosses[each.cross_id - 1].append(each)
    return crosses


def trade_log(crosses: list[Cross], market: SentMarket, ours: History, replayed: TradeLog) -> TradeLog:
    """A cross that the present rules give too has their reasons, and the sides that nobody was told of."""
    alike: defaultdict[tuple[object, ...], deque[int]] = defaultdict(deque)
    for cross_id in range(1, replayed.last_cross_id + 1):
        if own := replayed.cross(cross_id):
            volume = sum(each.quantity for each in own if each.side == BUY)
            told = _likeness(each for each in own if each.match_id in ours.executions)
            alike[told or ((own[0].time, own[0].instrument_id, own[0].price, volume),)].append(cross_id)
    log, shift = TradeLog(), 0
    for cross in crosses:
        cross_id = log.begin_cross()
        printed = None if cross else market.trades.get(cross_id)
        same = alike.get(_likeness(cross) or (printed,))
        whole = _with_other_sides(cross)
        if same:
            whole = replayed.cross(same.popleft())
            known = (each for each in whole if each.match_id in ours.executions)
            for each, stored in zip(known, cross, strict=True):
                each.order_id, shift = stored.order_id or each.order_id, stored.match_id - each.match_id
            whole = [replace(each, cross_id=cross_id, match_id=each.match_id + shift) for each in whole]
        for each in whole:
            log.add(each)
    log.end_cross()
    return log


def decision_log(
    replayed: DecisionLog,
    sent: History,
    ours: History,
    reinstated: Container[Name],
    makers: dict[str, tuple[int, list[Note]]],
) -> DecisionLog:
    """`makers` has, by class, the time from which its quotes had other fills, and the notes on those."""

    def is_same(name: Name) -> bool:
        order = sent.orders.get(name)
        return (
            order is not None
            and sent.agrees(ours, name)
            and (name[0], order.ticket.cl_ord_id) not in reinstated
        )

    def lent() -> Iterator[Note]:
        for note in replayed.notes():
            name = _name(note)
            if name is None:
                if note.symbol not in makers or note.time < makers[note.symbol][0]:
                    yield note
            elif isinstance(note.event, events.Rejected):
                if (name, note.time) in sent.rejects:
                    yield note
            elif is_same(name):
                fills = bisect_right(ours.orders[name].match_ids, note.after_match_id)
                yield note._replace(after_match_id=sent.orders[name].match_ids[fills - 1] if fills else 0)
            elif name in sent.pending_replaces:
                yield note

    notes = [*lent(), *(note for note in sent.notes if (name := _name(note)) and not is_same(name))]
    notes += [note for since, each in makers.values() for note in each if note.time >= since]
    log = DecisionLog()
    for note in sorted(notes, key=lambda note: note.time):
        log.write(*note)
    return log


def _name(note: Note) -> Name | None:
    account, space, cl_ord_id = note.subject.partition(" ")
    return (account, cl_ord_id.encode()) if space else None


def _likeness(cross: Iterable[Execution]) -> tuple[object, ...]:
    return tuple(
        (
            each.time,
            each.instrument_id,
            each.price,
            each.side,
            each.quantity,
            each.participant,
            each.cl_ord_id,
        )
        for each in cross
    )


def _with_other_sides(cross: Cross) -> Cross:
    """An away market's sweep, or a quote whose logins do not subscribe, is in no stream and has no name."""
    sides = {each.match_id: each for each in cross}
    for each in cross:
        liquidity, step = _OTHER_SIDES.get(each.liquidity, (ROUTED, 0))
        match_id = each.match_id + step
        if match_id not in sides:
            sides[match_id] = Execution(
                each.time, each.cross_id, match_id, each.instrument_id, "", -each.side, each.price,
                each.quantity, liquidity, b"K",
            )  # fmt: skip
    return [each for _, each in sorted(sides.items())]
