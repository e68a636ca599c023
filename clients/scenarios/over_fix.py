"""A scenario's orders over FIX: what FIX cannot play, its connections, and its reports as sentences."""

from decimal import Decimal
from typing import Final, Literal

from bxsim.clients import fix_terms
from bxsim.clients.address import Address
from bxsim.clients.errors import SessionEnded
from bxsim.clients.fix_connection import FixConnection, Logon, probe
from bxsim.clients.fix_terms import Body, required
from bxsim.clients.order import Order
from bxsim.clients.order_terms import TIFS, limit
from bxsim.clients.scenarios import forms, requests
from bxsim.clients.scenarios.model import Scenario, Step
from bxsim.clients.scenarios.sentences import Sentence
from bxsim.clients.scenarios.slots import Names, word_for
from bxsim.protocol import fix, otto
from bxsim.protocol.fix.dialect import DROP, ORDERS
from bxsim.protocol.fix.texts import CancelRejectText, OrderText, OurText, Reason

STEPS: Final = ("order", "replace", "cancel")

_TIMEOUT: Final = 15.0  # seconds; only a broken venue takes them
_SILENCE: Final = 3600.0  # so that no Heartbeat takes a number
_HEADER: Final = (34, 43, 49, 52, 56, 122)
_CLEARING_ACCOUNT: Final = "SCEN"  # FIX needs one with a market maker's capacities

_Code = otto.RejectCode
_REJECTS: Final[dict[Reason, _Code]] = {
    OrderText.INVALID_TIME_FOR_ACCEPTANCE: _Code.SYSTEM_CLOSED,
    OrderText.NOT_OPEN_FOR_TRADING: _Code.INSTRUMENT_CLOSED,
    OrderText.LIMIT_TOO_FAR_BELOW_BID: _Code.INVALID_PRICE,
    OrderText.LIMIT_TOO_FAR_ABOVE_ASK: _Code.INVALID_PRICE,
    OrderText.INVALID_LIMIT_PRICE: _Code.INVALID_PRICE,
    OrderText.INVALID_VOLUME: _Code.INVALID_QUANTITY,
    OrderText.UNACCEPTABLE_VOLUME: _Code.INVALID_QUANTITY,
    OrderText.IOC_IS_INVALID: _Code.INSTRUMENT_STATE,
    OrderText.FOK_IS_INVALID: _Code.NOT_FREELY_TRADING,
    OrderText.KILLSWITCH_TRIGGERED: _Code.KILL_SWITCH,
    OrderText.UNKNOWN_SYMBOL: _Code.INVALID_INSTRUMENT,
    OurText.INVALID_FIRM: _Code.INVALID_FIRM,
    OurText.NOT_A_MARKET_MAKER: _Code.INVALID_CAPACITY,
    OurText.INVALID_MIN_QUANTITY: _Code.INVALID_MIN_QUANTITY,
    OurText.INVALID_POST_ONLY: _Code.INVALID_ALO,
    OurText.MARKET_TOO_WIDE: _Code.NOT_ALLOWED,
    OurText.TOO_MANY_ORDERS: _Code.NOT_ALLOWED,
    OurText.IN_TRADING_HALT: _Code.HALTED,
    CancelRejectText.TARGET_FILLED: _Code.ORDER_NOT_FOUND,
    CancelRejectText.TARGET_NOT_FOUND: _Code.ORDER_NOT_FOUND,
    CancelRejectText.TARGET_CANCELLED: _Code.ORDER_NOT_FOUND,
    CancelRejectText.TARGET_CANCEL_PENDING: _Code.NOT_ALLOWED,
    CancelRejectText.CANCEL_TIF_MISMATCH: _Code.INVALID_TIF,
    CancelRejectText.CANCEL_BAD_LEAVES_VOLUME: _Code.INVALID_QUANTITY,
}
_REJECT_WORDS: Final = {reason.text.decode(): code.name.lower() for reason, code in _REJECTS.items()}
_OTHER_REASONS: Final = {
    "invalid_alo": ("invalid_tif", "invalid_order_type", "invalid_iso"),
    "system_closed": ("not_freely_trading",),
}


def post_only_choices(scenario: Scenario) -> dict[str, Literal["reprice", "cancel"]]:
    """On FIX it is a setting of the login. Each has its first order's, by its username in capitals."""
    steps = (step.fields for step in reversed(scenario.steps) if "post_only" in step.fields)
    return {fields["participant"].upper(): fields["post_only"] for fields in steps}


def unplayable(scenario: Scenario) -> str:
    """The first step that FIX has no request for, or answers otherwise than OTTO, and why. Empty if none."""
    pending_cancels, choices = set(), post_only_choices(scenario)
    for step in scenario.steps:
        why = ""
        expected = {each.form: each.fields for each in step.expected}
        if step.kind == "mass_cancel":
            why = "FIX has no mass cancel"
        elif step.fields.get("capacity") == "broker_dealer_firm":
            why = "FIX has no capacity broker_dealer_firm"
        elif "post_only" in step.fields:
            if step.fields["post_only"] != choices[step.fields["participant"].upper()]:
                why = "on FIX a login's post-only orders are all re-priced or all cancelled"
            elif step.fields.get("routing", "dnr") != "dnr":
                why = "on FIX post-only takes the place of a routing strategy"
        elif step.kind == "cancel" and forms.PENDING in expected:
            if step.fields["order"] in pending_cancels:
                why = "FIX refuses a second cancel at once, where OTTO lets it wait"
            pending_cancels.add(step.fields["order"])
        elif expected.get(forms.CANCELLED, {}).get("cancel_reason") == "failed_replace":
            price = step.fields.get("limit")
            in_cents = price == "market" or (price and not price * 100 % 1)
            if not in_cents or expected.get(forms.REJECTED, {}).get("reject_reason") != "invalid_price":
                why = "on FIX an order stands if its replace is refused, except by Order Price Protection"
        if why:
            return f"line {step.line}: {why}"
    return ""


