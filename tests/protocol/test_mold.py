import pytest

from bxsim.protocol.layout import DecodeError
from bxsim.protocol.mold import Downstream, Request

HEAD = b"DAY1      \0\0\0\0\0\0\x01\x02"


@pytest.mark.parametrize(
    ("packet", "data"),
    [
        (Downstream("DAY1", 258, (b"abc", b"", b"d")), HEAD + b"\0\x03" + b"\0\x03abc\0\0\0\x01d"),
        (Downstream("DAY1", 258), HEAD + b"\0\0"),
        (Downstream("DAY1", 258, end_of_session=True), HEAD + b"\xff\xff"),
        (Request("DAY1", 258, 300), HEAD + b"\x01\x2c"),
    ],
)
def test_bytes(packet, data):
    assert packet.encode() == data
    assert type(packet).decode(data) == packet


@pytest.mark.parametrize(
    ("cls", "data", "fault"),
    [
        (Downstream, HEAD, "at least 20 bytes long, not 18"),
        (Downstream, HEAD + b"\0\x01\0\x03ab", "ends inside message 1 of 1"),
        (Downstream, HEAD + b"\0\x02\0\x01a\0", "ends inside message 2 of 2"),
        (Downstream, HEAD + b"\0\x01\0\x01ab", "must be 23 bytes long, not 24"),
        (Request, HEAD + b"\0\0\0", "must be 20 bytes long, not 21"),
        (Request, bytes(20), "session holds a byte that is not printable"),
    ],
)
def test_a_bad_packet_is_explained(cls, data, fault):
    with pytest.raises(DecodeError, match=fault):
        cls.decode(data)


@pytest.mark.parametrize(
    ("packet", "fault"),
    [
        (Downstream("DAY1", 1, (b"a",), end_of_session=True), "carries no messages"),
        (Downstream("DAY1", 1, (b"",) * 0xFFFF), "fewer than 65535 messages"),
        (Downstream("DAY1", 1, (bytes(65536),)), "length must be"),
        (Request("ELEVENCHARS", 1, 1), "session must be"),
        (Request("DAY1", -1, 1), "sequence must be"),
    ],
)
def test_what_does_not_fit_is_named(packet, fault):
    with pytest.raises(ValueError, match=fault):
        packet.encode()
