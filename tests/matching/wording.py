"""Puts events into words, so that a test can state the whole list in a few lines."""

from bxsim.exchange.matching import events as ev
from bxsim.exchange.matching.terms import BUY, SELL, Liquidity, TradeCondition

MIRROR = (
    240  # a mirrored price is this less the price: 1.00 to 1.40 map onto themselves, nickels onto nickels
)

_DISPLAY = (ev.Posted, ev.QuotePosted, ev.Reduced, ev.Changed, ev.Deleted, ev.QuoteDeleted, ev.TopChanged)
_TAKERS = {Liquidity.MAKER: Liquidity.TAKER, Liquidity.EXPOSED: Liquidity.RESPONSE}


class Wording:
    def __init__(self, mirrored):
        self.mirrored = mirrored
        self.names = {}  # by order id
        self.references = {}

    def price(self, price):
        return MIRROR - price if self.mirrored and price else price

    def side(self, side):
        return -side if self.mirrored else side

    def learn_references(self, engine, events):
        for order in engine.state.orders.values():
            self.references[order.serial] = self.names[order.order_id]
        for event in events:
            if isinstance(event, ev.QuoteAccepted):
                self.references[event.bid_reference] = f"{event.participant} {self._side_name(BUY)}"
                self.references[event.ask_reference] = f"{event.participant} {self._side_name(SELL)}"

    def trading(self, events):
        """One line an event, except that a trade and its executions share one."""
        groups = []
        for event in events:
            if isinstance(event, ev.Executed) and not event.market:
                groups[-1].append(event)
            elif not isinstance(event, _DISPLAY):
                groups.append([event])
        return [self._trade(first, rest) if rest else self._line(first) for first, *rest in groups]

    def display(self, events):
        return [self._display_line(event) for event in events if isinstance(event, _DISPLAY)]

    def top(self, top):
        if top is None:
            return "- / -"
        sides = [
            (f"{size} at {self.price(price)}" if size else "-")
            + (" not firm" if top.not_firm == side else "")
            for side, price, size in ((BUY, top.bid, top.bid_size), (SELL, top.ask, top.ask_size))
        ]
        return " / ".join(reversed(sides) if self.mirrored else sides)

    def _trade(self, trade, executions):
        assert {(each.series, each.price) for each in executions} == {(trade.series, trade.price)}
        buys = [each for each in executions if self.side(each.side) == BUY]
        sells = [each for each in executions if self.side(each.side) == SELL]
        assert sum(each.quantity for each in buys) == sum(each.quantity for each in sells) == trade.quantity
        price = self.price(trade.price)
        if trade.condition in (TradeCondition.OPENING, TradeCondition.REOPENING):
            assert {each.liquidity for each in executions} == {Liquidity.OPENING}
            return f"{trade.condition} at {price}: {self._fills(buys)} from {self._fills(sells)}"

        resting, incoming = executions[::2], executions[1::2]
        assert [(each.quantity, each.liquidity) for each in incoming] == [
            (each.quantity, _TAKERS[each.liquidity]) for each in resting
        ]
        (taker,) = {self._who(each) for each in incoming}
        verb = "buys" if incoming == buys else "sells"
        iso = " as ISO" if trade.condition is TradeCondition.INTERMARKET_SWEEP else ""
        return f"{taker} {verb} at {price}{iso}: {self._fills(resting)}"

    def _fills(self, executions):
        return ", ".join(
            f"{self._who(each)} {each.quantity}" + (" exposed" if each.liquidity is Liquidity.EXPOSED else "")
            for each in executions
        )

    def _line(self, event):
        who = self._who(event)
        price = self.price(getattr(event, "price", 0))
        match event:
            case ev.Accepted():
                return f"{who} accepted"
            case ev.Rejected(request=request, reason=reason, prices=prices):
                used = sorted(map(self.price, prices)) if self.mirrored else prices
                return " ".join([f"{who} {request} rejected: {reason}", *map(str, used)])
            case ev.Replaced(new_order_id=new_order_id, open=contracts, priority_kept=kept):
                priority = "kept" if kept else "lost"
                return f"{who} replaced by {self.names[new_order_id]}: {contracts} open, priority {priority}"
            case ev.Pending(request=request):
                return f"{who} {request} pending"
            case ev.Withdrawn(reason=reason):
                return f"{who} withdrawn: {reason}"
            case ev.Cancelled(quantity=quantity, reason=reason):
                return f"{who} cancelled {quantity}: {reason}"
            case ev.Repriced(display=display, bound=bound, reference=reference):
                cause = f"{bound} {self.price(reference)}" if reference else bound
                return f"{who} rests at {price}, shows {self.price(display)}: {cause}"
            case ev.PostOnlyRepriced(limit=limit, reference=reference):
                return f"{who} re-priced from {self.price(limit)} to {price}: {self.price(reference)}"
            case ev.Exposed(size=size, update=update):
                return f"{who} {'alert updated' if update else 'alert'}: {size} at {price}"
            case ev.Routed(market=market, quantity=quantity):
                return f"{who} routes {quantity} to {market} at {price}"
            case ev.Executed(market=market, quantity=quantity, liquidity=Liquidity.ROUTED):
                return f"{market} fills {quantity} of {who} at {price}"
            case ev.Returned(market=market, quantity=quantity):
                return f"{market} returns {quantity} of {who}"
            case ev.TimerStarted(kind=kind, delay_ms=delay_ms):
                return f"{who} {kind} {delay_ms} ms"
            case ev.Imbalance(paired=paired, side=side, contracts=contracts, reopening=reopening):
                over = {BUY: f"{contracts} to buy", SELL: f"{contracts} to sell", 0: "none over"}
                kind = "reopening" if reopening else "opening"
                return f"{kind} imbalance at {price}: {paired} paired, {over[self.side(side)]}"
            case ev.QuoteAccepted():
                return f"{who} quoted"
            case ev.QuoteRejected(reason=reason):
                return f"quote rejected: {reason}"
            case ev.QuoteRemoved(reason=reason):
                return f"{who} quote removed: {reason}"
            case ev.Purged(reason=reason, percentage=percentage, volume=volume):
                return f"{who} purged: {reason}" + (
                    f" at {percentage}%, {volume} contracts" if volume else ""
                )
            case ev.Reentered(by_staff=by_staff):
                return f"{who} re-entered" + (" by staff" if by_staff else "")
            case ev.StateChanged(state=state):
                return str(state)
        raise AssertionError(f"no words for {event}")

    def _display_line(self, event):
        name = self.references.get
        match event:
            case ev.Posted(reference=reference, side=side, price=price, size=size, replaces=replaces):
                text = f"post {name(reference)}: {self._side_name(side)} {size} at {self.price(price)}"
                return text + (f" for {name(replaces)}" if replaces else "")
            case ev.QuotePosted(
                series=series,
                bid_reference=reference,
                bid=bid,
                bid_size=bid_size,
                ask=ask,
                ask_size=ask_size,
                replaces_bid=replaces,
            ):
                sides = self.top(ev.TopChanged(series, bid, bid_size, ask, ask_size, 0))
                return f"{'replace' if replaces else 'post'} {name(reference).split()[0]} quote: {sides}"
            case ev.Reduced(reference=reference, contracts=contracts):
                return f"reduce {name(reference)} by {contracts}"
            case ev.Changed(reference=reference, price=price, size=size, by_user=by_user):
                verb = "user changes" if by_user else "change"
                return f"{verb} {name(reference)}: {size} at {self.price(price)}"
            case ev.Deleted(reference=reference):
                return f"delete {name(reference)}"
            case ev.QuoteDeleted(bid_reference=reference):
                return f"delete {name(reference).split()[0]} quote"
        return f"top {self.top(event)}"

    def _who(self, event):
        return self.names.get(getattr(event, "order_id", 0)) or getattr(event, "participant", "(no order)")

    def _side_name(self, side):
        return "bid" if self.side(side) == BUY else "ask"
