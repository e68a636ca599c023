"""Participants, their logins, and each login's account on a port."""

from __future__ import annotations

from collections.abc import Container
from typing import final

from bxsim.exchange.config import LoginConfig, ParticipantConfig
from bxsim.exchange.gateways.outlet import Outlet
from bxsim.exchange.gateways.products import Product


@final
class Participant:
    def __init__(self, config: ParticipantConfig, products: list[Product]) -> None:
        self.config = config
        self.name = config.id
        self.badge = config.id.encode().ljust(4)
        self.products = {product.underlying: product for product in products}  # where it is a market maker
        self.logins: list[Login] = []
        self.killed = False


@final
class Login:
    def __init__(self, config: LoginConfig, participants: list[Participant]) -> None:
        self.config = config
        self.name = config.username.upper()
        self.participants = {participant.badge: participant for participant in participants}
        self.accounts: dict[str, Account] = {}  # by port


@final
class Account:
    """A login on one port: its stream, and what the port keeps of it."""

    def __init__(self, login: Login, port: str, outlet: Outlet, subscription: bytes) -> None:
        self.login = login
        self.port = port
        self.name = outlet.name
        self.outlet = outlet
        self.subscription = subscription  # the letters of the optional messages that it wants
        self.ids: dict[bytes, int] = {}  # every client id used today, with its order id or 0. See `end`
        self.old_ids: Container[bytes] | None = None  # used ids that have been moved out of memory
        self.connections = 0
        self.next_expected = 1  # on a FIX port: the client's next MsgSeqNum
        self.base = 0  # and the messages in the stream before the one that has MsgSeqNum 1
        self.notices = 0  # and the risk notices so far
        self.parsed: list[
            dict[int, bytes]
        ] = []  # the fields of the requests in hand, if a connection has them

    def has_used(self, client_id: bytes) -> bool:
        return client_id in self.ids or (self.old_ids is not None and client_id in self.old_ids)

    def end(self, client_id: bytes, first_order_id: int, status: int) -> None:
        """For a port whose rejects say how an order has ended. `status` is from 0 to 7."""
        self.ids[client_id] = -(first_order_id << 3 | status)

    def ending(self, client_id: bytes) -> tuple[int, int]:
        """The chain's first order id and the status that `end` was given, or zeros."""
        ended = max(-self.ids.get(client_id, 0), 0)
        return ended >> 3, ended & 7
