"""The fix suite: the shared steps of orders, and the checks of a FIX session."""

from collections.abc import Awaitable, Callable
from decimal import Decimal
from typing import Any, ClassVar, Final

from bxsim.clients.certification import order_steps as steps
from bxsim.clients.certification.fix_bridge import FixRequest, Report
from bxsim.clients.certification.graded_venue import PARTICIPANT
from bxsim.clients.certification.grader import Stage, Unplayable
from bxsim.clients.certification.order_grader import OrderGrader, Terms, order
from bxsim.clients.certification.script import check
from bxsim.clients.certification.transcript import Failure
from bxsim.protocol import fix
from bxsim.protocol.fix import tags
from bxsim.protocol.fix.fields import named
from bxsim.protocol.fix.parsing import Fields, integer, is_decimal

_KINDS: Final = {b"D": "order", b"G": "replace", b"F": "cancel"}
# A term's tag, what its absence means, and FIX's code for each of OTTO's.
_CODED: Final[dict[str, tuple[int, str, dict[object, str]]]] = {
    "firm_id": (109, PARTICIPANT, {}),
    "id": (11, "", {}),
    "target": (41, "", {}),
    "side": (54, "", {"B": "1", "S": "2"}),
    "order_type": (40, "", {"M": "1", "L": "2"}),
    "tif": (59, "0", {"D": "0", "G": "1", "I": "3", "F": "4"}),
    "iso": (18, "", {"N": "", "I": "f"}),
    "routing": (76, "DNR", {"N": "DNR", "K": "FIND", "H": "SRCH"}),
}
_NUMBERS: Final = {"quantity": 38, "min_qty": 110, "price": 44}
_EXEC_TYPE, _NEW, _REJECTED, _FILLS = 150, b"0", b"8", (b"1", b"2")
_CANCEL_REJECT: Final = b"9"
_LONGEST_INTERVAL: Final = 30  # seconds
_LATE_SECONDS: Final = 2  # room for a busy machine
_LOST_ORDER: Final = order(3, "1.10")


