"""From a session to its checkpoint, and back."""

from collections import deque
from collections.abc import Iterable

from msgspec.structs import replace

from bxsim.exchange.day.checkpoint import AccountRecord, Checkpoint, ProductRecord, TicketRecord
from bxsim.exchange.day.config_changes import NextConfig
from bxsim.exchange.day.start import DayStart
from bxsim.exchange.day.trading_day import TradingDay
from bxsim.exchange.day.used_ids import OldIds
from bxsim.exchange.gateways.instructions import instructions
from bxsim.exchange.gateways.members import Account
from bxsim.exchange.gateways.products import Product
from bxsim.exchange.gateways.tickets import Ticket
from bxsim.exchange.int_table import load_table
from bxsim.exchange.matching.checkpoint import restore_class, save_class


def save(day: TradingDay, packed: bool = True) -> Checkpoint:
    """Unless it is `packed`, every quote has a record that can be read and changed."""
    day.settle()
    venue, oversight = day.venue, day.oversight
    return Checkpoint(
        config=day.start.config,
        next_config=None if day.next_config.config == day.start.config else day.next_config.config,
        now=venue.now,
        clock_moved_to=day.clock_moved_to,
        over=day.over,
        schedule=day.schedule.entries(),
        connections=list(day.connections.values()),
        last_order_id=venue.last_order_id,
        last_match_id=venue.last_match_id,
        last_auction_id=venue.last_auction_id,
        last_reference=venue.last_reference,
        busted=sorted(day.publisher.trade_log.busted),
        instruments=[
            (each.product.product_id, each.name, each.contract_size) for each in venue.all_instruments
        ],
        delisted_in_a_halt=sorted(day.listing.delisted_in_a_halt),
        adjustments=list(day.listing.open_interest.adjustments),
        products=[_save_product(day, product, packed) for product in venue.products],
        tickets=[_save_ticket(ticket) for ticket in venue.tickets.values()],
        accounts={name: _save_account(account) for name, account in venue.accounts.items()},
        killed=[name for name, participant in venue.participants.items() if participant.killed],
        multi_triggers={member: (list(group.times), group.reached) for member, group in day.groups.items()},
        approved_lmms=list(oversight.appointments.approved),
        appointments=dict(oversight.appointments.by_class),
        contracts=oversight.contracts,
        small_orders=oversight.small_orders,
        requests=dict(day.requests),
        rejects=dict(venue.rejects),
        purges=dict(venue.purges),
        played=day.played,
        joined=dict(oversight.joined),
    )


def restore(
    start: DayStart, checkpoint: Checkpoint, trades: Iterable[bytes], decisions: Iterable[bytes]
) -> TradingDay:
    """The checkpoint's config may have gained classes, participants and logins, which then start empty."""
    listing = {
        each.symbol: record.listing
        for each, record in zip(checkpoint.config.classes, checkpoint.products, strict=False)
    }
    carry = replace(
        start.carry,
        listing=start.carry.listing | listing,
        oversight=replace(start.carry.oversight, joined=checkpoint.joined),
        played=checkpoint.played,
    )
    day = TradingDay(replace(start, config=checkpoint.config, carry=carry), begin=False)
    day.settle()
    venue = day.venue
    day.next_config = NextConfig(checkpoint.next_config or checkpoint.config, day.oversight.joined)
    day.clock_moved_to, day.over = checkpoint.clock_moved_to, checkpoint.over
    venue.now = venue.timestamp = checkpoint.now
    venue.last_order_id, venue.last_match_id = checkpoint.last_order_id, checkpoint.last_match_id
    venue.last_auction_id, venue.last_reference = checkpoint.last_auction_id, checkpoint.last_reference
    day.requests.update(checkpoint.requests)
    venue.rejects.update(checkpoint.rejects)
    venue.purges.update(checkpoint.purges)
    for due, scheduled in checkpoint.schedule:
        day.schedule.add(due, scheduled)
    _restore_logs(day, checkpoint, trades, decisions)
    _restore_classes(day, checkpoint)
    _restore_members(day, checkpoint)
    return day


def _restore_logs(
    day: TradingDay, checkpoint: Checkpoint, trades: Iterable[bytes], decisions: Iterable[bytes]
) -> None:
    trade_log, decision_log = day.publisher.trade_log, day.publisher.decision_log
    for log, blocks in ((trade_log, trades), (decision_log, decisions)):
        for block in blocks:
            log.records.append(block)
        log.index()
    trade_log.busted.update(checkpoint.busted)
    day.venue.last_cross_id = trade_log.last_cross_id


