"""Every request has one last word: at once, or after Pending when the last away market has answered."""

from collections import Counter

from bxsim.exchange.matching import commands
from bxsim.exchange.matching import events as ev
from bxsim.exchange.matching.terms import Request


class Replies:
    def __init__(self):
        self.unanswered = Counter()  # by kind of request, and the id that its reply must name
        self.pending = Counter()
        self.originals = {}  # by the id of the replacement

    def receive(self, command):
        match command:
            case commands.NewOrder(order_id=order_id):
                self.unanswered[Request.ORDER, order_id] += 1
            case commands.CancelOrder(order_id=order_id):
                self.unanswered[Request.CANCEL, order_id] += 1
            case commands.ReplaceOrder(order_id=order_id, new_order_id=new_order_id):
                self.unanswered[Request.REPLACE, new_order_id] += 1
                self.originals[new_order_id] = order_id

    def apply(self, command, event):
        match event:
            case ev.Accepted(order_id=order_id):
                self._answer(Request.ORDER, order_id)
            case ev.Replaced(new_order_id=order_id):
                self._answer(Request.REPLACE, order_id)
            case ev.Rejected(order_id=order_id, request=request):
                self._answer(request, order_id)
            case ev.Cancelled(order_id=order_id) if (self.unanswered + self.pending)[
                Request.CANCEL, order_id
            ]:
                self._answer(Request.CANCEL, order_id)
            case ev.Pending(order_id=order_id, request=request):
                if not isinstance(command, commands.MassCancel):
                    self._answer(request, order_id)
                self.pending[request, order_id] += 1

    def compare(self, orders):
        assert not +self.unanswered, "a request has had no reply"
        self.unanswered, self.pending = Counter(), +self.pending
        for _, order_id in self.pending:
            order = orders.get(order_id) or orders.get(self.originals.get(order_id))
            assert order is not None, "a Pending has had no final reply"
            assert order.away, "a Pending has had no final reply"

    def _answer(self, request, order_id):
        asked = self.unanswered if self.unanswered[request, order_id] else self.pending
        assert asked[request, order_id] > 0, "a reply to nothing"
        asked[request, order_id] -= 1
