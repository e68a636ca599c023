"""Every tag of the dialect: its name, its type and its values."""

from enum import StrEnum
from typing import Final, NamedTuple


class Type(StrEnum):
    """FIX 4.2's types, spelt as in a QuickFIX data dictionary."""

    STRING = "STRING"
    WORDS = "MULTIPLEVALUESTRING"
    DATA = "DATA"
    CHAR = "CHAR"
    BOOLEAN = "BOOLEAN"
    INT = "INT"
    QTY = "QTY"
    PRICE = "PRICE"
    TIMESTAMP = "UTCTIMESTAMP"
    DATE = "LOCALMKTDATE"
    MONTH = "MONTHYEAR"
    DAY = "DAYOFMONTH"


class Field(NamedTuple):
    tag: int
    name: str
    type: Type
    values: dict[bytes, str]  # each coded value's name
    length: int  # the most characters that the exchange takes in a request, if it says


def _field(tag: int, name: str, type: Type = Type.STRING, values: str = "", length: int = 0) -> Field:
    pairs = (each.split("=") for each in values.split())
    return Field(tag, name, type, {code.encode(): meaning for code, meaning in pairs}, length)


_STATES = "0=new 1=partial_fill 2=filled 3=done_for_day 4=cancelled 5=replaced 6=pending_cancel 8=rejected"
_MARKETS = (
    "B=BOX D=MIAX_EMERALD E=EDGX G=MX2 H=GEMX J=MRX N=NYSE_ARCA P=MIAX_PEARL Q=NASDAQ S=MIAX_SAPPHIRE "
    "T=BX U=MEMX V=IEX X=PHLX Z=BATS"
)