def _save_product(day: TradingDay, product: Product, packed: bool) -> ProductRecord:
    return ProductRecord(
        product.state,
        product.halted,
        list(product.instruments),
        product.references.save(),
        day.listing.of(product),
        day.oversight.of(product).save(),
        save_class(day.state_of(product), packed and not day.classes[product.product_id - 1].failed),
    )


def _restore_classes(day: TradingDay, checkpoint: Checkpoint) -> None:
    venue, oversight = day.venue, day.oversight
    for product_id, symbol, contract_size in checkpoint.instruments:
        instrument = venue.add_instrument(venue.products[product_id - 1], symbol)
        instrument.contract_size = contract_size
    venue.instruments.clear()
    for product, record in zip(venue.products, checkpoint.products, strict=False):
        product.state, product.halted = record.state, record.halted
        product.references = load_table(record.references)
        product.instruments = {each: venue.all_instruments[each - 1] for each in record.listed}
        venue.instruments.update(product.instruments)
        state = day.state_of(product)
        state.is_call.update({number: each.terms.is_call for number, each in product.instruments.items()})
        restore_class(state, record.engine)
        oversight.of(product).restore(checkpoint.now, record.obligations)
    day.listing.delisted_in_a_halt.update(checkpoint.delisted_in_a_halt)
    day.listing.open_interest.adjustments.extend(checkpoint.adjustments)
    oversight.appointments.approved = list(checkpoint.approved_lmms)
    oversight.appointments.by_class = dict(checkpoint.appointments)
    oversight.contracts, oversight.small_orders = checkpoint.contracts, checkpoint.small_orders


def _save_account(account: Account) -> AccountRecord:
    old_ids = account.old_ids.save() if isinstance(account.old_ids, OldIds) else None
    return AccountRecord(
        account.subscription, dict(account.ids), old_ids, account.next_expected, account.base, account.notices
    )


def _save_ticket(ticket: Ticket) -> TicketRecord:
    return TicketRecord(
        ticket.order_id,
        ticket.account.name,
        ticket.participant.name,
        ticket.instrument.instrument_id,
        ticket.cl_ord_id,
        ticket.instructions.arguments(),
        ticket.clearing,
        ticket.price,
        ticket.request,
        ticket.auction_id,
        ticket.first_order_id,
        ticket.quantity,
        ticket.executed,
        ticket.value,
        ticket.echo,
        ticket.supplementary_id,
        ticket.orig_cl_ord_id,
        tuple(ticket.cancels or ()),
        ticket.origin_market,
    )


def _restore_members(day: TradingDay, checkpoint: Checkpoint) -> None:
    venue = day.venue
    for name in checkpoint.killed:
        venue.participants[name].killed = True
    for member, (times, reached) in checkpoint.multi_triggers.items():
        day.groups[member].times.clear()
        day.groups[member].times.extend(times)
        day.groups[member].reached = reached
    for name, record in checkpoint.accounts.items():
        account = venue.accounts[name]
        account.subscription, account.ids = record.subscription, dict(record.ids)
        account.next_expected, account.base, account.notices = (
            record.next_expected,
            record.base,
            record.notices,
        )
        if record.old_ids is not None:
            account.old_ids = old_ids = OldIds()
            old_ids.restore(record.old_ids)
    for connected in checkpoint.connections:
        day.connections[connected.connection] = connected
        venue.logins[connected.login].accounts[connected.port].connections += 1
    for each in checkpoint.tickets:
        account = venue.accounts[each.account]
        reporter = day.gateways[account.port].reporter
        assert reporter is not None
        ticket = venue.tickets[each.order_id] = Ticket(
            each.order_id,
            reporter,
            account,
            venue.participants[each.participant],
            venue.all_instruments[each.instrument_id - 1],
            each.cl_ord_id,
            instructions(*each.terms),
            each.clearing,
            each.price,
            each.request,
        )
        ticket.auction_id, ticket.first_order_id = each.auction_id, each.first_order_id or each.order_id
        ticket.quantity, ticket.executed, ticket.value = each.quantity, each.executed, each.value
        ticket.echo, ticket.supplementary_id = each.echo, each.supplementary_id
        ticket.orig_cl_ord_id, ticket.origin_market = each.orig_cl_ord_id, each.origin_market
        if each.cancels:
            ticket.cancels, ticket.pending_cancels = deque(each.cancels), len(each.cancels)
