"""Asyncio clients for a bxsim venue, by OCC symbol and in dollars. Only these names are public."""

from clients.address import Address
from clients.client import Client
from clients.control import ControlClient
from clients.depth_book import DepthBook, Interest, Level
from clients.directory import Directory, Series
from clients.errors import (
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
from clients.feeds import BestBidAndOffer, DepthClient, FeedClient
from clients.inbox import Received, Reconnected
from clients.mold_feeds import MoldDepthClient, MoldFeedClient
from clients.order import Fill, Order
from clients.orders import OrderClient
from clients.quotes import Quote, QuoteClient

__all__ = [
    "Address", "BestBidAndOffer", "Client", "ClientError", "ConnectionFailed", "ControlClient",
    "ControlError", "DepthBook", "DepthClient", "Directory", "FeedClient", "Fill", "Interest", "Level",
    "LoginRejected", "MessagesLost", "MoldDepthClient", "MoldFeedClient", "NoReply", "Order", "OrderClient",
    "ProtocolError", "Quote", "QuoteClient", "Received", "Reconnected", "Rejected", "Series", "SessionEnded",
    "UnknownSeries",
]  # fmt: skip
