"""What the suites share: the stage, and the means to wait for the program and to judge its requests."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from random import Random
from typing import Final, Generic, Protocol, TypeVar

from bxsim.clients.address import Address
from bxsim.clients.certification import graded_venue
from bxsim.clients.certification.fix_bridge import FixBridge
from bxsim.clients.certification.proxy import Proxy
from bxsim.clients.certification.relay import Relay
from bxsim.clients.certification.script import Check
from bxsim.clients.certification.transcript import Failure, Transcript
from bxsim.clients.control import ControlClient
from bxsim.clients.order import Order
from bxsim.clients.order_client import OrderClient
from bxsim.clients.order_terms import Tif
from bxsim.clients.terms import Side

_BRIEF_SECONDS: Final = 3  # for a step that the program may well leave out
_DELIVERY_SECONDS: Final = 0.1  # for a cue to pass from the venue to the program


class LeftOut(Failure):
    """The program has gone on to a later step."""


class Unplayable(Exception):
    """What the program did earlier has left nothing to play this step with."""


class Held(Protocol):
    """A request of the program's, which the venue has not seen yet."""

    @property
    def name(self) -> str: ...
    @property
    def channel(self) -> str: ...
    def render(self) -> str: ...
    def release(self) -> None: ...


R = TypeVar("R", bound=Held)


@dataclass
class Stage:
    """A running venue, with the proxy before it and our own clients behind it."""

    port: str  # the one that is graded
    address: Address
    transcript: Transcript
    proxy: Proxy
    relay: Relay | None
    bridge: FixBridge | None
    house: OrderClient
    control: ControlClient
    timeout: float
    first_timeout: float
    seed: int
    skipped: frozenset[str]
    book: Path | None


@dataclass
class Attempt:
    """The playing of one check. A step goes on after a flaw, so that the program gets its next cue."""

    name: str
    graded: bool = True
    later: Sequence[Check] = ()
    missed: Sequence[Check] = ()  # the earlier steps that were not done
    flaws: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class Grader(ABC, Generic[R]):
    held: deque[R]
    takes_cues = True  # so that a failed step can leave the program waiting
    how_to_log_out = ""

    def __init__(self, stage: Stage) -> None:
        self.stage = stage
        self.house = stage.house
        self.control = stage.control
        self.transcript = stage.transcript
        self.note = stage.transcript.note
        self.stalled = False  # a check has failed, and the program has done nothing since
        self._taken: list[R] = []
        self._shown: R | None = None
        self._delivered_when_idle = -1
        self.begin(Attempt("prepare"))

    async def prepare(self) -> None:
        """Runs before the program starts."""

    async def finish(self) -> None:
        """Runs after the script's last step."""

    def begin(self, attempt: Attempt) -> None:
        self.attempt = attempt
        # Each check draws its own numbers, so that skipping one changes no other.
        self.random = Random(f"{self.stage.seed} {attempt.name}")

    def end(self) -> None:
        """No request that the step has taken may stay held, or its connection would be stuck."""
        while self._taken:
            self._taken.pop().release()

    def flaw(self, text: str) -> None:
        self.attempt.flaws.append(text.strip())

    def skips(self, name: str) -> bool:
        return name in self.stage.skipped

    # What a protocol fills in.

    @property
    @abstractmethod
    def disconnected(self) -> bool:
        """The program has logged in, and has no connection now."""

    @property
    @abstractmethod
    def logged_out(self) -> bool: ...

    @property
    def hung_up(self) -> bool:
        """The connection on which the Logout is due has ended."""
        return self.disconnected

    async def harmless(self, request: R) -> str:
        """Why the request changes nothing, if the script does not ask for it and it does not."""
        return ""

    # The other side of the market.

    async def trade(self, side: Side, symbol: str, quantity: int, price: str, tif: Tif = "ioc") -> Order:
        self.note(f"{side}s {quantity} {symbol} at {price}, {'IOC' if tif == 'ioc' else tif}")
        order = await self.house.order(side, symbol, quantity, price, tif=tif)
        await self.house.sync()
        return order

    async def open_market(self) -> None:
        self.note("moves the clock to the opening")
        await self.control.advance(graded_venue.BEFORE_THE_OPENING_MS)

    # Waiting.

    @property
    def patience(self) -> float:
        full = self.attempt.graded and not self.stalled
        return self.stage.timeout if full else min(self.stage.timeout, _BRIEF_SECONDS)

    async def until(
        self, condition: Callable[[], object], missing: str | Callable[[], str], seconds: float = 0
    ) -> None:
        """`missing` says what did not happen."""
        seconds = seconds or self.patience
        if not await self.transcript.within(seconds, condition):
            raise self.late(missing if isinstance(missing, str) else missing(), seconds)

    def late(self, missing: str, seconds: float) -> Failure:
        if self.logged_out:
            cause = "The program logged out"
        elif self.transcript.ended:
            cause = f"The program {self.transcript.ended}"
        elif self.disconnected:
            cause = f"The program had no connection after {seconds:g} s"
        else:
            cause = f"Timed out after {seconds:g} s"
        return Failure(f"{cause}: {missing}".strip())

    async def watch(self, seconds: float, done: Callable[[], object] = lambda: False) -> R | None:
        """The next request that is not harmless, if one comes before `done` is true. It stays held."""
        while await self.transcript.within(seconds, lambda: self.held or done()) and self.held:
            request = self.held[0]
            if request is not self._shown:
                self._shown = request
                self.transcript.add("program", request.channel, request.render())
            if not (why := await self.harmless(request)):
                self.stalled = False
                return request
            self.note(f"lets {request.name} through: {why}")
            note = (
                f"The program sent {request.name}, which the script does not ask for. It is harmless: {why}."
            )
            if note not in self.attempt.notes:
                self.attempt.notes.append(note)
            self.held.popleft().release()
        return None

    async def peek(self, missing: str) -> R:
        """The program's next request, which stays held."""
        seconds, request = self.patience, None
        if self.stalled or not self.attempt.graded:
            request = await self.watch(_DELIVERY_SECONDS)
            if self._delivered() == self._delivered_when_idle:
                seconds = 0  # it was idle a step ago, and has been told nothing since
        if request := request or await self.watch(seconds):
            return request
        self._delivered_when_idle = self._delivered()
        raise self.late(missing, seconds)

    def take(self) -> R:
        """The request that `peek` or `watch` gave. The step's end releases it, if nothing has before."""
        self._taken.append(request := self.held.popleft())
        return request

    async def request(self, missing: str) -> R:
        await self.peek(missing)
        return self.take()

    def _delivered(self) -> int:
        return sum(line.source == "exchange" for line in self.transcript.lines)

    async def logout(self) -> None:
        while request := await self.watch(self.patience, lambda: self.logged_out or self.hung_up):
            self.flaw(f"The program sent {request.name} where the script has only the Logout left.")
            self.take().release()
        if self.logged_out:
            self.stalled = False
        elif self.hung_up:
            raise Failure(f"The program closed its connection with no Logout. {self.how_to_log_out}")
        else:
            raise self.late("no Logout came.", self.patience)