class FixGrader(OrderGrader[FixRequest]):
    how_to_log_out = "Send Logout (35=5) first, and wait for the answer."
    hints: ClassVar = {
        "partial-fill": "LastShares (32) gives the quantity of an execution.",
        "routed-fill": "An execution at an away market has LastMkt (30), and LiquidityIndicator (9730) 10.",
        "program-gap": "Answer a Resend Request with the lost order, and not only with a gap fill.",
    }

    def __init__(self, stage: Stage) -> None:
        assert stage.bridge
        self.bridge = stage.bridge
        self.held = stage.bridge.requests
        self._judged = 0  # of the messages heard
        super().__init__(stage)

    async def prepare(self) -> None:
        await super().prepare()
        await self.open_market()  # FIX has no message that tells of the opening
        if not self.skips("program-gap"):
            self.bridge.lose_request = lambda fields: all(
                _terms(fields).get(name) == _LOST_ORDER[name]
                for name in ("kind", "series", "quantity", "price")
            )

    def end(self) -> None:
        for fields in self.bridge.heard[self._judged :]:
            msg_type = fields[tags.MSG_TYPE]
            if msg_type in (tags.REJECT, tags.BUSINESS_MESSAGE_REJECT):
                text = _text(fields, tags.TEXT) or "it gave no Text (58)"
                self.flaw(
                    f"The program rejected the exchange's message {_text(fields, tags.REF_SEQ_NUM)}: {text}."
                )
            elif msg_type not in _KINDS and msg_type not in tags.SESSION_LEVEL:
                self.attempt.notes.append(
                    f"The program sent MsgType (35) {msg_type.decode('latin-1')!a}, which the script does "
                    "not ask for. It is harmless: the exchange refuses it."
                )
        self._judged = len(self.bridge.heard)
        super().end()

    @property
    def disconnected(self) -> bool:
        return bool(self.bridge.logons) and not self.bridge.live

    @property
    def logged_out(self) -> bool:
        return self.bridge.logged_out

    def terms(self, request: FixRequest) -> Terms:
        return {"kind": request.name} | _terms(request.fields)

    def spelled(self, kind: str, name: str, value: object) -> tuple[str, object]:
        if name in _CODED:
            tag, _, codes = _CODED[name]
            return named(tag), codes.get(value, value)
        return named(_NUMBERS[name]) if name in _NUMBERS else name, value

    def reuses_id(self, request: FixRequest) -> bool:
        return any(self.terms(each)["id"] == self.terms(request)["id"] for each in self.bridge.forwarded)

    async def harmless(self, request: FixRequest) -> str:
        if request.fields[tags.MSG_TYPE] not in _KINDS:
            return "the exchange refuses it"
        if any(self.terms(each) == self.terms(request) for each in self.bridge.forwarded):
            return "it repeats an earlier request under the same id, so the exchange ignores it"
        return await super().harmless(request)

    async def submit(self, request: FixRequest) -> str:
        reports, id = self.bridge.reports, request.fields.get(tags.CL_ORD_ID)
        before = len(reports)
        request.release()

        def answers() -> list[Fields]:
            return [each.fields for each in reports[before:] if each.fields.get(tags.CL_ORD_ID) == id]

        await self.until(answers, f"the venue did not answer {request.name}.", self.stage.timeout)
        answer = answers()[0]
        if answer[tags.MSG_TYPE] == _CANCEL_REJECT or answer.get(_EXEC_TYPE) == _REJECTED:
            self.bridge.stop_at = None
            return _text(answer, tags.TEXT) or "with no text"
        return ""

    def lose_next_acceptance(self) -> None:
        self.bridge.stop_at = lambda fields: fields.get(_EXEC_TYPE) == _NEW

    async def resume(self, meanwhile: Callable[[], Awaitable[object]] | None = None) -> None:
        bridge = self.bridge
        logons, before = bridge.logons, len(bridge.heard)
        self.note(f"cuts the connection in the middle of message {bridge.stopped_at}")
        bridge.cut(self.random.random())
        try:
            if meanwhile:
                await meanwhile()
        finally:
            bridge.admitting.set()
        await self.until(lambda: bridge.logons > logons, "it did not log on again after the cut.")
        self.stalled = False
        if any(each.get(tags.RESET_SEQ_NUM_FLAG) == b"Y" for each in self.heard(tags.LOGON, before)):
            raise Failure(
                "After the cut the program logged on with ResetSeqNumFlag (141), and so gave up the "
                "reports that it had missed. Keep both sequence numbers through a reconnect."
            )
        await self.resend_request(bridge.stopped_at, before)

    def heard(self, msg_type: bytes, since: int = 0) -> list[Fields]:
        return [each for each in self.bridge.heard[since:] if each[tags.MSG_TYPE] == msg_type]

    async def resend_request(self, lost: int, since: int) -> None:
        def ranges() -> list[tuple[int, int]]:
            asked = self.heard(tags.RESEND_REQUEST, since)
            return [(integer(each[tags.BEGIN_SEQ_NO]), integer(each[tags.END_SEQ_NO])) for each in asked]

        def missing() -> str:
            last = " The last one was from {} to {}.".format(*ranges()[-1]) if ranges() else ""
            return (
                f"no Resend Request (35=2) came for message {lost}.{last} Compare each MsgSeqNum (34) with "
                "the next number, and ask for what is missing."
            )

        await self.until(lambda: any(begin <= lost <= (end or lost) for begin, end in ranges()), missing)

    def test_request(self) -> bytes:
        id = b"%d" % self.random.randrange(10**9)
        self.bridge.send(fix.encode(tags.TEST_REQUEST, [(tags.TEST_REQ_ID, id)]))
        return id

    async def answers_a_test_request(self, hint: str) -> None:
        id = self.test_request()
        await self.until(
            lambda: any(each.get(tags.TEST_REQ_ID) == id for each in self.heard(tags.HEARTBEAT)),
            f"no Heartbeat (35=0) came with TestReqID (112) {id.decode()}. {hint}",
        )

    def fills(self) -> list[Report]:
        return [each for each in self.bridge.reports if each.fields.get(_EXEC_TYPE) in _FILLS]


def _text(fields: Fields, tag: int) -> str:
    return fields.get(tag, b"").decode("latin-1")


def _decimal(fields: Fields, tag: int) -> Decimal:
    return Decimal(_text(fields, tag) if is_decimal(fields.get(tag, b"")) else "0.00")


def _terms(fields: Fields) -> dict[str, Any]:
    terms: dict[str, Any] = {name: _text(fields, tag) or absent for name, (tag, absent, _) in _CODED.items()}
    terms |= {name: _decimal(fields, tag) if tag in fields else 0 for name, tag in _NUMBERS.items()}
    if terms["routing"] == "SEEK":
        terms["routing"] = "FIND"
    date = _text(fields, 541) or _text(fields, 200) + _text(fields, 205).zfill(2)
    right = {"0": "P", "1": "C"}.get(_text(fields, 201), "?")
    terms["series"] = f"{_text(fields, 55)}{date[2:]}{right}{int(_decimal(fields, 202) * 1000):08}"
    if kind := _KINDS.get(fields[tags.MSG_TYPE]):
        terms["kind"] = kind
    return terms