_DECLARED = (
    _field(1, "Account", length=32),
    _field(6, "AvgPx", Type.PRICE),
    _field(7, "BeginSeqNo", Type.INT),
    _field(8, "BeginString"),
    _field(9, "BodyLength", Type.INT),
    _field(10, "CheckSum"),
    _field(11, "ClOrdID", length=20),
    _field(14, "CumQty", Type.QTY),
    _field(16, "EndSeqNo", Type.INT),
    _field(17, "ExecID"),
    _field(18, "ExecInst", Type.WORDS, "f=intermarket_sweep G=all_or_none"),
    _field(19, "ExecRefID"),
    _field(20, "ExecTransType", Type.CHAR, "0=new 1=cancel 3=status"),
    _field(21, "HandlInst", Type.CHAR, "1=automated"),
    _field(30, "LastMkt", values=f"A=NYSE_AMERICAN C=CBOE I=ISE M=MIAX W=C2 {_MARKETS}"),
    _field(31, "LastPx", Type.PRICE),
    _field(32, "LastShares", Type.QTY),
    _field(34, "MsgSeqNum", Type.INT),
    _field(35, "MsgType"),
    _field(36, "NewSeqNo", Type.INT),
    _field(37, "OrderID"),
    _field(38, "OrderQty", Type.QTY),
    _field(39, "OrdStatus", Type.CHAR, _STATES),
    _field(40, "OrdType", Type.CHAR, "1=market 2=limit"),
    _field(41, "OrigClOrdID"),
    _field(43, "PossDupFlag", Type.BOOLEAN),
    _field(44, "Price", Type.PRICE),
    _field(45, "RefSeqNum", Type.INT),
    _field(
        47,
        "Rule80A",
        Type.CHAR,
        "C=customer P=professional F=firm B=broker_dealer M=market_maker O=away_market_maker "
        "J=joint_back_office",
    ),
    _field(49, "SenderCompID"),
    _field(50, "SenderSubID", length=32),
    _field(52, "SendingTime", Type.TIMESTAMP),
    _field(54, "Side", Type.CHAR, "1=buy 2=sell"),
    _field(55, "Symbol", length=6),
    _field(56, "TargetCompID"),
    _field(57, "TargetSubID"),
    _field(58, "Text", length=13),
    _field(59, "TimeInForce", Type.CHAR, "0=day 1=gtc 2=opening_only 3=ioc 4=fill_or_kill 6=good_till_time"),
    _field(60, "TransactTime", Type.TIMESTAMP),
    _field(70, "AllocID"),
    _field(75, "TradeDate", Type.DATE),
    _field(76, "ExecBroker"),
    _field(77, "OpenClose", Type.CHAR, "O=open C=close"),
    _field(79, "AllocAccount", length=4),
    _field(95, "RawDataLength", Type.INT),
    _field(96, "RawData", Type.DATA),
    _field(97, "PossResend", Type.BOOLEAN),
    _field(98, "EncryptMethod", Type.INT, "0=none"),
    _field(102, "CxlRejReason", Type.INT, "0=too_late 1=unknown_order 2=broker_option 3=already_pending"),
    _field(
        103,
        "OrdRejReason",
        Type.INT,
        "0=broker_option 1=unknown_symbol 2=exchange_closed 3=exceeds_limit 6=duplicate_order 8=stale_order",
    ),
    _field(108, "HeartBtInt", Type.INT),
    _field(109, "ClientID"),
    _field(110, "MinQty", Type.QTY),
    _field(111, "MaxFloor", Type.QTY),
    _field(112, "TestReqID"),
    _field(117, "QuoteID"),
    _field(122, "OrigSendingTime", Type.TIMESTAMP),
    _field(123, "GapFillFlag", Type.BOOLEAN),
    _field(126, "ExpireTime", Type.TIMESTAMP),
    _field(141, "ResetSeqNumFlag", Type.BOOLEAN),
    _field(150, "ExecType", Type.CHAR, f"{_STATES} E=pending_replace I=status"),
    _field(151, "LeavesQty", Type.QTY),
    _field(167, "SecurityType", values="OPT=option"),
    _field(200, "MaturityMonthYear", Type.MONTH),
    _field(201, "PutOrCall", Type.INT, "0=put 1=call"),
    _field(202, "StrikePrice", Type.PRICE),
    _field(205, "MaturityDay", Type.DAY),
    _field(207, "SecurityExchange", values=f"1=NYSE_AMERICAN 7=MIAX C=C2 W=CBOE Y=ISE {_MARKETS}"),
    _field(311, "UnderlyingSymbol"),
    _field(371, "RefTagID", Type.INT),
    _field(372, "RefMsgType"),
    _field(
        373,
        "SessionRejectReason",
        Type.INT,
        "0=invalid_tag_number 1=required_tag_missing 2=tag_not_for_this_type 3=undefined_tag "
        "4=tag_without_value 5=value_out_of_range 6=incorrect_format 7=decryption_problem "
        "8=signature_problem 9=comp_id_problem 10=sending_time_problem 11=invalid_msg_type",
    ),
    _field(379, "BusinessRejectRefID"),
    _field(
        380,
        "BusinessRejectReason",
        Type.INT,
        "0=other 1=unknown_id 2=unknown_security 3=unsupported_type 4=not_available "
        "5=conditional_field_missing",
    ),
    _field(434, "CxlRejResponseTo", Type.CHAR, "1=cancel 2=replace"),
    _field(439, "ClearingFirm", length=5),
    _field(440, "ClearingAccount", length=5),
    _field(530, "RequestType", Type.CHAR, "2=purge 8=reset"),
    _field(531, "Response", Type.CHAR, "0=rejected 7=purged_elsewhere 8=done 9=rapid_fire K=kill_switch"),
    _field(532, "RejectReason", Type.CHAR, "0=unsupported 2=invalid_underlying"),
    _field(541, "MaturityDate", Type.DATE),
    _field(554, "Password"),
    _field(636, "WorkingIndicator", Type.BOOLEAN),
    _field(9203, "ExposureFlag", Type.WORDS),
    _field(9204, "BrokerPCT", Type.INT),
    _field(9210, "RFPID"),
    _field(9211, "RFPInstr", Type.CHAR),
    _field(9370, "AuctionID", Type.INT),
    _field(9371, "NWTOrdType", Type.CHAR),
    _field(9372, "NWTPrice", Type.PRICE),
    _field(9373, "AuctionType", Type.CHAR),
    _field(9578, "BillingCode", Type.CHAR),
    _field(
        9730,
        "LiquidityIndicator",
        values="0=none 1=maker 2=taker 4=response 5=hidden 6=opening 7=cross 8=exposed_order "
        "9=exposure_response 10=routed_out 11=trade_report 51=sweep_routed_out 52=sweep_trade_report "
        "55=exposed_on_receipt 56=exposed_later 57=exposure_responder",
    ),
)
FIELDS: Final = {field.tag: field for field in _DECLARED}

# LastMkt (30) by the market's name.
MARKET_CODES: Final = {name: code for code, name in FIELDS[30].values.items()}


def named(tag: int) -> str:
    """A tag as a sentence names it, such as `MsgSeqNum (34)`."""
    return f"{FIELDS[tag].name} ({tag})" if tag in FIELDS else f"tag {tag}"


def shown(value: bytes) -> str:
    """A peer's value, short and printable, for a log line or a Text."""
    return repr(value[:40])[1:] + ("..." if len(value) > 40 else "")
