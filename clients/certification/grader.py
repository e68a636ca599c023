"""What the suites share: a check, the means to grade one, and the checks of a SoupBinTCP session."""

from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Final, Generic, NamedTuple, TypeVar

from bxsim.clients.address import Address
from bxsim.clients.certification import graded_venue
from bxsim.clients.certification.proxy import Link, Proxy, Request
from bxsim.clients.certification.relay import Relay
from bxsim.clients.certification.transcript import Failure, Transcript
from bxsim.clients.control import ControlClient
from bxsim.clients.order import Order
from bxsim.clients.order_client import OrderClient
from bxsim.clients.order_terms import Tif
from bxsim.clients.terms import Side
from bxsim.protocol.message import Message

_HEARTBEAT_SECONDS: Final = 3  # the specification's one second, and room for a busy machine
_QUIET_SECONDS: Final = 0.5
_SETTLING_SECONDS: Final = 0.25
_OTHER_CONNECTIONS_SECONDS: Final = 3

_G = TypeVar("_G")
_M = TypeVar("_M", bound=Message)


class Check(NamedTuple):
    """`when` and `then` are the check's row of the script."""

    name: str
    when: str
    then: str
    play: Callable[[Any], Awaitable[None]]


class Script(list[Check], Generic[_G]):
    def __call__(self, name: str, when: str, then: str) -> Callable[[Callable[[_G], Awaitable[None]]], None]:
        return lambda play: self.append(Check(name, when, then, play))


@dataclass
class Stage:
    """A running venue, with the proxy before it and our own clients behind it."""

    port: str  # the one that is graded
    address: Address
    transcript: Transcript
    proxy: Proxy
    relay: Relay | None
    house: OrderClient
    control: ControlClient
    timeout: float
    first_timeout: float


