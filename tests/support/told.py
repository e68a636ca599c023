"""What clients have been told, worked out from their streams alone."""

from bxsim.clients import DepthBook
from bxsim.protocol import depth, otto
from bxsim.protocol.fix.parsing import parse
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


def open_fix_orders(venue, login):
    """Each order's client id, with its open and executed contracts. Each report must follow the last."""
    stream, chains, exec_ids = venue.sequencer.session.streams[f"fix-{login}"], {}, []
    for each in (parse(packet[3:]) for packet in stream.packets(0, stream.count)):
        if each[35] == b"8":
            exec_ids.append(each[17])
        if each[35] != b"8" or each[150] in b"86E":
            continue
        if each[150] != b"0":
            was = chains.pop(each[37])
            assert (each.get(41, each[11]), each[1], each[440]) == (was[11], was[1], was[440])
            assert int(each[14]) == int(was[14]) + int(each[32])
        if each[151] != b"0":
            assert int(each[151]) == int(each[38]) - int(each[14])
            chains[each[37]] = each
    assert len(set(exec_ids)) == len(exec_ids)
    return {each[11].decode(): (int(each[151]), int(each[14])) for each in chains.values()}
