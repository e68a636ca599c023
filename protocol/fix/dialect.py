"""The messages of the order session and of the drop copy.

The checks, the reference page, the data dictionary and the decoder all come from these declarations.
"""

from typing import Final, Literal, NamedTuple

EXCHANGE_COMP_ID: Final = "NSDQ"

Sender = Literal["client", "server", "both"]


class Use(NamedTuple):
    """A tag in a message. `need` is Y (required), N (optional), C (conditional) or `-` (ignored)."""

    tag: int
    need: str
    note: str = ""
    ours: str = ""


class Layout(NamedTuple):
    code: bytes
    name: str
    sender: Sender
    uses: tuple[Use, ...]
    note: str = ""
    ours: str = ""


class Dialect(NamedTuple):
    name: str
    header: tuple[Use, ...]
    messages: tuple[Layout, ...]  # of the session level too
    read_only: bool


def _uses(need: str, *tags: int, note: str = "", ours: str = "") -> tuple[Use, ...]:
    return tuple(Use(tag, need, note, ours) for tag in tags)


def _but(uses: tuple[Use, ...], *changes: Use) -> tuple[Use, ...]:
    changed = {use.tag: use for use in changes}
    return tuple(changed.get(use.tag, use) for use in uses)


HEADER: Final = (
    Use(8, "Y", "first: `FIX.4.0`, `FIX.4.1` or `FIX.4.2`", "`FIX.4.2` only"),
    Use(9, "Y", "second"),
    Use(35, "Y", "third"),
    Use(34, "Y"),
    Use(49, "Y", f"a firm's is assigned, and has 4 to 6 characters; the exchange's is `{EXCHANGE_COMP_ID}`"),
    Use(56, "Y"),
    Use(52, "Y", ours="a client's is not compared with the clock"),
    Use(50, "N"),
    Use(57, "-"),
    Use(43, "C", "on every retransmission"),
    Use(122, "C", "on every retransmission", "the server's repeats 52"),
    Use(97, "C", "if the content may have been sent under another number"),
    Use(10, "Y", "last, three digits"),
)

_LOGON = (
    Use(98, "Y"),
    Use(108, "Y", "seconds", "any whole number; 0 turns heartbeats off"),
    Use(141, "N", ours="`Y` restarts both sides' numbers at 1"),
    Use(554, "N", ours="the login's password"),
    Use(95, "C", ours="before 96"),
    Use(96, "N", ours="the login's password, for an engine that has no 554"),
)
SESSION_MESSAGES: Final = (
    Layout(b"0", "Heartbeat", "both", (Use(112, "C", "in the answer to a Test Request"),)),
    Layout(b"1", "TestRequest", "both", (Use(112, "Y"),)),
    Layout(b"2", "ResendRequest", "both", (Use(7, "Y"), Use(16, "Y", "0 for all that follow"))),
    Layout(b"3", "Reject", "both", (Use(45, "Y"), *_uses("N", 371, 372, 373, 58))),
    Layout(b"4", "SequenceReset", "both", (Use(36, "Y"), Use(123, "N", "without `Y`, 34 is ignored"))),
    Layout(b"5", "Logout", "both", (Use(58, "N"),)),
    Layout(
        b"A",
        "Logon",
        "both",
        _LOGON,
        "The first message. The client waits for the answer before it sends more.",
    ),
)

_SERIES = (
    Use(55, "Y", "the option root"),
    Use(541, "C", "a request needs 541, or both 200 and 205; if it has both forms, they must agree"),
    *_uses("C", 200, 205, note="see 541"),
    Use(201, "Y"),
    Use(202, "Y"),
    Use(167, "N"),
)
_TRANSACT_TIME = Use(60, "-", ours="not required, although FIX 4.2 requires it")
_CLIENT_ID = Use(109, "N", "the firm's mnemonic; by default the port's")
_DIRECTED = Use(79, "N", "the market maker that the order is directed to", "has no effect")
_PRICE = Use(44, "C", "for a limit order; up to 10 characters", "the length is not checked")
_AUCTION = "auctions only"
_NO_AUCTIONS = "the request is rejected as unsupported"
_NEVER = "never sent"