class Grader:
    def __init__(self, stage: Stage) -> None:
        self.stage = stage
        self.proxy = stage.proxy
        self.house = stage.house
        self.control = stage.control
        self.transcript = stage.transcript
        self.note = stage.transcript.note
        self._last_used: Link | None = None

    async def prepare(self) -> None:
        """Runs before the program starts."""

    async def finish(self) -> None:
        """Runs once the script's checks have passed."""

    @property
    def links(self) -> list[Link]:
        return self.proxy.on(self.stage.port)

    def symbol(self, instrument_id: int) -> str:
        try:
            return self.house.series.by_id(instrument_id).symbol
        except LookupError:
            raise Failure(
                f"No series has instrument id {instrument_id}. Read the ids from the directory, which a "
                "login at sequence 1 replays."
            ) from None

    async def trade(self, side: Side, symbol: str, quantity: int, price: str, tif: Tif = "ioc") -> Order:
        self.note(f"{side}s {quantity} {symbol} at {price}, {'IOC' if tif == 'ioc' else tif}")
        order = await self.house.order(side, symbol, quantity, price, tif=tif)
        await self.house.sync()
        return order

    async def open_market(self) -> None:
        self.note("moves the clock to the opening")
        await self.control.advance(graded_venue.BEFORE_THE_OPENING_MS)

    # Waiting.

    async def until(
        self, condition: Callable[[], object], missing: str | Callable[[], str], seconds: float = 0
    ) -> None:
        """`missing` says what did not happen."""
        seconds = seconds or self.stage.timeout
        if await self.transcript.within(seconds, condition):
            return
        if self.transcript.ended:
            cause = f"The program {self.transcript.ended}"
        elif any(link.accepted for link in self.links) and not any(link.live for link in self.links):
            cause = f"The program had no connection after {seconds:g} s"
        else:
            cause = f"Timed out after {seconds:g} s"
        raise Failure(f"{cause}: {missing if isinstance(missing, str) else missing()}")

    def take(self) -> Request:
        request = self.proxy.requests.popleft()
        self._last_used = request.link
        self.transcript.add("program", request.link.name, request.message.render())
        return request

    async def request(self, missing: str) -> Request:
        """The program's next request, which the venue has not seen yet."""
        await self.until(lambda: self.proxy.requests, missing)
        return self.take()

    async def forward(self, request: Request, *replies: type[_M]) -> _M:
        """Lets the request through, and gives its reply."""
        link, before = request.link, len(request.link.received)

        def answers() -> list[_M]:
            return [each for each in link.received[before:] if isinstance(each, replies)]

        request.released.set()
        await self.until(answers, f"the connection did not get a reply to {name_of(request)}.")
        return answers()[0]

    def refuse_requests(self, when: str) -> None:
        if self.proxy.requests:
            raise Failure(f"The program sent {name_of(self.take())} {when}.")

    async def quiet(self, when: str) -> None:
        """The program must send no request. Its next heartbeat shows that it has had the time to."""
        await self.transcript.within(_QUIET_SECONDS, lambda: self.proxy.requests)
        before = sum(link.packets for link in self.links)
        await self.until(
            lambda: self.proxy.requests or sum(link.packets for link in self.links) > before,
            "no heartbeat came. Go on sending one after each idle second.",
            _HEARTBEAT_SECONDS,
        )
        self.refuse_requests(when)

    # The session's checks.

    async def login(self) -> None:
        variable = f"BXSIM_{self.stage.port.upper()}_PORT"
        await self.until(
            lambda: any(link.accepted for link in self.links),
            lambda: (
                "it connected, but sent no whole Login Request. Its length field is 47, big-endian."
                if self.links
                else f"nothing connected to {variable}."
            ),
            self.stage.first_timeout,
        )

    async def heartbeats(self) -> None:
        def beaten(count: int) -> bool:
            return bool(self.proxy.requests) or any(link.heartbeats >= count for link in self.links)

        for count in (1, 2):
            await self.until(
                partial(beaten, count),
                f"{'no' if count == 1 else 'only one'} heartbeat came. Send a packet of type 'R' after each "
                "second in which nothing else was sent.",
                _HEARTBEAT_SECONDS,
            )
        await self.transcript.pause(_SETTLING_SECONDS)  # quick heartbeats may be ahead of an early request
        self.refuse_requests("before System Event Q")

    async def resume(self, meanwhile: Callable[[], Awaitable[object]] | None = None) -> Link:
        """Cuts the connection where the proxy's `stop_at` has stopped it, and gives the one that resumes."""
        await self.until(lambda: any(link.withheld for link in self.links), "its connection has ended.")
        await self.transcript.pause(_SETTLING_SECONDS)  # for the program's other connections to get as far
        known = len(self.links)
        cut = self.proxy.cut(self.stage.port)
        right = {link.next_sequence for link in self.links if link.withheld}
        number = next(link.next_sequence for link in self.links if link.withheld)
        self.note(f"cuts the connection in the middle of message {number}")
        await self.until(lambda: all(link.closed for link in cut), "the venue kept the old connection.")
        if meanwhile:
            await meanwhile()
        self.proxy.admitting.set()

        def asked() -> dict[int, Link]:
            return {link.login.sequence: link for link in self.links[known:] if link.login and link.accepted}

        await self.until(
            asked, f"it did not log in again after the cut. Reconnect, and ask for sequence {number}."
        )
        seconds = min(self.stage.timeout, _OTHER_CONNECTIONS_SECONDS)
        if not await self.transcript.within(seconds, lambda: right.intersection(asked())):
            raise Failure(
                f"After the cut the program asked for sequence {max(asked())}, but the next one that it "
                f"needs is {number}. Start from Login Accepted's number, and add one for each whole "
                "Sequenced Data packet and for no other."
            )
        return asked()[min(right.intersection(asked()))]

    async def logout(self) -> None:
        link = self._last_used
        assert link
        await self.until(lambda: self.proxy.requests or link.closed, "no Logout came.")
        self.refuse_requests("where the script has only the Logout left")
        if not link.logged_out:
            raise Failure(
                "The program closed its connection with no Logout. Send a packet of type 'O' first."
            )


def name_of(request: Request) -> str:
    return type(request.message).__name__


def session_script(script: Script[Any], protocol: str) -> None:
    script("login", "starting", f"Log in to {protocol} at sequence 1, and read the directory")(Grader.login)
    script("heartbeats", "Login Accepted", "Send a heartbeat after each idle second, from now on")(
        Grader.heartbeats
    )
