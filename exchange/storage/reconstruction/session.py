"""Puts the evidence together as a checkpoint, and has the day go on from it."""

from collections import defaultdict
from functools import partial
from typing import NamedTuple

from bxsim.exchange.day import checkpointing
from bxsim.exchange.day.checkpoint import Checkpoint
from bxsim.exchange.day.decision_log import DecisionLog
from bxsim.exchange.day.schedule import NEVER
from bxsim.exchange.day.trade_log import TradeLog
from bxsim.exchange.day.trading_day import TradingDay
from bxsim.exchange.matching import events
from bxsim.exchange.matching.removal import block_after
from bxsim.exchange.matching.terms import PurgeReason, Refusal
from bxsim.exchange.storage.append_file import AppendFile, blocks_of, checksum_of
from bxsim.exchange.storage.folder import LOGS
from bxsim.exchange.storage.integrity import Extent
from bxsim.exchange.storage.reconstruction import logs, rerun
from bxsim.exchange.storage.reconstruction.evidence import Evidence
from bxsim.exchange.storage.reconstruction.history import SentOrder
from bxsim.exchange.storage.reconstruction.option_class import RebuiltClass, other_fills
from bxsim.exchange.storage.replay import Progress, Stretch
from bxsim.exchange.storage.session import Files


class Outcome(NamedTuple):
    day: TradingDay
    files: Files
    journal_length: int
    reinstated: int  # orders and sides of quotes that the present rules would not have left as they are
    made_again: bool  # inputs that the streams do not show have given messages


def reconstruct(stretch: Stretch, extent: Extent, progress: Progress | None = None) -> Outcome:
    """Writes nothing. Raises DataError."""
    evidence = Evidence(stretch, extent, progress)
    replayed, files = evidence.day, evidence.files
    checkpoint = checkpointing.save(replayed, packed=False)
    trades = evidence.stored_trades
    if not extent.has_logs:
        for cross in filter(None, evidence.crosses):
            product = replayed.venue.all_instruments[cross[0].instrument_id - 1].product
            lmms = evidence.followers[product.product_id - 1].lmms
            logs.add_plain_paragraphs(cross, replayed.state_of(product).pro_rata, lmms)
        whole_before = evidence.later[0].time if evidence.later else NEVER
        trades = logs.trade_log(
            evidence.crosses, evidence.market, evidence.ours, replayed.publisher.trade_log, whole_before
        )
    classes = _rebuild_classes(evidence, checkpoint, trades, extent.checksummed)

    if extent.has_logs:
        for name in LOGS:
            path, size = stretch.folder / name, extent.sizes.get(name, 0)
            files.logs[name] = AppendFile(name, path, size, checksum_of(path, size))
        decisions = DecisionLog()
        for block in blocks_of(files.logs["decisions"].path, 0, files.logs["decisions"].size):
            decisions.records.append(block)
        _take_blocks(checkpoint, replayed, decisions)
    else:
        loose = {name for each in classes for name in each.loose_orders}
        makers = {
            each.product.symbol: (each.other_quotes_since, each.follower.notes)
            for each in classes
            if each.other_quotes
        }
        decisions = logs.decision_log(
            replayed.publisher.decision_log, evidence.market, evidence.sent, evidence.ours, loose, makers
        )
    _take_counts(checkpoint, evidence, trades, classes)

    day = checkpointing.restore(
        replayed.start, checkpoint, trades.records.blocks(), decisions.records.blocks()
    )
    day.oversight.contracts = day.oversight.small_orders = 0
    for cross_id in set(range(1, trades.last_cross_id + 1)) - evidence.busted:
        day.oversight.count_cross(trades.cross(cross_id), 1)
    _abandon_replaces(day, evidence)
    for each in classes:
        each.go_on(day)
    files.collect(day)
    for _ in rerun.run(day, evidence.later):
        pass
    day.settle()
    made_again = any(outlet.has_packets() for outlet in day.venue.filled)
    files.collect(day)
    return Outcome(day, files, evidence.journal_length, sum(len(each.loose) for each in classes), made_again)


