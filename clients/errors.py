"""What the clients raise. A bad argument is a plain ValueError or TypeError."""

from collections.abc import Sequence

from bxsim.protocol import fix
from bxsim.protocol.message import Message


class ClientError(Exception):
    """The base of the errors below. Its text is fit to show to a user."""


class ConnectionFailed(ClientError):
    """The connection could not be made, or is gone."""


class LoginRejected(ConnectionFailed):
    """`code` is SoupBinTCP's: `A` not authorized, `S` session not available. FIX has none."""

    def __init__(self, text: str, code: str) -> None:
        super().__init__(text)
        self.code = code


class SessionEnded(ConnectionFailed):
    """The day is over, or the venue was reset."""


class ProtocolError(ConnectionFailed):
    """The server named a fault of ours and closed, or sent what its protocol does not allow."""


class NoReply(ClientError, TimeoutError):
    """Nothing came in time. A request may still take effect."""


class Rejected(ClientError):
    """`code` is OTTO's or FIX's reject code or SQF's status, and `reply` the message that carried it."""

    def __init__(self, text: str, code: int | str, reply: Message | fix.Message) -> None:
        super().__init__(text)
        self.code = code
        self.reply = reply


class UnknownSeries(ClientError, LookupError):
    """The venue lists no such series or class. `near` holds some that it does list."""

    def __init__(self, text: str, near: Sequence[str]) -> None:
        super().__init__(f"{text}; nearest: {', '.join(near)}" if near else text)
        self.near = list(near)


class MessagesLost(ClientError):
    """The backlog overflowed, and the oldest `count` unread messages were dropped. Reading may go on."""

    def __init__(self, count: int) -> None:
        super().__init__(f"{count} unread messages were dropped: read sooner, or raise `backlog`")
        self.count = count


class ControlError(ClientError):
    """The control API refused a call. `status` is HTTP's, and `field` the one at fault, if it named one."""

    def __init__(self, text: str, status: int, field: str | None = None) -> None:
        super().__init__(text)
        self.status = status
        self.field = field
