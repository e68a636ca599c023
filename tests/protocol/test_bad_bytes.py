"""Whatever the bytes, a decoder gives a sound message or a DecodeError."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bxsim.protocol import mold, soup
from bxsim.protocol.layout import DecodeError, Message
from tests.protocol.layouts import FILES, SAMPLES

SESSION_PACKETS = [
    soup.LoginRequest("FIRM1", "secret", "DAY1", 42, 500),
    soup.LoginAccepted("DAY1", 42),
    mold.Downstream("DAY1", 42, (b"abc", b"", b"d")),
    mold.Request("DAY1", 42, 3),
]
DECODERS = [
    pytest.param(module.decode, [s.data for s in SAMPLES if s.module is module], id=module.__name__)
    for module in FILES
] + [pytest.param(type(p).decode, [p.encode()], id=type(p).__name__) for p in SESSION_PACKETS]

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=100)
positions = st.integers(0, 120)


def check(decode, data):
    try:
        message = decode(data)
    except DecodeError as error:
        assert str(error).isascii() and str(error).isprintable()  # fit for a Debug packet
        return
    assert decode(message.encode()) == message
    if isinstance(message, Message):
        assert message.render().isprintable()


@pytest.mark.parametrize(("decode", "valid"), DECODERS)
@seeded
@given(noise=st.binary(max_size=120))
def test_random_bytes(decode, valid, noise):
    check(decode, noise)
    for data in valid:
        check(decode, data[:2] + noise.ljust(len(data))[2 : len(data)])


@pytest.mark.parametrize(("decode", "valid"), DECODERS)
@seeded
@given(position=positions, cut=st.integers(0, 3), patch=st.binary(max_size=3))
def test_mutated_messages(decode, valid, position, cut, patch):
    for data in valid:
        start = position % len(data)
        check(decode, data[:start] + patch + data[start + len(patch) :])
        check(decode, data[:start] + patch + data[start + cut :])
        check(decode, data[:start])


@seeded
@given(chunks=st.lists(st.lists(st.sampled_from([0, 0, 0, 1, 2, 5, 85]), max_size=12).map(bytes)))
def test_the_framer_loses_no_byte(chunks):
    framer = soup.Framer()
    framed = b"".join(len(packet).to_bytes(2) + packet for chunk in chunks for packet in framer.feed(chunk))
    stream = b"".join(chunks)
    assert framed == stream[: len(stream) - framer.pending]
