"""The trades and the decisions of a session in format 1, which stored neither."""

from bisect import bisect_right
from collections import defaultdict, deque
from collections.abc import Container, Iterable, Iterator
from functools import cache
from typing import Final

from msgspec.structs import replace

from bxsim.exchange.day.decision_log import DecisionLog, Note
from bxsim.exchange.day.schedule import NEVER
from bxsim.exchange.day.trade_log import TradeLog
from bxsim.exchange.gateways.codes import LIQUIDITY_CODES
from bxsim.exchange.gateways.executions import Execution
from bxsim.exchange.gateways.sent_reports import SentMarket
from bxsim.exchange.matching import events
from bxsim.exchange.matching.terms import BUY, SELL, Liquidity, Paragraph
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


def trade_log(
    crosses: list[Cross], market: SentMarket, ours: History, replayed: TradeLog, whole_before: int
) -> TradeLog:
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
        if not same and cross_id in market.trades and market.trades[cross_id][0] < whole_before:
            whole += _untold(cross_id, market.trades[cross_id], whole)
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
    market: SentMarket,
    sent: History,
    ours: History,
    reinstated: Container[Name],
    makers: dict[str, tuple[int, list[Note]]],
) -> DecisionLog:
    """`makers` has, by class, the time from which its quotes had other fills, and the notes on those."""

    followed: defaultdict[str, list[Note]] = defaultdict(list)
    for since, notes in makers.values():
        for note in notes:
            if note.time >= since:
                followed[_purge(note)].append(note)

    @cache
    def same_before(name: Name) -> int:
        order = sent.orders.get(name)
        if order and sent.agrees(ours, name) and (name[0], order.ticket.cl_ord_id) not in reinstated:
            return NEVER
        return sent.agrees_before(ours, name)

    def was_displayed(note: Note) -> bool:
        event = note.event
        if isinstance(event, events.Exposed):
            return hash((note.time, event.series, event.side, event.price, event.size)) in market.prices
        return (
            isinstance(event, events.Repriced)
            and hash((note.time, event.series, event.side, event.display)) in market.prices
        )

    def lent() -> Iterator[Note]:
        for note in replayed.notes():
            name = _name(note)
            if name is None:
                if note.time < makers.get(note.symbol, (NEVER,))[0] or was_displayed(note):
                    yield note
                elif followed.get(_purge(note)):  # in the place that it has among the other classes' notes
                    yield followed[_purge(note)].pop(0)
            elif isinstance(note.event, events.Rejected):
                if (name, note.time) in sent.rejects:
                    yield note
            elif (
                name in sent.orders
                and name in ours.orders
                and (note.time < same_before(name) or was_displayed(note))
            ):
                fills = sent.orders[name].match_ids[
                    : bisect_right(ours.orders[name].match_ids, note.after_match_id)
                ]
                yield note._replace(after_match_id=fills[-1] if fills else 0)
            elif name in sent.pending_replaces:
                yield note

    notes = [
        *lent(),
        *(note for note in sent.notes if (name := _name(note)) and note.time >= same_before(name)),
    ]
    notes += [note for each in followed.values() for note in each]
    log = DecisionLog()
    for note in sorted(notes, key=lambda note: note.time):
        log.write(*note)
    return log


def _purge(note: Note) -> str:
    """The same for two purges, or two re-entries, whatever their figures."""
    return f"{note.subject} {note.time} {note.symbol} {type(note.event).__name__}"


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


def add_plain_paragraphs(cross: Cross, pro_rata: bool, lmms: Container[str]) -> None:
    """Where only one paragraph can have given the resting side its contracts, and it has no arithmetic."""
    sides = {each.match_id: each for each in cross}
    for each in cross:
        step = _OTHER_SIDES.get(each.liquidity, (0, 0))[1]
        resting = sides.get(each.match_id - 1) if step < 0 else each
        if resting is None or each.liquidity == ROUTED:
            continue
        if resting.capacity == b"C":
            each.paragraph = Paragraph.PRO_RATA_CUSTOMER if pro_rata else Paragraph.PRICE_TIME_CUSTOMER
        elif not pro_rata and not (resting.capacity == b"M" and resting.participant in lmms):
            each.paragraph = Paragraph.PRICE_TIME


def _untold(cross_id: int, printed: tuple[int, int, int, int], known: Cross) -> Cross:
    """What Top of Market printed beyond the known sides: quotes whose logins do not subscribe to fills."""
    time, series, price, volume = printed
    opening = any(each.liquidity == LIQUIDITY_CODES[Liquidity.OPENING] for each in known)
    liquidity = LIQUIDITY_CODES[Liquidity.OPENING if opening else Liquidity.MAKER]
    left = {side: volume - sum(each.quantity for each in known if each.side == side) for side in (BUY, SELL)}
    return [
        Execution(time, cross_id, 0, series, "", side, price, contracts, liquidity, b"M")
        for side, contracts in left.items()
        if contracts > 0
    ]


def _with_other_sides(cross: Cross) -> Cross:
    """An away market's sweep, or a quote whose logins do not subscribe, is in no stream and has no name."""
    sides = {each.match_id: each for each in cross}
    for each in cross:
        liquidity, step = _OTHER_SIDES.get(each.liquidity, (ROUTED, 0))
        match_id = each.match_id + step
        if match_id not in sides:
            sides[match_id] = Execution(
                each.time, each.cross_id, match_id, each.instrument_id, "", -each.side, each.price,
                each.quantity, liquidity, b"K", each.paragraph,
            )  # fmt: skip
    return [each for _, each in sorted(sides.items())]
