"""What must hold after every command, worked out from the commands and events and then held to the book."""

from tests.matching.audit.feed import Feed
from tests.matching.audit.ledger import Ledger
from tests.matching.audit.prices import Prices


class Audit:
    def __init__(self, engine):
        self.state = engine.state
        self.feed = Feed()
        self.ledger = Ledger()
        self.prices = Prices(engine.state.settings, self.feed, self.ledger)

    def check(self, command, events):
        self.ledger.receive(command, events)
        self.prices.receive(command)
        for event in events:
            self.ledger.apply(command, event)
            self.feed.apply(event)
            self.prices.apply(command, event)
        self.ledger.compare(self.state)
        self.feed.compare(self.state)
        self.prices.compare(self.state)
