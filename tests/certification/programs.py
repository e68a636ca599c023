"""Clients that follow each script on bare sockets. A client's quirks are its faults, or harmless habits."""

import asyncio
import itertools
from collections import Counter, deque
from contextlib import AsyncExitStack
from decimal import Decimal

from bxsim.protocol import depth, feed, mold, otto, soup, sqf, top

HEARTBEAT = 0.05


class Program:
    port = decode = None

    def __init__(self, env, quirks, record=lambda connection, data: None):
        self.env, self.quirks, self.record = env, set(quirks), record
        self.connections = itertools.count(1)
        self.firm = env["BXSIM_PARTICIPANT"]
        self.session, self.sequence = "", 1
        self.stack = AsyncExitStack()

    def has(self, quirk):
        return quirk in self.quirks

    def pick(self, right, quirk, wrong):
        return wrong if self.has(quirk) else right

    async def run(self):
        async with self.stack:
            await self.follow()
            await asyncio.Event().wait()

    async def dial(self):
        reader, writer = await asyncio.open_connection(self.env["BXSIM_HOST"], int(self.env[self.port]))
        self.stack.callback(writer.close)
        number, write = next(self.connections), writer.write
        writer.write = lambda data: (self.record(number, data), write(data))
        return reader, writer

    def does(self, step):
        return not self.has(f"leaves out {step}")

    async def open(self, sequence):
        reader, writer = await self.dial()
        password = self.pick(self.env["BXSIM_PASSWORD"], "wrong password", "Prod#S3cr3")
        login = soup.LoginRequest(self.env["BXSIM_USER"], password, self.session, sequence).encode()
        if self.has("other padding"):
            login = login[:16].lower() + self.session.ljust(10).encode() + b"%020d" % sequence + b"30000"
        if self.has("fields swapped"):
            login = login[6:16] + login[:6] + login[16:]
        packet = soup.packet(b"L", login)
        writer.write(self.pick(packet, "little-endian", packet[1::-1] + packet[2:]))
        if not self.has("no heartbeats"):
            self.stack.callback(asyncio.create_task(self.beat(writer)).cancel)
        return reader, writer

    async def beat(self, writer):
        for _ in range(self.pick(10_000, "one heartbeat", 1)):
            await asyncio.sleep(HEARTBEAT)
            if not writer.is_closing():
                writer.write(soup.packet(b"R"))

    async def connect(self, sequence):
        if self.has("extra connections"):
            await self.open(0)
            await self.open(1)
        self.reader, self.writer = await self.open(sequence)

    async def reconnect(self):
        if self.has("never reconnects"):
            await asyncio.Event().wait()
        if self.has("wrong session"):
            self.session = "YESTERDAY"
        wrong = {"resumes at 1": 1, "resumes at 0": 0, "resumes at the last": self.sequence - 1}
        await self.connect(next((wrong[each] for each in wrong if self.has(each)), self.sequence))

    def send(self, *messages):
        for message in messages:
            data = message if isinstance(message, bytes) else message.encode()
            self.writer.write(soup.packet(b"U", data))

    async def read(self):
        """The next message, or None after a reconnect."""
        while True:
            try:
                packet = await self.reader.readexactly(int.from_bytes(await self.reader.readexactly(2)))
            except (asyncio.IncompleteReadError, ConnectionError):
                return await self.reconnect()
            if packet[:1] == b"A":
                accepted = soup.LoginAccepted.decode(packet[1:])
                self.session, self.sequence = accepted.session, accepted.sequence
            elif packet[:1] in (b"J", b"+"):
                await asyncio.Event().wait()
            elif packet[:1] in (b"S", b"U"):
                self.sequence += packet[:1] == b"S" or self.has("counts unsequenced")
                return self.decode(packet[1:])

    def log_out(self):
        if self.has("no logout"):
            self.writer.close()
        elif not self.has("stays"):
            self.writer.write(soup.packet(b"O"))


