"""One class's part of the checkpoint: the present rules' own, mended wherever it is not what was sent."""

from collections import defaultdict
from functools import partial
from itertools import zip_longest

from msgspec.structs import replace

from bxsim.exchange.day.checkpoint import ProductRecord, TicketRecord
from bxsim.exchange.day.schedule import NEVER
from bxsim.exchange.day.trade_log import TradeLog
from bxsim.exchange.day.trading_day import TradingDay
from bxsim.exchange.gateways.instructions import instructions
from bxsim.exchange.gateways.products import Product
from bxsim.exchange.gateways.sent_reports import Displayed
from bxsim.exchange.matching import commands, events
from bxsim.exchange.matching.book import Book
from bxsim.exchange.matching.checkpoint import BookRecord, InterestRecord, save_class, save_interest
from bxsim.exchange.matching.orders import build
from bxsim.exchange.matching.terms import BUY, SELL, CancelReason, Phase, TimeInForce
from bxsim.exchange.storage.reconstruction import books
from bxsim.exchange.storage.reconstruction.books import Entry
from bxsim.exchange.storage.reconstruction.evidence import Evidence
from bxsim.exchange.storage.reconstruction.history import Name, SentOrder
from bxsim.exchange.storage.reconstruction.quotes import Place

_NO_TOP = (0, 0, 0)


def other_fills(evidence: Evidence, trades: TradeLog) -> dict[tuple[Product, bool], int]:
    """When the present rules first fill a class's quotes (False) or its routed orders (True) otherwise."""
    fills: list[defaultdict[tuple[Product, bool], list[tuple[int, int]]]] = []
    for log in (trades, evidence.day.publisher.trade_log):
        fills.append(defaultdict(list))
        for cross_id in range(evidence.first_cross_id, log.last_cross_id + 1):
            for each in log.cross(cross_id):
                if each.market or (not each.login and each.capacity == b"M"):
                    product = evidence.day.venue.all_instruments[each.instrument_id - 1].product
                    facts = (each.instrument_id, each.participant, each.side, each.price, each.quantity)
                    fills[-1][product, bool(each.market)].append((each.time, hash(facts)))
    sent, ours = fills
    times = {}
    for key in {*sent, *ours}:
        pairs = zip_longest(sent[key], ours[key], fillvalue=(NEVER, 0))
        if differing := next((pair for pair in pairs if pair[0] != pair[1]), None):
            times[key] = min(differing)[0]
    return times


