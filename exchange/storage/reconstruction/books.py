"""One class's books: the open orders and the quotes, each joined to its place on the depth feed."""

from collections import defaultdict, deque
from collections.abc import Iterable

from msgspec.structs import replace

from bxsim.exchange.day.checkpoint import ProductRecord
from bxsim.exchange.gateways.sent_reports import Displayed
from bxsim.exchange.matching.checkpoint import InterestRecord
from bxsim.exchange.matching.terms import NO_LIMIT, NOTHING
from bxsim.exchange.storage.reconstruction.quotes import Place


class Entry:
    """An order or a side of a quote. If it is loose, only its terms, fills and priority are known."""

    def __init__(self, record: InterestRecord, place: Place | None = None) -> None:
        self.record = record
        self.loose = False
        self.serial, self.rank = place or (record.serial, 0), place or (record.rank, 0)
        self.displayed: Displayed | None = None
        if place is not None:
            self.loosen()

    def loosen(self) -> None:
        self.loose = True
        self.record = replace(
            self.record,
            resting=False, held=False, following=False, open=self.record.open + self.record.away, away=0,
            iso=False, price=NOTHING, display=NOTHING, shown_price=0, shown_size=0, best_at_receipt=NOTHING,
            threshold=NO_LIMIT, instances=0, posting_period=0, route_timer=0, exposed_at=0,
            posted_at_limit=False,
        )  # fmt: skip


def join(entries: list[Entry], displayed: Iterable[Displayed]) -> list[Displayed]:
    """Gives what is displayed and is nobody's. Interest that is displayed otherwise becomes loose."""
    free: defaultdict[tuple[int, int, bool], dict[tuple[int, int], deque[Displayed]]] = defaultdict(dict)
    for each in displayed:
        free[each.instrument_id, each.side, each.is_quote].setdefault(
            (each.price, each.size), deque()
        ).append(each)

    def side_of(entry: Entry) -> dict[tuple[int, int], deque[Displayed]]:
        return free[entry.record.series, entry.record.sign, not entry.record.order_id]

    def take(entry: Entry, key: tuple[int, int]) -> bool:
        if not side_of(entry).get(key):
            return False
        entry.displayed = side_of(entry)[key].popleft()
        return True

    entries.sort(key=lambda entry: entry.serial)
    for entry in entries:
        record = entry.record
        if record.shown_size and not take(entry, (record.shown_price, record.shown_size)):
            entry.loosen()
        if entry.loose and not record.immediate:
            take(entry, (abs(record.limit), entry.record.open))
    for entry in entries:
        record = entry.record
        if entry.loose and entry.displayed is None and record.open and not record.immediate:
            fitting = [
                (size == record.open, price * record.sign, (price, size))
                for (price, size), left in side_of(entry).items()
                if left
                and price * record.sign <= record.limit
                # A quote may have had fills that no login was told of.
                and (size == record.open or (not record.order_id and price == abs(record.limit)))
            ]
            if fitting:
                take(entry, max(fitting)[2])
    for entry in entries:
        if (shown := entry.displayed) is not None:
            entry.record.added_price = 0 if shown.added_price == shown.price else shown.added_price
        if entry.loose and shown is not None:
            entry.record = replace(
                entry.record, open=shown.size, shown_price=shown.price, shown_size=shown.size
            )
    return [each for side in free.values() for left in side.values() for each in left]


def renumber(product: ProductRecord, entries: list[Entry]) -> None:
    """Gives the entries serials and ranks in the order of their places, and the class its references."""
    engine = product.engine
    _rank_as_displayed(entries)
    places = {
        place for each in entries for place in (each.serial, each.rank, (each.record.displayed_since, 0))
    }
    number = {place: index for index, place in enumerate(sorted(places), 1)}
    timed = {each.record.serial: number[each.serial] for each in entries if not each.loose}
    engine.timers = {
        key: replace(timer, serial=timed[timer.serial])
        for key, timer in engine.timers.items()
        if timer.serial in timed
    }
    for each in entries:
        record = each.record
        record.displayed_since = number[each.serial if each.loose else (record.displayed_since, 0)]
        record.serial, record.rank = number[each.serial], number[each.rank]
    engine.last_serial = len(number)
    product.references = {each.record.serial: each.displayed.reference for each in entries if each.displayed}


def _rank_as_displayed(entries: list[Entry]) -> None:
    """Interest that has moved to a better price ranks behind what was there, as the depth feed shows."""
    levels: defaultdict[tuple[int, int, int], list[tuple[Displayed, Entry]]] = defaultdict(list)
    for each in entries:
        if (shown := each.displayed) is not None and not each.record.customer:
            levels[shown.instrument_id, shown.side, shown.price].append((shown, each))
    for level in levels.values():
        if any(each.loose and shown.improved for shown, each in level):
            ranks = sorted(each.rank for _, each in level)
            for rank, (_, each) in zip(ranks, sorted(level, key=lambda pair: pair[0].since), strict=True):
                each.rank = rank