class Orders(Program):
    port, decode = "BXSIM_OTTO_PORT", staticmethod(otto.decode)

    async def wait(self, kind, **fields):
        while True:
            message = await self.read()
            self.count(message)
            if message is None and self.has("resends"):
                self.send(*self.sent)
            elif message is None and self.has("resends with a new id"):
                self.buy(9, "1.00")
            elif isinstance(message, otto.InstrumentDirectory) and message.strike_price == 100:
                self.instruments[message.option_type] = message.instrument_id
            elif isinstance(message, kind) and all(getattr(message, k) == v for k, v in fields.items()):
                return message

    def count(self, message):
        bust = isinstance(message, otto.TradeDetails) and message.trans_type == "B"
        if isinstance(message, otto.OrderExecuted) or (bust and not self.has("does not count the bust")):
            sign = 1 if (message.side == "B") != bust else -1
            self.positions[message.instrument_id] += sign * message.quantity

    def buy(self, quantity, price, right="C", id=None, side="B", **terms):
        form = self.pick(otto.NewOrderShort, "long forms", otto.NewOrderLong)
        if "routing" in terms or self.has("routable forms"):
            form = otto.NewOrderRoutable
        elif "min_qty" in terms:
            form = otto.NewOrderLong
        if self.has("subscribes"):
            self.send(otto.SubscriptionRequest(firm_id=self.firm, cl_request_id=self.id(), subscription="SH"))
        capacity = next((quirk[-1] for quirk in self.quirks if quirk.startswith("capacity")), "C")
        order = form(
            firm_id=self.firm,
            instrument_id=self.pick(self.instruments[right], "old instrument ids", 77),
            cl_ord_id=id or self.id(),
            side=side,
            quantity=quantity,
            price=Decimal(price),
            capacity=capacity,
            **terms,
        )
        self.sent.append(order)
        self.send(self.pick(order, "a byte short", order.encode()[:-1]))
        return order.cl_ord_id

    def id(self):
        return f"{self.pick('id', 'markup in ids', '<script>&]]>')}{next(self.numbers)}"

    async def filled(self, id):
        return await self.wait(otto.OrderExecuted, cl_ord_id=id)

    async def cancelled(self, id):
        await self.wait(otto.OrderCanceled, cl_ord_id=id)

    async def follow(self):
        self.instruments, self.sent, self.numbers = {}, [], itertools.count(1)
        buy, pick = self.buy, self.pick
        self.positions = Counter()
        await self.connect(1)
        if self.has("cancels what it can"):
            self.send(otto.MassCancel(firm_id=self.firm, cl_request_id="all", scope="F"))
        await self.wait(otto.SystemEvent, event_code=pick("Q", "does not wait for the opening", "S"))

        if self.has("floods"):
            self.writer.write(soup.packet(b"+", b"ready") * 6000)
        first = buy(10, pick("1.00", "four decimals", "0.01"))
        executed = (await self.filled(first)).quantity
        if self.has("counts trade details"):
            executed += (await self.wait(otto.TradeDetails)).quantity
        if self.has("sends a stray order"):
            buy(50, "0.60")
        await self.filled(buy(executed, "2.00", "P"))
        second, total = self.id(), pick(executed + 8, "replaces the open quantity", 8)
        terms = {"orig_cl_ord_id": first, "cl_ord_id": second, "quantity": total, "price": Decimal("1.01")}
        self.send(otto.ReplaceOrder(firm_id=self.firm, **terms))
        await self.wait(otto.OrderReplaced)
        self.send(otto.CancelOrder(firm_id=self.firm, cl_ord_id=pick(second, "cancels the old id", first)))
        await self.cancelled(second)

        await self.filled(buy(2, pick("0", "market with a price", "1.10"), order_type="M"))
        await self.cancelled(buy(5, "1.05", tif=pick("I", "ioc as day", "D")))
        await self.cancelled(buy(6, "1.05", tif=pick("F", "fok as ioc", "I")))
        await self.filled(buy(5, "1.10", tif="I", **pick({"min_qty": 3}, "no minimum", {})))
        await self.filled(buy(4, "1.10", tif="I", iso=pick("I", "iso as Y", "Y")))
        await self.between()

        rejected = buy(11, "5.00")
        await self.wait(otto.Reject)
        live = buy(11, "1.00", id=pick(None, "reuses a rejected id", rejected))
        executed = (await self.filled(live)).quantity
        await self.wait(otto.KillSwitchNotification, kill_action="R")
        if self.has("cancels what it can"):
            self.send(otto.CancelOrder(firm_id=self.firm, cl_ord_id=live))
        buy(pick(11 - executed, "forgets the execution", 11), "1.00")

        call = self.instruments["C"]
        await self.wait(otto.TradingAction, instrument_id=call, trading_state="H")
        if self.does("opening-only-order"):
            buy(3, "1.10", tif="I", auction_type=pick("O", "opening as ioc", "N"))
        if not self.has("trades in a halt"):
            state = pick("T", "waits for the feed's state R", "R")
            await self.wait(otto.TradingAction, instrument_id=call, trading_state=state)
        last = buy(9, "1.00")
        await self.filled(last)
        self.send(otto.CancelOrder(firm_id=self.firm, cl_ord_id=last))
        await self.cancelled(last)
        await self.end()
        self.log_out()

    async def between(self):
        buy, pick = self.buy, self.pick
        if not self.does("request D"):
            return
        await self.filled(buy(1, "0.80", tif="G", **pick({"routing": "N"}, "gtc in the short form", {})))
        await self.filled(buy(1, "0.90", routing=pick("H", "srch as seek", "K")))
        seek = buy(7, "1.08", **pick({"routing": "K"}, "seek as dnr", {}))
        fills = [await self.filled(seek), await self.filled(seek)]
        routed = sum(each.quantity for each in fills if each.liquidity == 10 or self.has("ignores liquidity"))
        await self.filled(buy(routed, "2.00", "P"))

    async def end(self):
        pass


