"""A bare FIX connection, and requests for the small venue. Messages are written with `|`."""

import asyncio
import itertools

from bxsim.protocol import otto
from bxsim.protocol.fix import checks
from bxsim.protocol.fix.dialect import DROP, ORDERS
from bxsim.protocol.fix.framing import Framer
from bxsim.protocol.fix.parsing import parse
from tests.protocol.fix_messages import message
from tests.support.small_venue import SMALL

TIMEOUT = 10  # only a failing test waits this long
MARKS = itertools.count(1)
COMP_IDS = {"MAKER": "MAKR", "BROKER": "BRKR", "OTHER": "OTHR"}
XYZ_CALL = "55=XYZ|541=20270115|201=1|202=100|"
SERIES = {1: XYZ_CALL, 2: "55=XYZ|541=20270115|201=0|202=100|", 3: "55=ABC|541=20270115|201=1|202=50|"}
TIFS = {"D": 0, "G": 1, "I": 3, "F": 4}
STRATEGIES = {"N": "DNR", "K": "FIND", "H": "SRCH"}
SIDES = {"B": "1", "S": "2"}


def fix_tables(**broker):
    """For `start_venue`: both ports, and a CompID for each login. `broker` is added to BROKER's keys."""
    logins = [{**each, "fix": {"comp_id": COMP_IDS[each["username"]]}} for each in SMALL["logins"]]
    logins[1] |= {**broker, "fix": logins[1]["fix"] | broker.get("fix", {})}
    return {"ports": {"fix": 9104, "drop": 9105}, "logins": logins}


def order(cl_ord_id, side, quantity, price, rest="", series=XYZ_CALL):
    """With no price it is a market order."""
    return "D", f"11={cl_ord_id}|{series}54={SIDES[side]}|38={quantity}|{_price(price)}77=O|{rest}"


def cancel(cl_ord_id, original, side="B", series=XYZ_CALL):
    return "F", f"11={cl_ord_id}|41={original}|{series}54={SIDES[side]}|38=1|"


def replace(cl_ord_id, original, side, quantity, price, rest="", series=XYZ_CALL):
    return "G", f"11={cl_ord_id}|41={original}|{series}54={SIDES[side]}|38={quantity}|{_price(price)}{rest}"


def _price(price):
    return "40=1|" if price is None else f"40=2|44={price}|"


class Translator:
    """Gives the requests of a `Flow` as FIX's, which has no mass cancel."""

    def __init__(self, flow):
        self._flow = flow
        self._cancels = itertools.count(1)

    def __call__(self, request):
        if isinstance(request, otto.MassCancel):
            return "0", ""
        entered = next(each for each in reversed(self._flow.orders) if each.cl_ord_id == request.cl_ord_id)
        name, side, series = entered.cl_ord_id, entered.side, SERIES[entered.instrument_id]
        if isinstance(request, otto.CancelOrder):
            return cancel(f"C{next(self._cancels)}", name, side, series)
        terms = (side, entered.quantity, None if entered.order_type == "M" else entered.price)
        if isinstance(request, otto.ReplaceOrder):
            return replace(name, request.orig_cl_ord_id, *terms, series=series)
        rest = f"109={entered.firm_id}|47={entered.capacity}|440=MM|59={TIFS[entered.tif]}|58=note {name}|"
        rest += f"1=account {name}|76={STRATEGIES[entered.routing]}|{'18=f|' * (entered.iso == 'I')}"
        return order(name, *terms, rest, series)


def brief(messages, *tags):
    """Each message's values of these tags, as far as it has them: `"150=0 11=a"`."""
    return [" ".join(f"{tag}={each[tag]}" for tag in tags if tag in each) for each in messages]


class FixWire:
    """It numbers what it sends and nothing more. Every message that comes must fit the dialect."""

    def __init__(self, port_name, reader, writer, comp_id, number=1):
        self.reader, self.writer, self.comp_id = reader, writer, comp_id
        self.number = number  # of its next message
        self.raw = b""  # all that has come
        self._rules = checks.rules(ORDERS if port_name == "fix" else DROP, "server")
        self._framer = Framer()
        self._unread = []

    @classmethod
    async def open(cls, venue, port_name="fix", comp_id="BRKR", number=1):
        wire = await venue.open(port_name)
        return cls(port_name, wire.reader, wire.writer, comp_id, number)

    @classmethod
    async def connect(cls, venue, port_name="fix", comp_id="BRKR", number=1, rest=""):
        """Logged on. `logon` is the answer."""
        wire = await cls.open(venue, port_name, comp_id, number)
        wire.send(("A", f"98=0|108=0|{rest}"))
        wire.logon = await wire.receive()
        assert wire.logon[35] == "A", wire.logon
        return wire

    def send(self, *requests):
        """Each is a type and its fields."""
        numbered = enumerate(requests, self.number)
        self.writer.write(b"".join(message(kind, n, rest, self.comp_id) for n, (kind, rest) in numbered))
        self.number += len(requests)

    async def receive(self):
        """The next message's values by tag, `{"garbled": why}`, or None at the end of the connection."""
        while not self._unread:
            async with asyncio.timeout(TIMEOUT):
                data = await self.reader.read(1 << 16)
            if not data:
                return None
            self.raw += data
            self._unread = self._framer.feed(data)[::-1]
        raw, flawed = self._unread.pop(), []
        if not isinstance(raw, bytes):
            return {"garbled": raw.reason}
        fields = parse(raw, flawed)
        assert (fault := self._rules[fields[35]].fault(fields, flawed)) is None, (fault, raw)
        return {tag: value.decode("latin-1") for tag, value in fields.items()}

    async def take(self, count):
        return [await self.receive() for _ in range(count)]

    async def ask(self, *requests):
        """Sends requests, and gives all that has come by the time they are answered. It uses up a number."""
        mark = f"MARK{next(MARKS):08}"
        self.send(*requests, ("1", f"112={mark}|"))
        messages = []
        while (each := await self.receive()).get(112) != mark:
            messages.append(each)
        return messages

    heard = ask

    async def until_closed(self):
        messages = []
        while (each := await self.receive()) is not None:
            messages.append(each)
        return messages

    async def log_out(self):
        self.send(("5", ""))
        messages = await self.until_closed()
        self.writer.close()
        return messages
