"""Open orders as data, and back."""

from bxsim.exchange.day.start import CarriedOrder
from bxsim.exchange.gateways.gateway import Gateway
from bxsim.exchange.gateways.instructions import instructions
from bxsim.exchange.gateways.tickets import Ticket
from bxsim.exchange.gateways.venue import Venue
from bxsim.exchange.matching.book import oldest_first
from bxsim.exchange.matching.commands import CarryOrder
from bxsim.exchange.matching.state import ClassState


def open_orders(venue: Venue, state: ClassState) -> list[CarriedOrder]:
    """A class's orders that can rest, in time priority."""
    carried = []
    for order in oldest_first(list(state.orders.values())):
        ticket = venue.tickets.get(order.order_id)
        if ticket is None or order.immediate or order.order_id in state.waiting:
            continue
        terms = ticket.instructions
        carried.append(
            CarriedOrder(
                order.order_id,
                ticket.account.login.name,
                order.participant,
                ticket.instrument.name,
                ticket.cl_ord_id.decode(),
                ticket.price,
                order.quantity,
                order.executed,
                terms.iso_code.decode(),
                terms.side_code.decode(),
                terms.order_type.decode(),
                terms.tif_code.decode(),
                terms.capacity_code.decode(),
                terms.price_protection.decode(),
                terms.position_effect_mask,
                terms.routing_code.decode(),
                ticket.clearing,
                ticket.account.port,
                ticket.first_order_id,
                ticket.value,
                ticket.echo,
                ticket.supplementary_id.decode(),
                ticket.origin_market.decode(),
                venue.date_of(order.order_id),
            )
        )
    return carried


def restore_order(venue: Venue, gateway: Gateway, order: CarriedOrder) -> None:
    """It keeps its order id and its client's id, and is not acknowledged again."""
    instrument = venue.instrument_named(order.series)
    if instrument is None:  # its series has expired
        return
    terms = instructions(
        order.iso.encode(),
        order.side.encode(),
        order.order_type.encode(),
        order.tif.encode(),
        order.capacity.encode(),
        b"N",
        order.price_protection.encode(),
        order.position_effect_mask,
        order.routing.encode(),
    )
    assert gateway.reporter is not None
    account, participant = (
        venue.logins[order.login].accounts[order.port],
        venue.participants[order.participant],
    )
    cl_ord_id = order.cl_ord_id.encode()
    ticket = Ticket(
        order.order_id,
        gateway.reporter,
        account,
        participant,
        instrument,
        cl_ord_id,
        terms,
        order.clearing,
        order.price_cents,
        b"",
    )
    ticket.first_order_id, ticket.executed = order.first_order_id or order.order_id, order.executed
    ticket.value = order.executed * order.price_cents if order.value is None else order.value
    ticket.echo, ticket.supplementary_id = order.echo, order.supplementary_id.encode()
    ticket.origin_market = order.origin_market.encode()
    venue.tickets[order.order_id] = ticket
    account.ids[cl_ord_id] = order.order_id
    venue.submit(instrument.product, CarryOrder(ticket.new_order(order.quantity, 0), order.executed))