class Otto(Orders):
    async def between(self):
        self.buy(12, "1.05", side=self.pick("S", "buys for a sale", "B"))
        bust = await self.wait(otto.TradeDetails, trans_type="B")
        await self.filled(
            self.buy(self.pick(bust.quantity, "takes the order for busted", 12), "0.50", side="S")
        )

    async def end(self):
        for right, instrument in self.instruments.items():
            await self.filled(self.buy(self.positions[instrument], "0", right, side="S", order_type="M"))


class Quotes(Program):
    port, decode = "BXSIM_SQF_PORT", staticmethod(sqf.decode)

    def ask(self, kind, **fields):
        self.send(kind(badge=self.firm, message_id=next(self.numbers), **fields))

    def quote(self, ids, bid="1.00", ask="1.10", reentry="N"):
        terms = {"bid_price": Decimal(bid), "bid_size": 10, "ask_price": Decimal(ask), "ask_size": 10}
        if self.has("long forms"):
            quotes = [sqf.QuoteLong(quote_id=id, instrument_id=id, reentry=reentry, **terms) for id in ids]
            self.ask(sqf.QuoteBlockLongDetailed, quotes=quotes)
        else:
            self.ask(
                sqf.QuoteBlock, quotes=[sqf.Quote(instrument_id=id, reentry=reentry, **terms) for id in ids]
            )

    def set_risk(self):
        terms = {"interval": self.pick(1000, "interval in seconds", 1), "percentage": 400, "volume": 25}
        if self.has("rapid fire"):
            self.send(sqf.RapidFireRequest(badge=self.firm, underlying="*", **terms))
        elif not self.has("no thresholds"):
            for underlying in self.classes:
                self.ask(sqf.RiskParameterRequest, underlying=underlying, **terms)

    def reenter(self, underlying):
        ids = self.classes[underlying]
        if self.has("re-enters by flag"):
            return self.quote(ids, reentry="R")
        if not self.has("no re-entry"):
            self.ask(sqf.ReentryRequest, underlying=underlying)
        return self.quote(self.pick(ids, "requotes one series", ids[:1]))

    async def follow(self):
        self.classes, self.numbers, executions = {}, itertools.count(1), 0
        every = []
        await self.connect(1)
        if self.has("starts clean"):
            self.ask(sqf.PurgeRequest, underlying="*")
            self.ask(sqf.ReentryRequest, underlying="*")
        while message := await self.read():
            match message:
                case sqf.InstrumentDirectory():
                    self.classes.setdefault(message.underlying, []).append(message.instrument_id)
                    every.append(message.instrument_id)
                case sqf.SystemEvent(event_code="Q"):
                    self.set_risk()
                    for ids in self.pick([every], "one quote a block", [[id] for id in every]):
                        self.quote(ids)
                case sqf.QuoteExecuted() if (executions := executions + 1) == 1:
                    bought = message.side == self.pick("B", "takes the side for the taker's", "S")
                    self.quote([message.instrument_id], **{"bid": "0.99"} if bought else {"ask": "1.11"})
                case sqf.UnderlyingPurged() if message.purge_reason == "S" or self.has("fights any purge"):
                    self.reenter(message.underlying)
                case sqf.Reentered(reentry_scope="K"):
                    if message.underlying == "XYZ" or not self.has("forgets a class"):
                        self.quote(self.pick(self.classes[message.underlying], "restates", every))
        if self.has("restates"):
            self.ask(sqf.SubscriptionRequest, subscription="ZEQ")
            self.set_risk()
            self.ask(sqf.ReentryRequest, underlying="*")
        if self.has("trusts old quotes"):
            return
        self.quote(every)
        for underlying in self.pick(list(self.classes), "purges one class", ["XYZ"]):
            self.ask(sqf.PurgeRequest, underlying=underlying)
        if self.has("quotes after its purge"):
            self.quote(every, reentry="R")
        if not self.has("purges one class"):
            self.log_out()


