"""What a Session tells its owner, who acts on the events in the order given."""

from dataclasses import dataclass, field

from bxsim.protocol.fix.parsing import Fields


class Application:
    """An application message, in sequence and readable. The next number expected is `number + 1`."""

    # Written out, because mypyc does not compile a dataclass's.
    def __init__(self, raw: bytes, fields: Fields, number: int) -> None:
        self.raw = raw
        self.fields = fields
        self.number = number

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Application) and self.raw == other.raw

    def __repr__(self) -> str:
        return f"Application({self.raw!r})"


@dataclass
class Consumed:
    """A session-level message, or a rejected message of any type, has moved the next number expected."""

    raw: bytes
    fields: Fields
    next_expected: int


@dataclass
class LogonRequested:
    """The acceptor's owner must call `accept` or `refuse`. `passwords` holds what came in 554 and 96."""

    comp_id: str
    passwords: tuple[bytes, ...] = field(repr=False)


@dataclass
class LoggedOn:
    heartbeat: int  # seconds


@dataclass
class NumbersReset:
    """Both sides start again at 1. What was sent before can no longer be resent."""


@dataclass
class Send:
    """A body that the owner must number and send, in order with its own."""

    body: bytes


@dataclass
class ResendRequested:
    """The owner must resend from `begin` to `end`, but not beyond the last number that it has written."""

    begin: int
    end: int


@dataclass
class Ignored:
    reason: str


@dataclass
class Rejected:
    """For the log. The Send that follows has the Reject or the Business Message Reject."""

    reason: str


@dataclass
class Disconnect:
    """The last event. The owner writes what it was asked to send, and closes the connection."""

    reason: str
    orderly: bool = False  # each side sent a Logout
    silent: bool = field(default=False, compare=False)  # the peer has not answered a Test Request


Event = (
    Application
    | Consumed
    | LogonRequested
    | LoggedOn
    | NumbersReset
    | Send
    | ResendRequested
    | Ignored
    | Rejected
    | Disconnect
)
