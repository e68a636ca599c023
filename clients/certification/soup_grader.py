"""The checks of a SoupBinTCP session: the login, heartbeats, and resuming after a cut."""

from collections.abc import Awaitable, Callable
from functools import partial
from typing import Final, TypeVar

from bxsim.clients.certification.grader import Grader, Stage
from bxsim.clients.certification.proxy import Link, Request
from bxsim.clients.certification.script import Check
from bxsim.clients.certification.transcript import Failure
from bxsim.protocol.message import Message

_HEARTBEAT_SECONDS: Final = 3  # the specification's one second, and room for a busy machine
_QUIET_SECONDS: Final = 0.5
_SETTLING_SECONDS: Final = 0.25
_OTHER_CONNECTIONS_SECONDS: Final = 3

_M = TypeVar("_M", bound=Message)


class SoupGrader(Grader[Request]):
    how_to_log_out = "Send a packet of type 'O' first."

    def __init__(self, stage: Stage) -> None:
        super().__init__(stage)
        self.proxy = stage.proxy
        self.held = stage.proxy.requests
        self._last_used: Link | None = None
        self._beating = False  # it has passed the check of its heartbeats

    @property
    def links(self) -> list[Link]:
        return self.proxy.on(self.stage.port)

    @property
    def port_variable(self) -> str:
        return f"BXSIM_{self.stage.port.upper()}_PORT"

    @property
    def disconnected(self) -> bool:
        return any(link.accepted for link in self.links) and not any(link.live for link in self.links)

    @property
    def logged_out(self) -> bool:
        if self._last_used:
            return self._last_used.logged_out
        return self.disconnected and any(link.logged_out for link in self.links)

    @property
    def hung_up(self) -> bool:
        return self._last_used.closed if self._last_used else self.disconnected

    def symbol(self, instrument_id: int) -> str:
        try:
            return self.house.series.by_id(instrument_id).symbol
        except LookupError:
            raise Failure(
                f"No series has instrument id {instrument_id}. Read the ids from the directory, which a "
                "login at sequence 1 replays."
            ) from None

    def take(self) -> Request:
        request = super().take()
        self._last_used = request.link
        return request

    async def forward(self, request: Request, *replies: type[_M]) -> _M:
        """Lets the request through, and gives its reply."""
        link, before = request.link, len(request.link.received)

        def answers() -> list[_M]:
            return [each for each in link.received[before:] if isinstance(each, replies)]

        request.release()
        await self.until(
            answers, f"the connection did not get a reply to {request.name}.", self.stage.timeout
        )
        return answers()[0]

    async def quiet(self, when: str) -> None:
        """The program must send no request. Its next heartbeat shows that it has had the time to."""
        request = await self.watch(_QUIET_SECONDS)
        before = sum(link.packets for link in self.links)

        def heard() -> bool:
            return sum(link.packets for link in self.links) > before

        if not request and self._beating and self.attempt.graded:
            request = await self.watch(_HEARTBEAT_SECONDS, heard)
            if not request and not heard():
                self.flaw("No heartbeat came. Go on sending one after each idle second.")
        if request:
            self.flaw(f"The program sent {request.name} {when}.")

    async def login(self) -> None:
        variable = self.port_variable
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
            return any(link.heartbeats >= count for link in self.links)

        for count in (1, 2) if self.attempt.graded else ():
            if await self.watch(_HEARTBEAT_SECONDS, partial(beaten, count)):
                break
            self._beating = beaten(2)
            if not beaten(count):
                raise self.late(
                    f"{'no' if count == 1 else 'only one'} heartbeat came. Send a packet of type 'R' after "
                    "each second in which nothing else was sent.",
                    _HEARTBEAT_SECONDS,
                )
        if request := await self.watch(
            _SETTLING_SECONDS
        ):  # quick heartbeats may be ahead of an early request
            self.flaw(f"The program sent {request.name} before System Event Q.")

    async def resume(self, meanwhile: Callable[[], Awaitable[object]] | None = None) -> Link:
        """Cuts the connection where the proxy's `stop_at` has stopped it, and gives the one that resumes."""
        try:
            await self.until(lambda: any(link.withheld for link in self.links), "its connection has ended.")
            await self.transcript.pause(_SETTLING_SECONDS)  # for its other connections to get as far
            known = len(self.links)
            cut = self.proxy.cut(self.stage.port, self.random.random())
            right = {link.next_sequence for link in self.links if link.withheld}
            number = next(link.next_sequence for link in self.links if link.withheld)
            self.note(f"cuts the connection in the middle of message {number}")
            self._last_used = None
            await self.until(lambda: all(link.closed for link in cut), "the venue kept the old connection.")
            if meanwhile:
                await meanwhile()
        finally:
            self.proxy.stop_at = None
            self.proxy.admitting.set()

        def asked() -> dict[int, Link]:
            return {link.login.sequence: link for link in self.links[known:] if link.login and link.accepted}

        await self.until(
            asked, f"it did not log in again after the cut. Reconnect, and ask for sequence {number}."
        )
        self.stalled = False
        seconds = min(self.stage.timeout, _OTHER_CONNECTIONS_SECONDS)
        if await self.transcript.within(seconds, lambda: right.intersection(asked())):
            return asked()[min(right.intersection(asked()))]
        self.flaw(
            f"After the cut the program asked for sequence {max(asked())}, but the next one that it needs is "
            f"{number}. Start from Login Accepted's number, and add one for each whole Sequenced Data packet "
            "and for no other."
        )
        return asked()[max(asked())]


def session_checks(protocol: str) -> list[Check]:
    login = f"Log in to {protocol} at sequence 1, and read the directory"
    heartbeats = "Send a heartbeat after each idle second, from now on"
    return [
        Check("login", "starting", login, SoupGrader.login),
        Check("heartbeats", "Login Accepted", heartbeats, SoupGrader.heartbeats),
    ]
