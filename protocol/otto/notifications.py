"""What an OTTO server sends, all as Sequenced Data."""

from typing import Annotated

from bxsim.protocol.fields import A1, A3, A4, A5, A10, A13, A16, P8_6, U1, U2, U4, U8
from bxsim.protocol.message import Message
from bxsim.protocol.otto.values import (
    CancelReason,
    EventSource,
    Iso,
    KillAction,
    OpenClose,
    PendingReason,
    RejectCode,
    TimeInForce,
    TransType,
)
from bxsim.protocol.values import (
    Capacity,
    ClosingType,
    EventCode,
    HaltState,
    Liquidity,
    Mpv,
    OptionType,
    OrderType,
    Side,
)


class SystemEvent(Message, code="z", sender="server"):
    timestamp: U8
    event_code: Annotated[A1, EventCode]


class InstrumentDirectory(Message, code="o", sender="server"):
    """`expir_year` is the year less 2000."""

    timestamp: U8
    product_id: U2
    product_name: A13
    instrument_id: U4
    expir_year: U1
    expir_month: U1
    expir_day: U1
    strike_price: P8_6
    option_type: Annotated[A1, OptionType]
    closing_type: Annotated[A1, ClosingType] = "N"
    tradable: A1 = "Y"
    closing_only: A1 = "N"
    contract_size: U2
    mpv: Annotated[A1, Mpv]
    system_partition: U1 = 0
    security_symbol: A5


class TradingAction(Message, code="i", sender="server"):
    timestamp: U8
    product_id: U2
    instrument_id: U4
    trading_state: Annotated[A1, HaltState]


class OrderAcceptedLong(Message, code="a", sender="server"):
    timestamp: U8
    firm_id: A4
    instrument_id: U4
    order_id: U8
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


class OrderAcceptedShort(Message, code="b", sender="server"):
    timestamp: U8
    firm_id: A4
    instrument_id: U4
    order_id: U8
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


class OrderReplaced(Message, code="r", sender="server"):
    """`quantity` is what is open after the replacement."""

    timestamp: U8
    firm_id: A4
    instrument_id: U4
    orig_order_id: U8
    order_id: U8
    orig_cl_ord_id: A16
    cl_ord_id: A16
    alo_inst: A1 = "N"
    iso: Annotated[A1, Iso] = "N"
    side: Annotated[A1, Side]
    order_type: Annotated[A1, OrderType] = "L"
    price: P8_6
    quantity: U4
    tif: Annotated[A1, TimeInForce] = "D"
    cust_acct: A10 = ""
    capacity: Annotated[A1, Capacity] = "C"
    auction_type: A1 = "N"
    auction_id: U4 = 0
    position_effect_mask: U2 = 1
    price_protection: A1 = "L"


class OrderCanceled(Message, code="c", sender="server"):
    timestamp: U8
    firm_id: A4
    instrument_id: U4
    order_id: U8
    cl_ord_id: A16
    cancel_reason: Annotated[A1, CancelReason]


class OrderExecuted(Message, code="e", sender="server"):
    """`cross_id` names one price level of one incoming order, `match_id` one side of one execution."""

    timestamp: U8
    firm_id: A4
    product_id: U2
    ord_exec_type: A1 = "A"
    instrument_id: U4
    leg_instrument_id: U4 = 0
    leg_id: U1 = 0
    auction_type: A1 = "N"
    order_id: U8
    cl_ord_id: A16
    cross_id: U4
    match_id: U4
    side: Annotated[A1, Side]
    stock_leg_short_sale: A1 = "N"
    price: P8_6
    quantity: U4
    liquidity: Annotated[U1, Liquidity]


class TradeDetails(Message, code="t", sender="server"):
    timestamp: U8
    firm_id: A4
    product_id: U2
    ord_exec_type: A1 = "A"
    instrument_id: U4
    leg_instrument_id: U4 = 0
    leg_id: U1 = 0
    trans_type: Annotated[A1, TransType] = "A"
    event_source: Annotated[A1, EventSource] = "A"
    auction_type: A1 = "N"
    order_id: U8
    cl_ord_id: A16
    cross_id: U4
    match_id: U4
    ref_match_id: U4 = 0
    side: Annotated[A1, Side]
    stock_leg_short_sale: A1 = "N"
    price: P8_6
    quantity: U4
    liquidity: Annotated[U1, Liquidity]
    cmta: U4 = 0
    clearing_account: A4 = ""
    occ_account: U4 = 0
    cust_acct: A10 = ""
    stock_venue: A1 = "X"
    stock_leg_mpid: A4 = ""
    capacity: Annotated[A1, Capacity] = "C"
    open_close: Annotated[A1, OpenClose]


class KillSwitchNotification(Message, code="k", sender="server"):
    timestamp: U8
    firm_id: A4
    cl_request_id: A16
    target_firm_id: A4
    kill_action: Annotated[A1, KillAction]


class MassCancelResponse(Message, code="u", sender="server"):
    timestamp: U8
    firm_id: A4
    cl_request_id: A16
    num_canceled: U4
    num_pending: U4


class SubscriptionResponse(Message, code="f", sender="server"):
    timestamp: U8
    firm_id: A4
    cl_request_id: A16


class Reject(Message, code="j", sender="server"):
    """`reject_msg_type` is the request's type code, and `cl_ord_id` its order id or request id."""

    timestamp: U8
    reject_msg_type: A1
    cl_ord_id: A16
    reject_code: Annotated[U2, RejectCode]


class Pending(Message, code="p", sender="server"):
    timestamp: U8
    firm_id: A4
    instrument_id: U4
    pending_msg_type: A1
    cl_ord_id: A16
    pending_reason: Annotated[A1, PendingReason] = "A"
