"""A login's first participant, which OTTO does not name and SQF does."""

from bxsim.clients.address import Address
from bxsim.clients.errors import ClientError, ConnectionFailed
from bxsim.clients.quote_client import QuoteClient
from bxsim.clients.requests import Request


class _NoSqf(ConnectionFailed):
    """It is not the order connection that failed, so reconnecting would not help."""


class _Listener(QuoteClient):
    """Sends no request once it knows a participant: a subscription would change the whole login's."""

    async def _barrier(self) -> Request | None:
        return None if self.participants else await super()._barrier()


async def first_participant(address: Address, user: str, password: str, timeout: float) -> str:
    try:
        async with _Listener(address, user, password, timeout=timeout, reconnect_for=0) as listener:
            participants = listener.participants
    except ConnectionFailed as error:
        raise _NoSqf(f"name the participant, since the SQF port could not tell it: {error}") from None
    if not participants:
        raise ClientError(f"the login {user} has no participant, so it cannot send orders")
    return participants[0]
