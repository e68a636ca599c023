"""What an OTTO client sends, as Unsequenced Data."""

from typing import Annotated

from bxsim.protocol.fields import A1, A3, A4, A10, A13, A16, P8_6, U1, U2, U4
from bxsim.protocol.message import Message
from bxsim.protocol.otto.values import InstrumentType, Iso, KillAction, Routing, Scope, TimeInForce
from bxsim.protocol.values import Capacity, OrderType, Side


class _LongForm(Message):
    firm_id: A4
    instrument_id: U4
    cl_ord_id: A16
    cmta: U4 = 0
    clearing_account: A4 = ""
    occ_account: U4 = 0
    cust_acct: A10 = ""
    preferred_party: A3 = ""
    alo_inst: A1 = "N"
    iso: Annotated[A1, Iso] = "N"
    side: Annotated[A1, Side]
    order_type: Annotated[A1, OrderType] = "L"
    price: P8_6
    quantity: U4
    min_qty: U4 = 0
    tif: Annotated[A1, TimeInForce] = "D"
    capacity: Annotated[A1, Capacity] = "C"
    auction_type: A1 = "N"
    auction_id: U4 = 0
    flash_inst: A1 = " "
    disclosure_mask: U1 = 0
    price_protection: A1 = "L"
    display_qty: U2 = 0
    display_when: A1 = "N"
    display_method: A1 = "N"
    display_low_qty: U2 = 0
    display_high_qty: U2 = 0
    position_effect_mask: U2 = 1
    stock_leg_short_sale: A1 = "N"
    stock_leg_mpid: A4 = ""
    persist_inst: A1 = "N"


class NewOrderLong(_LongForm, code="A", sender="client"):
    pass


class NewOrderShort(Message, code="B", sender="client"):
    firm_id: A4
    instrument_id: U4
    cl_ord_id: A16
    alo_inst: A1 = "N"
    iso: Annotated[A1, Iso] = "N"
    side: Annotated[A1, Side]
    order_type: Annotated[A1, OrderType] = "L"
    price: P8_6
    quantity: U2
    tif: Annotated[A1, TimeInForce] = "D"
    capacity: Annotated[A1, Capacity] = "C"
    auction_type: A1 = "N"
    auction_id: U4 = 0
    price_protection: A1 = "L"
    position_effect_mask: U2 = 1


class ReplaceOrder(Message, code="R", sender="client"):
    """`quantity` is the total for the chain of orders, executions included."""

    firm_id: A4
    orig_cl_ord_id: A16
    cl_ord_id: A16
    quantity: U4
    order_type: Annotated[A1, OrderType] = "L"
    price: P8_6
    tif: Annotated[A1, TimeInForce] = "D"
    cust_acct: A10 = ""
    price_protection: A1 = "L"


class CancelOrder(Message, code="C", sender="client"):
    """`cl_ord_id` is that of the order to cancel."""

    firm_id: A4
    cl_ord_id: A16


class MassCancel(Message, code="U", sender="client"):
    firm_id: A4
    cl_request_id: A16
    instrument_type: Annotated[A1, InstrumentType] = "A"
    scope: Annotated[A1, Scope]
    product_id: U2 = 0
    instrument_id: U4 = 0
    underlying_symbol: A13 = ""


class KillSwitchRequest(Message, code="K", sender="client"):
    firm_id: A4
    cl_request_id: A16
    target_firm_id: A4
    kill_action: Annotated[A1, KillAction] = "A"


class SubscriptionRequest(Message, code="F", sender="client"):
    firm_id: A4
    cl_request_id: A16
    subscription: A16


class NewOrderRoutable(_LongForm, code="D", sender="client"):
    """Ours: the long form with a routing instruction, for the SEEK, SRCH and good-till-cancelled orders
    that the exchange takes only over FIX. It is answered by OrderAcceptedLong.
    """

    routing: Annotated[A1, Routing] = "N"