_NEW_ORDER = (
    Use(11, "Y", "an order that reuses an id is ignored"),
    *_SERIES,
    Use(54, "Y"),
    Use(38, "Y", "1 to 999999, in digits only"),
    Use(40, "Y"),
    _PRICE,
    Use(77, "Y"),
    Use(59, "N", "`4` is as 110 = 38, and `6` becomes IOC", "a day order if absent"),
    Use(
        76,
        "N",
        "`FIND`, `SRCH`, `DNR` or `POST`; anything else selects the firm's default. "
        "An IOC order is always `DNR`",
        "`SEEK` is taken as `FIND`",
    ),
    Use(18, "N", "one value only; `G` makes the order IOC"),
    Use(110, "N", "makes the order IOC"),
    Use(47, "N", "`C` if absent"),
    _CLIENT_ID,
    _DIRECTED,
    Use(1, "N"),
    Use(440, "C", "with capacity `M` or `O`"),
    Use(439, "N", "the CMTA number"),
    Use(207, "N", "with capacity `O`, where the market maker is registered; `T` if absent"),
    Use(58, "N", "a supplementary id for the OCC"),
    Use(21, "N"),
    *_uses("-", 111, 126, note="unsupported"),
    _TRANSACT_TIME,
    *_uses("C", 9373, 9370, 9371, 9372, 9203, 9204, 9210, 9211, note=_AUCTION, ours=_NO_AUCTIONS),
)
_TARGET = (
    Use(11, "Y", "a new id", "a request that reuses an id is ignored"),
    Use(41, "Y", "the id of the order as it now stands"),
    *_SERIES,
    Use(54, "Y", "the order's"),
    Use(37, "N"),
    _CLIENT_ID,
    _TRANSACT_TIME,
)
_CANCEL = (*_but(_TARGET, Use(167, "-")), Use(38, "Y", "all that is left is cancelled"))
_REPLACE = (
    *_TARGET,
    Use(38, "Y", ours="the chain's total"),
    Use(40, "Y"),
    _PRICE,
    Use(59, "N", "kept if absent. Day may become GTC or IOC, and GTC may become day or IOC"),
    Use(1, "N", "kept if absent"),
    _DIRECTED,
    *_uses("-", 18, 47, 110, note="the original's value stays"),
    Use(21, "N"),
    Use(111, "-", "unsupported"),
    *_uses("C", 9371, 9372, note=_AUCTION, ours=_NO_AUCTIONS),
)

_AS_ORDERED = "as on the order"
_EXECUTION = (
    *_uses("Y", 55, 201, 202, 167, 54),
    *_uses("Y", 32, 31, note="0 unless this is a fill"),
    Use(14, "Y", "over the chain"),
    Use(151, "Y", "38 less 14; may be 0 once the order is dead"),
    *_uses("N", 1, 44, 47, 440, note=_AS_ORDERED),
    Use(30, "N", "the away market of a routed fill"),
    Use(60, "N", "UTC", "the market's time"),
    Use(75, "N", "for a trade of another day"),
)
_ORDER_ID = Use(37, "Y", "unique to a chain of orders")
_REPORT = (
    _ORDER_ID,
    Use(17, "Y", "up to 36 characters, unique for a firm and a day"),
    Use(20, "Y", "`3` with done for day"),
    Use(150, "Y"),
    Use(39, "Y", "of the chain"),
    Use(11, "N"),
    Use(41, "C", "the previous id, in answers to `F` and `G` and in unsolicited cancels"),
    *_uses("C", 541, 200, 205, note="in every report but a reject"),
    Use(38, "Y"),
    Use(77, "Y"),
    *_EXECUTION,
    Use(6, "Y", "always 0"),
    *_uses("N", 40, 18, note=_AS_ORDERED),
    Use(59, "N", "absent means IOC"),
    Use(9730, "C", "on every fill"),
    Use(58, "C", "on every reject and cancel", "also on a post-only order that has been re-priced"),
    Use(103, "N", "the code of the text"),
    *_uses("N", 636, 9373, 9371, 9372, 9210, note=_AUCTION, ours=_NEVER),
)
_CANCEL_REJECT = (
    Use(37, "Y", "of the chain's last order, or `Unknown`"),
    *_uses("Y", 11, 41, note="as in the request"),
    Use(39, "Y", "the order's status after the reject"),
    Use(434, "Y"),
    *_uses("N", 102, 58),
    Use(60, "N", ours="the market's time. The exchange does not list this tag here"),
)
_RISK_NOTICE = (
    Use(531, "Y"),
    Use(532, "C", "with 531 `0`"),
    Use(530, "C", "in an answer to `q`, and in a kill switch notice"),
    Use(
        37,
        "C",
        "the notice's id, blank with 531 `0`. For the kill switch: port, firm and trigger, joined by `-`",
        "left out where it would be blank",
    ),
    Use(109, "C", "the firm; left out of a kill switch notice"),
    Use(311, "C", "left out when the whole firm was purged"),
    Use(11, "N", "the request's id"),
    Use(58, "N"),
)
_BUSINESS_REJECT = Layout(
    b"j",
    "BusinessMessageReject",
    "both",
    (Use(45, "N"), Use(372, "Y"), Use(379, "N", "the ClOrdID, if there is one"), Use(380, "Y"), Use(58, "N")),
    ours="The answer to any other type of message, such as a cross (`E`) or an Order Status Request (`H`).",
)

