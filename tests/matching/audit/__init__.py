"""What must hold after every command, worked out from the commands and events and then held to the book."""

from tests.matching.audit.feed import Feed
from tests.matching.audit.ledger import Ledger
from tests.matching.audit.prices import Prices
from tests.matching.audit.priority import Priority
from tests.matching.audit.replies import Replies


class Audit:
    def __init__(self, engine):
        self.state = engine.state
        self.feed = Feed()
        self.ledger = Ledger()
        self.prices = Prices(engine.state.settings, self.feed, self.ledger)
        self.priority = Priority(engine.state, self.feed, self.ledger, self.prices)
        self.replies = Replies()

    def check(self, command, events):
        self.ledger.receive(command, events)
        self.prices.receive(command)
        self.priority.receive(command)
        self.replies.receive(command)
        for event in events:
            self.priority.before(command, event)
            self.replies.apply(command, event)
            self.ledger.apply(command, event)
            self.feed.apply(event)
            self.prices.apply(command, event)
        self.ledger.compare(self.state)
        self.feed.compare(self.state)
        self.priority.compare()
        self.prices.compare(self.state)
        self.replies.compare(self.ledger.orders)
