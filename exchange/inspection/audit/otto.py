"""OTTO's requests in the terms of the order audit, and the findings that only OTTO has."""

from typing import ClassVar, Final

from bxsim.exchange.gateways.codes import SIDES
from bxsim.exchange.gateways.sent_reports import SentReport
from bxsim.exchange.inspection.audit.login import Connection
from bxsim.exchange.inspection.audit.message import Message
from bxsim.exchange.inspection.audit.orders import ORDER_EXPERIENCES, OrderAudit, Request, Terms
from bxsim.exchange.inspection.audit.soup import SoupAudit
from bxsim.exchange.matching.terms import Request as Kind
from bxsim.protocol import otto
from bxsim.protocol.layout import Message as Layout
from bxsim.protocol.layout import span, text_pattern
from bxsim.protocol.otto import RejectCode

_FIRM: Final = span(otto.CancelOrder, "firm_id")
_TRANS_TYPE: Final = span(otto.TradeDetails, "trans_type")
_NOTHING: Final = slice(0)
# The market, the day's listing or a fill on its way can earn a correct client these.
_BY_CHANCE: Final = (
    RejectCode.INVALID_INSTRUMENT,
    RejectCode.INVALID_QUANTITY,
    RejectCode.INVALID_PRICE,
    RejectCode.INVALID_CLIENT_ORDER_ID,
)
_NOT_SIMULATED: Final = ("X", "S", "M")


class _Layout:
    def __init__(self, layout: type[Layout], kind: Kind | None, id: str, target: str = "") -> None:
        fields = layout.layout.fields
        self.kind = kind
        self.well_formed = text_pattern(layout).fullmatch
        self.id, self.target, self.quantity, self.price = (
            span(layout, name) if name in fields else _NOTHING for name in (id, target, "quantity", "price")
        )


_LAYOUTS: Final = {
    layout.code: _Layout(layout, *rest)
    for layout, *rest in (
        (otto.NewOrderShort, Kind.ORDER, "cl_ord_id"),
        (otto.NewOrderLong, Kind.ORDER, "cl_ord_id"),
        (otto.NewOrderRoutable, Kind.ORDER, "cl_ord_id"),
        (otto.ReplaceOrder, Kind.REPLACE, "cl_ord_id", "orig_cl_ord_id"),
        (otto.CancelOrder, Kind.CANCEL, "", "cl_ord_id"),
        (otto.MassCancel, None, "cl_request_id"),
        (otto.KillSwitchRequest, None, "cl_request_id"),
        (otto.SubscriptionRequest, None, "cl_request_id"),
    )
}


class OttoAudit(OrderAudit, SoupAudit):
    PARAGRAPHS: ClassVar = SoupAudit.PARAGRAPHS | {
        "protocol_fault": "SoupBinTCP 3.00, 1.1 and 2.3; OTTO 2.1.4, 2.4",
        "malformed_request": "OTTO 2.1.4, 2.1 and 5",
        "invalid_field": "OTTO 2.1.4, 7.5 and 8.1.10",
        "reject_storm": "OTTO 2.1.4, 2.5",
        "only_ours": "OTTO 2.1.4, 1.2.1",
        "id_reused": "OTTO 2.1.4, 8.1.1",
        "id_of_rejected_request": "OTTO 2.1.4, 8.1.1",
        "order_doubled": "OTTO 2.1.4, 2.3",
        "replace_open_quantity": "OTTO 2.1.4, 5.2",
        "dead_order": "OTTO 2.1.4, 5.2 and 5.3.1",
        "unknown_order": "OTTO 2.1.4, 5.2 and 5.3.1",
        "ordering_while_blocked": "OTTO 2.1.4, 5.8",
    }
    EXPERIENCES = (*ORDER_EXPERIENCES, "bust", "kill switch", *SoupAudit.EXPERIENCES)

    def read(self, connection: Connection | None, message: Message) -> Terms | None:
        data = message.data
        layout = _LAYOUTS.get(data[:1])
        if layout is None or not layout.well_formed(data):
            if data and data[:1].decode("latin-1") not in _NOT_SIMULATED:
                text = "The request has the wrong length, an unknown type or a byte that is not text."
                self.find(connection, "malformed_request", "error", text, [message])
            return None
        name = data[layout.id].rstrip()
        if not name and layout.kind is not Kind.CANCEL:
            self.find(connection, "invalid_field", "warning", "The request's id is blank.", [message])
            return None
        if data[:1] == otto.NewOrderRoutable.code:
            text = "Request D is bxsim's own. The exchange takes routable and GTC orders only over FIX."
            self.find(connection, "only_ours", "warning", text, [message])
        content = data[: layout.id.start or 0] + data[layout.id.stop :]
        quantity = int.from_bytes(data[layout.quantity])
        firm, target = data[_FIRM].rstrip(), data[layout.target].rstrip()
        return Terms(layout.kind, name, content, firm, target, quantity, data[layout.price])

    def sent(self, message: Message, report: SentReport | None) -> None:
        super().sent(message, report)
        data = message.data
        is_bust = data[:1] == otto.TradeDetails.code and data[_TRANS_TYPE] == b"B"
        if not is_bust and data[:1] != otto.KillSwitchNotification.code:
            return
        sent = otto.decode(data)
        if isinstance(sent, otto.TradeDetails):
            self.been_through["bust"] += 1
            message.time = sent.timestamp
            self.ledger.bust(message, sent.instrument_id, SIDES[sent.side] * sent.quantity, sent.cross_id)
        elif isinstance(sent, otto.KillSwitchNotification):
            on, message.time = sent.kill_action == otto.KillAction.CANCEL_AND_BLOCK, sent.timestamp
            self.kill_switch(sent.target_firm_id.encode(), on, message)

    def judge_reject(self, request: Request | None, reject: Message, report: SentReport) -> None:
        sent = otto.decode(reject.data)
        assert isinstance(sent, otto.Reject)
        code = sent.reject_code
        own = request is not None and request.message.data[:1] == sent.reject_msg_type.encode()
        if request is not None and own and code < RejectCode.INVALID_MESSAGE_TYPE and code not in _BY_CHANCE:
            text = f"The request was rejected with {report.reject}."
            self.find(request.connection, "invalid_field", "warning", text, [request.message, reject])