ORDERS: Final = Dialect(
    "order session",
    HEADER,
    (
        *SESSION_MESSAGES,
        Layout(b"D", "NewOrderSingle", "client", _NEW_ORDER),
        Layout(b"F", "OrderCancelRequest", "client", _CANCEL),
        Layout(b"G", "OrderCancelReplaceRequest", "client", _REPLACE),
        Layout(
            b"q",
            "OrderMassCancelRequest",
            "client",
            (*_uses("Y", 11, 311, 530), _CLIENT_ID),
            "The exchange declares this request unsupported for now.",
            "It is rejected as unsupported.",
        ),
        Layout(b"8", "ExecutionReport", "server", _REPORT),
        Layout(b"9", "OrderCancelReject", "server", _CANCEL_REJECT),
        Layout(b"r", "OrderMassCancelReport", "server", _RISK_NOTICE, "A risk notice, or the answer to `q`."),
        _BUSINESS_REJECT,
    ),
    read_only=False,
)

_NOT_FOR_QUOTES = "absent for a quote or sweep"
_DROP_REPORT = (
    _ORDER_ID,
    Use(17, "Y", "on a fill, the match number"),
    Use(20, "Y", "`0`, or `1` for a bust"),
    Use(19, "C", "on a bust, the 17 of the broken trade"),
    Use(70, "N", "the id of the transaction that caused the execution, or `0`"),
    Use(150, "Y", "`0`, `1`, `2`, `4` or `5`; `2` on a bust"),
    Use(39, "C", "left out of a manual trade"),
    Use(109, "Y", "the order's, or else its port's"),
    Use(11, "N", "of the FIX or OTTO order"),
    Use(41, "N", "on a replace"),
    Use(117, "N", "SQF's id as 16 hex digits: a quote's with 59 `0`, a sweep's with 59 `3`"),
    *_uses("Y", 200, 205),
    Use(38, "Y", "the original quantity"),
    *_EXECUTION,
    Use(6, "Y", "the average price"),
    Use(77, "C", _NOT_FOR_QUOTES),
    *_uses("N", 76, 40, note=_NOT_FOR_QUOTES),
    Use(18, "N", f"may hold several values; {_NOT_FOR_QUOTES}"),
    Use(59, "N", "`0` to `4`"),
    Use(439, "N", _AS_ORDERED),
    Use(9730, "Y", ours="`0` unless this is a fill or a bust"),
    Use(58, "N", "the supplementary id, to which a cancel adds its reason"),
    *_uses("N", 9373, 9370, 9371, 9372, 9578, note=_AUCTION, ours=_NEVER),
)
_DROP_NOTICE = (
    Use(531, "Y", "`8`, `9` or `K`"),
    Use(530, "C", "in the answer to a request"),
    *_uses("Y", 37, 109),
    Use(311, "C", "left out if the notice covers every underlying"),
)

DROP: Final = Dialect(
    "drop copy",
    _but(HEADER, Use(122, "-")),
    (
        *(layout._replace(uses=_but(layout.uses, Use(98, "-"))) for layout in SESSION_MESSAGES),
        Layout(
            b"8",
            "ExecutionReport",
            "server",
            _DROP_REPORT,
            "The header has `INET` in 50, and the first four characters of the ClOrdID in 57.",
        ),
        Layout(b"r", "OrderMassCancelReport", "server", _DROP_NOTICE),
    ),
    read_only=True,
)

# Tags whose values a report may repeat from a request that it rejects, or take from a venue's config.
OPEN_ENDED: Final = frozenset([18, 21, 30, 40, 47, 54, 59, 77, 167, 201, 207, 530])