class Feed(Program, asyncio.DatagramProtocol):
    port = "BXSIM_FEED_PORT"

    def datagram_received(self, data, _):
        self.packets.append(mold.Downstream.decode(data))
        self.arrived.set()

    def request(self):
        first = self.sequence + self.has("asks from one too far")
        count = self.pick(self.end - self.sequence, "asks one at a time", 1)
        data = mold.Request(self.pick(self.session, "no such session", "OTHER"), first, count).encode()
        data = self.pick(data, "request in ASCII", data[:10] + b"%20d%5d" % (first, count))
        self.record(0, data)
        self.udp.sendto(data, (self.env["BXSIM_HOST"], int(self.env["BXSIM_REQUEST_PORT"])))

    async def follow(self):
        self.decode = {"top": top.decode, "depth": depth.decode}[self.env["BXSIM_FEED"]]
        self.packets, self.arrived = deque(), asyncio.Event()
        address = self.env["BXSIM_HOST"], int(self.env["BXSIM_MOLD_PORT"])
        self.udp, _ = await asyncio.get_running_loop().create_datagram_endpoint(lambda: self, address)
        self.stack.callback(self.udp.close)
        await self.connect(self.pick(1, "no replay", 0))
        while not isinstance(message := await self.read(), feed.EndOfReplay):
            pass
        self.sequence = self.end = self.pick(int(message.sequence), "starts over on mold", 1)
        await self.listen()

    async def listen(self):
        """It keeps nothing beyond a gap, and asks for all that it lacks."""
        asked, packets = None, 0
        while True:
            try:
                async with asyncio.timeout(0.1):  # not wait_for, which can swallow a cancellation
                    await self.arrived.wait()
            except TimeoutError:
                asked = self.pick(None, "asks once", asked)
            self.arrived.clear()
            while self.packets:
                packet, packets = self.packets.popleft(), packets + 1
                end = packet.sequence + len(packet.messages)
                if not packet.messages and self.has("ignores heartbeats"):
                    continue
                if self.has("joins at the first packet") or (packets > 2 and self.has("skips gaps")):
                    self.sequence = packet.sequence
                self.end = max(self.end, end)
                if packet.sequence <= self.sequence < end:
                    self.sequence = self.pick(end, "takes an answer as whole", self.end)
            if self.sequence < self.end and asked != self.sequence:
                asked = self.sequence
                self.request()
