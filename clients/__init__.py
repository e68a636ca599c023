"""Asyncio clients for a bxsim venue, by OCC symbol and in dollars. Only these names are public."""

from bxsim.clients.address import Address
from bxsim.clients.client import Client
from bxsim.clients.control import ControlClient
from bxsim.clients.depth_book import DepthBook, Interest, Level
from bxsim.clients.directory import Directory, Series
from bxsim.clients.errors import (
    ClientError,
    ConnectionFailed,
    ControlError,
    LoginRejected,
    MessagesLost,
    NoReply,
    ProtocolError,
    Rejected,
    SessionEnded,
    UnknownSeries,
)
from bxsim.clients.feeds import BestBidAndOffer, DepthClient, FeedClient
from bxsim.clients.fix_client import FixClient
from bxsim.clients.inbox import Received, Reconnected
from bxsim.clients.mold_feeds import MoldDepthClient, MoldFeedClient
from bxsim.clients.order import Fill, Order
from bxsim.clients.order_client import OrderClient
from bxsim.clients.quote_client import Quote, QuoteClient

__all__ = [
    "Address", "BestBidAndOffer", "Client", "ClientError", "ConnectionFailed", "ControlClient",
    "ControlError", "DepthBook", "DepthClient", "Directory", "FeedClient", "Fill", "FixClient",
    "Interest", "Level",
    "LoginRejected", "MessagesLost", "MoldDepthClient", "MoldFeedClient", "NoReply", "Order", "OrderClient",
    "ProtocolError", "Quote", "QuoteClient", "Received", "Reconnected", "Rejected", "Series", "SessionEnded",
    "UnknownSeries",
]  # fmt: skip

if __name__ == "clients":  # imported from the top of a checkout
    from bxsim.released_names import alias

    alias(__name__)