def _rebuild_classes(
    evidence: Evidence, checkpoint: Checkpoint, trades: TradeLog, feeds_are_whole: bool
) -> list[RebuiltClass]:
    venue = evidence.day.venue
    other = other_fills(evidence, trades)
    classes = {
        product: RebuiltClass(
            evidence, product, record, other.get((product, False)), (product, True) in other
        )
        for product, record in zip(venue.products, checkpoint.products, strict=True)
    }
    orders: defaultdict[RebuiltClass, list[SentOrder]] = defaultdict(list)
    for order in sorted(evidence.sent.open.values(), key=lambda order: order.ticket.order_id):
        orders[classes[venue.all_instruments[order.ticket.instrument_id - 1].product]].append(order)
    for shown in evidence.market.displayed.values():
        classes[venue.all_instruments[shown.instrument_id - 1].product].displayed.append(shown)
    lent = {each.order_id: each for each in checkpoint.tickets}
    checkpoint.tickets = [
        ticket for each in classes.values() for ticket in each.rebuild(orders[each], lent, feeds_are_whole)
    ]
    for account in checkpoint.accounts.values():
        account.ids = dict.fromkeys(account.ids, 0)
    for ticket in checkpoint.tickets:
        checkpoint.accounts[ticket.account].ids[ticket.cl_ord_id] = ticket.order_id
    return list(classes.values())


def _take_blocks(checkpoint: Checkpoint, day: TradingDay, decisions: DecisionLog) -> None:
    """The stored decisions have every purge and re-entry."""
    blocks: dict[tuple[str, str], Refusal | None] = {}
    for subject, _, _, symbol, event in decisions.notes():
        if isinstance(event, events.Reentered):
            blocks[symbol, subject] = None
        elif isinstance(event, events.Purged):
            blocks[symbol, subject] = block_after(event.reason, blocks.get((symbol, subject)))
    for product, record in zip(day.venue.products, checkpoint.products, strict=True):
        for name, maker in record.engine.makers.items():
            maker.blocked = blocks.get((product.symbol, name))


def _take_counts(
    checkpoint: Checkpoint, evidence: Evidence, trades: TradeLog, classes: list[RebuiltClass]
) -> None:
    market = evidence.market
    match_ids = [
        each.match_id
        for cross in evidence.crosses[-1:]
        for each in (*cross, *trades.cross(trades.last_cross_id))
    ]
    checkpoint.last_order_id = max(checkpoint.last_order_id, evidence.sent.last_order_id)
    checkpoint.last_match_id = max(
        evidence.since.last_match_id, market.last_match_id, *match_ids, *evidence.sent.executions
    )
    checkpoint.last_auction_id, checkpoint.last_reference = market.last_auction_id, market.last_reference
    checkpoint.busted = sorted(evidence.busted)
    earlier = len(evidence.since.adjustments)
    checkpoint.adjustments[earlier:] = [
        (cross_id, symbol, root)
        for cross_id, (_, symbol, root) in zip(
            evidence.adjusted_after, checkpoint.adjustments[earlier:], strict=True
        )
    ]
    if not any(each.other_quotes for each in classes):
        return
    notes = sorted((note for each in classes for note in each.follower.notes), key=lambda note: note.time)
    for member, group in evidence.day.groups.items():
        times, reached = evidence.since.multi_triggers[member]
        for subject, time, _, _, event in notes:
            if subject in group.members and isinstance(event, events.Reentered) and event.by_staff:
                times, reached = [], False
            elif subject in group.members and isinstance(event, events.Purged):
                times = [*times, time] if event.reason is PurgeReason.THRESHOLD else times
                reached |= event.reason is PurgeReason.MULTI_TRIGGER
        checkpoint.multi_triggers[member] = times[-group.triggers :], reached


def _abandon_replaces(day: TradingDay, evidence: Evidence) -> None:
    for (name, cl_ord_id), pending in evidence.sent.pending_replaces.items():
        account = day.venue.accounts[name]
        reporter = day.gateways[account.port].reporter
        if reporter is not None and not account.ids.get(cl_ord_id):
            day.venue.then(partial(reporter.abandon_replace, account, pending))
