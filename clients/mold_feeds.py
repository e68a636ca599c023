"""Top of Market and Depth of Market, over MoldUDP64."""

from ipaddress import IPv4Address
from typing import Unpack

from bxsim.clients.address import Address
from bxsim.clients.client import Options
from bxsim.clients.errors import SessionEnded
from bxsim.clients.feeds import DepthClient, Feed, FeedClient, Start
from bxsim.clients.mold_connection import Channel, MoldConnection, find_end
from bxsim.clients.requests import Request


class _Mold(Feed):
    def __init__(
        self,
        address: Address,
        listen: tuple[str, int],
        *,
        interface: str | None = None,
        start: Start | None = None,
        user: str = "demo",
        password: str = "demo",
        **options: Unpack[Options],
    ) -> None:
        super().__init__(address, user, password, start=start, **options)
        request_port = getattr(address, f"{self._PORT}_request")
        if request_port is None:
            raise ValueError(
                f"the address has no {self._PORT}_request port: does the venue's config have "
                f"[feeds.{self._PORT}]?"
            )
        group, port = listen
        if not 0 < port < 1 << 16:
            raise ValueError(f"a port is from 1 to 65535, not {port}")
        local = None if interface is None else IPv4Address(interface)
        self._channel = Channel(IPv4Address(group), port, local, address.host, request_port)

    async def _open(self, session: str, sequence: int) -> MoldConnection:
        return await MoldConnection.open(self._channel, sequence, self._timeout, self._silence)

    async def _barrier(self) -> Request | None:
        end = await find_end(self._channel, self._timeout)
        if end.session != self.session:
            raise SessionEnded(f"session {self.session} has ended")
        if isinstance(self._connection, MoldConnection):
            self._connection.expect(end.sequence)
        return Request(end.sequence, None) if end.sequence > self.next_sequence else None


class MoldFeedClient(_Mold, FeedClient):
    """A FeedClient that takes its messages from MoldUDP64, and fills every gap by re-request.

    listen: the address and port of `[feeds.top]`, unicast or multicast.
    interface: the local address at which to join a multicast group.
    start: "snapshot" to begin each session from Glimpse, or "replay" from the feed's SoupBinTCP port, with
        `user` and `password`. Otherwise the day so far comes by re-request.
    """


class MoldDepthClient(_Mold, DepthClient):
    """The same for Depth of Market and `[feeds.depth]`."""