class FixLine:
    """One login's order session or drop copy, with the calls of a Line."""

    session = ""

    def __init__(self, address: Address, port: str, username: str, password: str, comp_id: str) -> None:
        self.port = port
        self.username = username
        dialect = ORDERS if port == "fix" else DROP
        self._logon = Logon(
            address.host, getattr(address, port), comp_id, password, _TIMEOUT, _SILENCE, dialect
        )
        self._connection: FixConnection | None = None
        self._numbers: tuple[int, int] | None = None  # the next in and the next out
        self._next_expected = 1
        self._heard: list[tuple[str, fix.Message]] = []

    async def connect(self) -> None:
        if self._connection is None:
            resumed = self._numbers and await FixConnection.resume(self._logon, *self._numbers)
            self._connection = resumed or await FixConnection.join(self._logon)

    async def disconnect(self) -> None:
        connection, self._connection = self._connection, None
        if connection:
            await connection.log_out()
            self._numbers = self._next_expected, connection.next_outgoing

    def close(self) -> None:
        connection, self._connection = self._connection, None
        if connection:
            connection.abort()

    def send(self, body: Body) -> None:
        assert self._connection
        self._connection.write(body.encode())

    async def sync(self) -> None:
        while self._connection:
            try:
                self._connection.write(probe(f"#{self._connection.next_outgoing}"))
                while (message := await self._read(self._connection)).msg_type != "0":
                    self._heard.append((self.session, message))
                return
            except SessionEnded:
                self.close()
                self._numbers = None
                await self.connect()

    def take(self) -> list[tuple[str, fix.Message]]:
        heard, self._heard = self._heard, []
        return heard

    async def _read(self, connection: FixConnection) -> fix.Message:
        message = fix.decode((await connection.read(_TIMEOUT))[1])
        self._next_expected = int(required(message, 34)) + 1
        fields = tuple(each for each in message.fields if each.tag not in _HEADER)
        return fix.Message(message.name, message.msg_type, fields)


class FixOrders:
    """A cancel or replace repeats its order's series and side, so the orders are kept by id."""

    def __init__(self, names: Names) -> None:
        self._names = names
        self._orders: dict[str, Order] = {}
        self._post_only: set[str | None] = set()

    def request(self, step: Step, number: int) -> Body:
        fields = step.fields
        if step.kind == "cancel":
            return fix_terms.cancel_request(self._orders[fields["order"]], requests.request_id(number))
        old = self._orders[fields["order"]] if step.kind == "replace" else None
        new = self._orders[fields["id"]] = Order(
            id=fields["id"],
            order_id=0,
            participant=fields["participant"],
            symbol=old.symbol if old else self._names.symbol_of(fields["series"]),
            side=old.side if old else fields["side"],
            quantity=fields["quantity"],
            open=0,
            price=limit(fields["limit"]),
            tif=TIFS.get(fields["tif"], "I"),
        )
        if "post_only" in fields or fields.get("order") in self._post_only:
            self._post_only.add(new.id)
        if old:
            return fix_terms.replace_request(old, new.id, new.quantity, new.price, new.tif)
        terms = requests.order_terms(fields)
        terms["participant"], terms["post_only"] = new.participant, "post_only" in fields
        if "market_maker" in terms["capacity"]:
            terms["clearing_account"] = _CLEARING_ACCOUNT
        return fix_terms.order_request(new.id, new.side, new.symbol, new.quantity, fields["limit"], terms)

    def hear(self, port: str, login: str, message: fix.Message) -> list[Sentence]:
        if port == "drop":  # it repeats the order session, except for busts
            own = self._orders.get(message.get(11) or "")
            if message.get(20) != "1" or not own or own.participant.upper() != login.upper():
                return []
            return [forms.BUSTED(order=own.id, **_execution(message))]
        if message.msg_type == "r":
            firm = required(message, 37).split("-")[-2]
            form = forms.KILLED if message.get(530) == "2" else forms.RELEASED
            return [form(participant=firm, login=None if firm.upper() == login.upper() else login)]
        sentence = _sentence(message)
        if sentence.form in (forms.ACCEPTED, forms.REPLACED) and message.get(11) in self._post_only:
            sentence.fields["price"] = Decimal(required(message, 44))
        return [sentence]


def _sentence(message: fix.Message) -> Sentence:
    id, old_id, text = message.get(11), message.get(41), message.get(58) or ""
    match message.get(150):
        case "0":
            return forms.ACCEPTED(sender=id)
        case "1" | "2":
            return forms.FILLED(
                order=id,
                bought_or_sold="bought" if message.get(54) == "1" else "sold",
                liquidity=word_for(otto.Liquidity, int(required(message, 9730))),
                **_execution(message),
            )
        case "3" | "4":
            return forms.CANCELLED(order=old_id, cancel_reason=fix_terms.cancel_reason(message).name.lower())
        case "5":
            return forms.REPLACED(order=id, old_order=old_id, quantity=int(required(message, 151)))
        case "6":
            return forms.PENDING(order=old_id)
        case "E":
            return forms.PENDING(order=id)
    sender = old_id if message.get(434) == "1" else id or message.name
    reason = next((word for start, word in _REJECT_WORDS.items() if text.startswith(start)), repr(text))
    return forms.REJECTED(sender=sender, reject_reason=reason, other_reasons=_OTHER_REASONS.get(reason))


def _execution(report: fix.Message) -> dict[str, object]:
    return {"quantity": int(required(report, 32)), "price": Decimal(required(report, 31))}