class RebuiltClass:
    def __init__(
        self,
        evidence: Evidence,
        product: Product,
        record: ProductRecord,
        other_quotes: int | None,
        other_routes: bool,
    ) -> None:
        self.product = product
        self.follower = evidence.followers[product.product_id - 1]
        self.other_quotes = other_quotes is not None
        self.other_quotes_since = other_quotes or 0
        self.displayed: list[Displayed] = []
        self.loose: list[int] = []  # serials
        self.loose_orders: list[Name] = []
        self._evidence = evidence
        self._record = record
        self._other_routes = other_routes
        self._ended: dict[int, CancelReason] = {}  # by order id
        self._nobodys: list[Displayed] = []
        self._failed = False

    def rebuild(
        self, orders: list[SentOrder], lent: dict[int, TicketRecord], feeds_are_whole: bool
    ) -> list[TicketRecord]:
        """Mends the record, and gives the class's tickets. `lent` is those of the present rules."""
        record, engine, evidence = self._record, self._record.engine, self._evidence
        # An internal error halts a class with no input that says so.
        halt_was_sent = feeds_are_whole and not evidence.market.halted.isdisjoint(record.listed)
        self._failed = evidence.day.classes[self.product.product_id - 1].failed or (
            halt_was_sent and not engine.halted
        )
        if self._failed:
            engine.trading, self.other_quotes = False, True

        own = {} if self._failed else {each.order_id: each for each in engine.orders}
        entries: list[Entry] = []
        place: Place = (0, 0)
        for order in orders:
            name, same = (order.ticket.account, order.ticket.cl_ord_id), own.get(order.ticket.order_id)
            place = (
                (order.serial, 0)
                if order.serial
                else evidence.places.get((name[0], order.received_as), place)
            )
            if (
                same is not None
                and evidence.sent.agrees(evidence.ours, name)
                and self._waits_alike(same, lent)
            ):
                entries.append(Entry(same))
            else:
                entries.append(Entry(self._interest(order), (*place, order.ticket.order_id)))
        sides = self._quote_sides()
        everything = [*entries, *sides.values()]
        self._nobodys = books.join(everything, self.displayed)
        sides = {key: each for key, each in sides.items() if each.displayed is not None or not each.loose}
        everything = [*entries, *sides.values()]
        books.renumber(record, everything)

        tickets = self._keep_orders(orders, entries, lent)
        self._keep_quotes(sides)
        self._keep_books()
        loose = (each.record for each in everything if each.loose and each.record.order_id not in self._ended)
        self.loose = [each.serial for each in sorted(loose, key=lambda each: (not each.customer, each.rank))]
        return tickets

    def go_on(self, day: TradingDay) -> None:
        """Brings the feeds, the obligations and the loose interest into line."""
        venue, product = day.venue, day.venue.products[self.product.product_id - 1]
        for each in self._nobodys:
            product.references.put(-each.reference, each.reference)
        deleted: list[events.Event] = [
            events.Deleted(each.instrument_id, -each.reference) for each in self._nobodys
        ]
        venue.then(partial(day.publisher.report, product, deleted))
        obligations = day.oversight.of(product)
        for name, maker in self._record.engine.makers.items() if self.other_quotes or self.loose else ():
            obligations.purged(venue.now, name)
            if maker.blocked is None:
                obligations.reentered(venue.now, name)
            for quote in maker.quotes:
                limits = {side.sign: abs(side.limit) for side in quote.sides if side.open}
                obligations.quoted(venue.now, name, quote.series, limits.get(BUY, 0), limits.get(SELL, 0))
        for order_id, reason in self._ended.items():
            venue.submit(product, commands.EndOrder(order_id, reason))
        venue.submit(product, commands.Reinstate(self.loose))
        if self._failed:
            venue.submit(product, commands.Halt())

    def _waits_alike(self, order: InterestRecord, lent: dict[int, TicketRecord]) -> bool:
        waiting = self._record.engine.waiting.get(order.order_id)
        if waiting is None or waiting.replace is None:
            return True
        replacement = lent[waiting.replace[0]]
        return (replacement.account, replacement.cl_ord_id) in self._evidence.sent.pending_replaces

    def _ticket(self, order: SentOrder) -> TicketRecord:
        """No report repeats the routing strategy."""
        ticket = order.ticket
        routing = self._evidence.routings.get((ticket.account, order.first_id), ticket.terms[-1])
        terms = (*ticket.terms[:-1], routing)
        return replace(ticket, terms=terms, quantity=order.total, executed=order.executed, value=order.value)

    def _interest(self, order: SentOrder) -> InterestRecord:
        ticket, state = self._ticket(order), self.follower.state
        terms, left = instructions(*ticket.terms), order.total - order.executed
        command = commands.NewOrder(
            ticket.order_id, ticket.instrument_id, ticket.participant, terms.side, ticket.price, order.total,
            terms.capacity, terms.tif, min(order.min_quantity, left), terms.iso, terms.routing,
            ticket.account, post_only=terms.post_only,
        )  # fmt: skip
        interest = build(state, Book(ticket.instrument_id, True).side(terms.side), command)
        interest.executed, interest.open = order.executed, left
        return save_interest(interest)

    def _quote_sides(self) -> dict[tuple[str, int, int], Entry]:
        engine = self._record.engine
        if self.other_quotes:
            followed = save_class(self.follower.state)
            engine.makers = followed.makers
            # Each purge and removal that was sent followed a quote of its own.
            engine.last_sequence = 2 * max(engine.last_sequence, followed.last_sequence)
        places = self.follower.places if self.other_quotes else {}
        return {
            (key := (name, side.series, side.sign)): Entry(side, places.get(key))
            for name, maker in engine.makers.items()
            for quote in maker.quotes
            for side in quote.sides
            if side.open
        }

    def _keep_orders(
        self, orders: list[SentOrder], entries: list[Entry], lent: dict[int, TicketRecord]
    ) -> list[TicketRecord]:
        engine, tickets, waiting = self._record.engine, [], {}
        for order, entry in zip(orders, entries, strict=True):
            order_id = order.ticket.order_id
            if entry.loose:
                tickets.append(self._ticket(order))
                self.loose_orders.append((order.ticket.account, order.ticket.cl_ord_id))
                if (reason := self._reason_to_end(order, entry.record)) is not None:
                    self._ended[order_id] = reason
                continue
            tickets.append(lent[order_id])
            if order_id in engine.waiting:
                waits = waiting[order_id] = engine.waiting[order_id]
                tickets += [] if waits.replace is None else [lent[waits.replace[0]]]
        engine.orders, engine.waiting = [each.record for each in entries], waiting
        return tickets

    def _reason_to_end(self, order: SentOrder, record: InterestRecord) -> CancelReason | None:
        """Of an order whose cancel was waiting for an away market."""
        if self._evidence.day.venue.participants[record.participant].killed:
            return CancelReason.KILL_SWITCH
        if order.cancel_pending:
            return CancelReason.USER
        if record.series not in self.product.instruments:
            return CancelReason.DELISTED
        closed = (
            self._record.engine.phase is Phase.CLOSED
            or self._evidence.day.venue.now > self._evidence.day.last_close()
        )
        return CancelReason.CLOSE if closed and record.tif is not TimeInForce.GTC else None

    def _keep_quotes(self, sides: dict[tuple[str, int, int], Entry]) -> None:
        for name, maker in self._record.engine.makers.items():
            had = {quote.series for quote in maker.quotes if any(side.open for side in quote.sides)}
            for quote in maker.quotes:
                keys = ((name, quote.series, sign) for sign in (BUY, SELL))
                quote.sides = [sides[key].record for key in keys if key in sides]
            maker.quotes = [quote for quote in maker.quotes if quote.sides or quote.series not in had]

    def _keep_books(self) -> None:
        engine, market = self._record.engine, self._evidence.market
        away = save_class(self.follower.state).books if self._other_routes else engine.books
        engine.books = {
            series: BookRecord(
                away[series].away_quotes if series in away else [],
                market.tops.get((series, BUY), _NO_TOP),
                market.tops.get((series, SELL), _NO_TOP),
                market.not_firm.get(series, 0),
            )
            for series in self._record.listed
            if series in away or series in market.not_firm
        }
