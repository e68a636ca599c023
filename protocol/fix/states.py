"""The states of a connection, and every change between them."""

from enum import Enum, auto
from typing import Final


class State(Enum):
    CONNECTED = auto()
    LOGON_SENT = auto()  # the initiator waits for the answer
    LOGON_RECEIVED = auto()  # the acceptor waits for its owner's verdict
    ACTIVE = auto()
    LOGOUT_SENT = auto()
    CLOSED = auto()


class Step(Enum):
    SEND_LOGON = auto()
    RECEIVE_LOGON = auto()
    ACCEPT = auto()
    SEND_LOGOUT = auto()
    CLOSE = auto()


_CHANGES: Final = {
    (State.CONNECTED, Step.SEND_LOGON): State.LOGON_SENT,
    (State.CONNECTED, Step.RECEIVE_LOGON): State.LOGON_RECEIVED,
    (State.LOGON_SENT, Step.RECEIVE_LOGON): State.ACTIVE,
    (State.LOGON_RECEIVED, Step.ACCEPT): State.ACTIVE,
    (State.ACTIVE, Step.SEND_LOGOUT): State.LOGOUT_SENT,
    **{(state, Step.CLOSE): State.CLOSED for state in State},
}


def after(state: State, step: Step) -> State:
    """Raises RuntimeError for a step that the owner may not take now. A peer cannot cause that."""
    if (state, step) not in _CHANGES:
        raise RuntimeError(f"a FIX session in the state {state.name} cannot {step.name}")
    return _CHANGES[state, step]
