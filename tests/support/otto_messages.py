"""OTTO requests, and the whole messages that answer them.

An order is given a number: its client's id, and the order id that it will get if the test counts in step.
"""

from decimal import Decimal

from msgspec import structs

from bxsim.protocol import otto
from tests.support.small_venue import PRODUCT_IDS, XYZ_CALL, timestamp


def order(number, side, quantity, price, firm="BRK1", series=XYZ_CALL, form=None, **fields):
    """A price of None makes a market order."""
    form = form or (otto.NewOrderRoutable if "routing" in fields else otto.NewOrderShort)
    terms = {"order_type": "M" if price is None else "L", "price": Decimal(price or 0), **fields}
    return form(
        firm_id=firm, instrument_id=series, cl_ord_id=str(number), side=side, quantity=quantity, **terms
    )


def buy(number, quantity, price, firm="BRK1", **fields):
    return order(number, "B", quantity, price, firm, **fields)


def sell(number, quantity, price, firm="BRK1", **fields):
    return order(number, "S", quantity, price, firm, **fields)


def cancel(entered):
    return otto.CancelOrder(firm_id=entered.firm_id, cl_ord_id=entered.cl_ord_id)


def amended(entered, number, price=None, **fields):
    """The order as a replace is to leave it."""
    price = entered.price if price is None else Decimal(price)
    return structs.replace(entered, cl_ord_id=str(number), price=price, **fields)


def replace(old, new):
    return _like(otto.ReplaceOrder, new, orig_cl_ord_id=old.cl_ord_id)


def mass_cancel(request_id, scope="F", firm="BRK1", **fields):
    return otto.MassCancel(firm_id=firm, cl_request_id=request_id, scope=scope, **fields)


def accepted(entered, ms=0, **fields):
    form = otto.OrderAcceptedShort if isinstance(entered, otto.NewOrderShort) else otto.OrderAcceptedLong
    return _about(form, entered, ms, **fields)


def replaced(old, new, ms=0, **fields):
    original = {"orig_order_id": int(old.cl_ord_id), "orig_cl_ord_id": old.cl_ord_id}
    return _about(otto.OrderReplaced, new, ms, **original, **fields)


def cancelled(entered, reason, ms=0):
    return _about(otto.OrderCanceled, entered, ms, cancel_reason=reason)


def filled(entered, quantity, price, liquidity, cross_id, match_id, ms=0):
    """Order Executed and Trade Details."""
    execution = {
        "product_id": PRODUCT_IDS[entered.instrument_id],
        "quantity": quantity,
        "price": Decimal(price),
        "liquidity": liquidity,
        "cross_id": cross_id,
        "match_id": match_id,
    }
    open_close = "O" if entered.position_effect_mask & 1 else "C"
    return [
        _about(otto.OrderExecuted, entered, ms, **execution),
        _about(otto.TradeDetails, entered, ms, **execution, open_close=open_close),
    ]


def pending(entered, request_type, ms=0):
    return _like(otto.Pending, entered, timestamp=timestamp(ms), pending_msg_type=request_type)


def mass_cancelled(request, canceled, waiting=0, ms=0):
    counts = {"num_canceled": canceled, "num_pending": waiting}
    return _like(otto.MassCancelResponse, request, timestamp=timestamp(ms), **counts)


def rejected(request, code, ms=0):
    client_id = request.cl_request_id if hasattr(request, "cl_request_id") else request.cl_ord_id
    return reject(request.code.decode(), client_id, code, ms)


def reject(request_type, client_id, code, ms=0):
    return otto.Reject(
        timestamp=timestamp(ms), reject_msg_type=request_type, cl_ord_id=client_id, reject_code=code
    )


def _about(form, entered, ms, **fields):
    return _like(form, entered, **{"timestamp": timestamp(ms), "order_id": int(entered.cl_ord_id), **fields})


def _like(form, message, **fields):
    """A message that repeats the other's fields of the same names."""
    shared = {
        name: value for name, value in structs.asdict(message).items() if name in form.__struct_fields__
    }
    return form(**{**shared, **fields})