@check("logon", "starting", "Log on, with both sequence numbers at 1")
async def _logon(grader: FixGrader) -> None:
    await grader.until(
        lambda: grader.bridge.logons,
        lambda: (
            "it connected, but sent no whole Logon (35=A)."
            if grader.bridge.connections
            else "nothing connected to BXSIM_FIX_PORT."
        ),
        grader.stage.first_timeout,
    )


@check("heartbeats", "its acceptance", "Send a Heartbeat after each idle interval, from now on")
async def _heartbeats(grader: FixGrader) -> None:
    interval = grader.bridge.interval
    if not grader.attempt.graded:
        return
    if not 0 < interval <= _LONGEST_INTERVAL:
        raise Failure(f"HeartBtInt (108) is {interval}. This script takes 1 to {_LONGEST_INTERVAL} seconds.")
    await grader.until(
        lambda: any(tags.TEST_REQ_ID not in each for each in grader.heard(tags.HEARTBEAT)),
        "no Heartbeat (35=0) came. Send one after each HeartBtInt (108) in which nothing else was sent.",
        interval + _LATE_SECONDS,
    )


@check("test-request", "a Test Request", "Answer with a Heartbeat that has its TestReqID (112)")
async def _test_request(grader: FixGrader) -> None:
    if grader.attempt.graded:
        grader.stalled = False  # the session goes on, whatever became of the orders
        await grader.answers_a_test_request("Answer each Test Request at once.")


@check(
    "exchange-gap",
    "a MsgSeqNum (34) beyond the next number",
    "Send a Resend Request for what is missing",
    "reject",
)
async def _exchange_gap(grader: FixGrader) -> None:
    bridge, before = grader.bridge, len(grader.bridge.heard)
    await grader.working()
    if grader.attempt.graded:
        bridge.lose_report = lambda fields: fields.get(_EXEC_TYPE) in _FILLS
    for _ in range(2):
        await grader.execute(grader.random.randint(1, 3))
    if grader.attempt.graded:
        await grader.until(lambda: bridge.lost_report, "the venue sent no execution.")
        await grader.resend_request(bridge.lost_report, before)


@check(
    "possible-duplicate",
    "an execution that it has had before, with PossDupFlag (43) `Y`",
    "Go on, and count the execution only once",
    "test-request reject",
)
async def _possible_duplicate(grader: FixGrader) -> None:
    if not grader.attempt.graded:
        return
    if not grader.fills():
        raise Unplayable
    grader.note("repeats an execution")
    grader.bridge.repeat(grader.random.choice(grader.fills()[-2:]))
    await grader.answers_a_test_request("A number that is too low is no fault if PossDupFlag (43) is Y.")


@check(
    "program-gap",
    "its fill",
    "Buy 3 calls at 1.10. On a Resend Request, send that order again with PossDupFlag (43) `Y`",
    opens=_LOST_ORDER,
)
async def _program_gap(grader: FixGrader) -> None:
    bridge = grader.bridge
    await grader.watch(grader.patience, lambda: bridge.lost_request or grader.logged_out)
    if bridge.lost_request and not grader.held:
        grader.stalled = False
        grader.test_request()  # the number of its answer shows the gap
    elif not grader.held:
        raise grader.late("no order came.", grader.patience)
    bridge.lose_request = None
    request = await grader.new_order(_LOST_ORDER)
    resent = integer(request.fields[tags.MSG_SEQ_NUM]) == bridge.lost_request
    if resent and request.fields.get(tags.POSS_DUP_FLAG) != b"Y":
        grader.flaw(
            "The order came again with no PossDupFlag (43). Set it to Y, and add OrigSendingTime (122)."
        )
    await grader.accept(request)
    await grader.fill()


SCRIPT: Final = [
    _logon,
    steps.limit_order.on("the exchange's Logon"),
    _heartbeats,
    _test_request,
    *steps.ORDER_TYPES,
    *steps.ROUTING,
    steps.sell_order.on("the puts' fill"),
    steps.reject.on("its last fill"),
    _exchange_gap,
    _possible_duplicate,
    steps.unsolicited_cancel.on("a cancel of that order that it did not ask for"),
    _program_gap,
    steps.last_order,
    *steps.resume("last-order", "Log on again with its next number, and ask for what it has missed"),
    steps.flatten,
    steps.logout.on("their fills"),
]
