"""A message in either direction, as the audit keeps it."""

from msgspec import Struct


class Message(Struct, gc=False):
    """`place` is the journal's length after the record that holds the message, or that tells of it."""

    data: bytes
    time: int
    place: int
    from_client: bool
    connection: int = 0
    sequence: int = 0
