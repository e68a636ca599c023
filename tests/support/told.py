"""What clients have been told, worked out from their streams alone."""

from bxsim.clients import DepthBook
from bxsim.protocol import depth, otto
from tests.support.data_folders import whole_stream


async def messages(venue, port, login, decode):
    return [decode(each[1:]) for each in await whole_stream(venue, port, login)]


async def open_orders(venue, login):
    """Each order's id, with its client id and its open and executed contracts. Nothing may follow an end."""
    orders = {}
    for each in await messages(venue, "otto", login, otto.decode):
        match each:
            case otto.OrderAcceptedShort() | otto.OrderAcceptedLong():
                orders[each.order_id] = (each.cl_ord_id, each.quantity, 0)
            case otto.OrderReplaced():
                orders[each.order_id] = (each.cl_ord_id, each.quantity, orders.pop(each.orig_order_id)[2])
            case otto.OrderCanceled():
                del orders[each.order_id]
            case otto.OrderExecuted():
                name, left, executed = orders.pop(each.order_id)
                if left - each.quantity:
                    orders[each.order_id] = (name, left - each.quantity, executed + each.quantity)
    return orders


async def depth_book(venue):
    book = DepthBook()
    for each in await messages(venue, "depth", "BROKER", depth.decode):
        book.apply(each)
    return book
