from itertools import combinations_with_replacement

import pytest
from nasdaq_protocols import soup as nasdaq

from bxsim.protocol import soup
from bxsim.protocol.layout import DecodeError

STREAM = b"\0\x01R" + b"\0\0" + b"\0\x04Uabc" + b"\0\x03+\0\x01" + b"\0\x01O"
PACKETS = [b"R", b"", b"Uabc", b"+\0\x01", b"O"]
CREDENTIALS = b"FIRM1 hunter2   "


def test_packet():
    assert soup.packet(soup.SERVER_HEARTBEAT) == b"\0\x01H"
    assert soup.packet(soup.LOGIN_REJECTED, soup.NOT_AUTHORIZED) == b"\0\x02JA"
    assert soup.packet(soup.SEQUENCED, bytes(65534))[:3] == b"\xff\xffS"
    with pytest.raises(ValueError, match="at most 65534 bytes"):
        soup.packet(soup.SEQUENCED, bytes(65535))
    with pytest.raises(ValueError, match="one byte"):
        soup.packet(b"")


def test_a_stream_split_at_any_two_bytes_gives_each_packet_as_soon_as_it_is_whole():
    ends = [3, 5, 11, 16, 19]
    for first, second in combinations_with_replacement(range(len(STREAM) + 1), 2):
        framer, packets = soup.Framer(), []
        for start, end in ((0, first), (first, second), (second, len(STREAM))):
            packets += framer.feed(STREAM[start:end])
            whole = [position for position in ends if position <= end]
            assert (packets, framer.pending) == (PACKETS[: len(whole)], end - max(whole, default=0))


def test_the_longest_packet_a_byte_at_a_time():
    framer = soup.Framer()
    data = soup.packet(b"U", b"x" * 65534) + STREAM
    packets = [packet for byte in data for packet in framer.feed(bytes([byte]))]
    assert packets == [b"U" + b"x" * 65534, *PACKETS]
    assert {type(packet) for packet in packets} == {bytes}


def test_login_request_bytes():
    assert soup.LoginRequest("FIRM1", "hunter2").encode() == CREDENTIALS + b" " * 29 + b"1"
    login = soup.LoginRequest("FIRM1", "hunter2", "DAY1", 42, 1500)
    assert login.encode() == CREDENTIALS + b"      DAY1                  42 1500"


@pytest.mark.parametrize("session", [b"DAY1      ", b"      DAY1"])
@pytest.mark.parametrize(
    ("digits", "sequence"),
    [(b"42".ljust(20), 42), (b"42".rjust(20), 42), (b"42".zfill(20), 42), (b" " * 20, 0)],
)
@pytest.mark.parametrize(("fifth", "timeout"), [(b"", 0), (b"     ", 0), (b"500  ", 500), (b"00500", 500)])
def test_login_padding(session, digits, sequence, fifth, timeout):
    login = soup.LoginRequest.decode(CREDENTIALS + session + digits + fifth)
    assert login == soup.LoginRequest("FIRM1", "hunter2", "DAY1", sequence, timeout)


def test_nasdaqs_client_library_agrees_on_the_login():
    _, data = nasdaq.LoginRequest("FIRM1", "hunter2", "DAY1", "42").to_bytes()
    [packet] = soup.Framer().feed(bytes(data))
    assert packet[:1] == soup.LOGIN_REQUEST
    assert soup.LoginRequest.decode(packet[1:]) == soup.LoginRequest("FIRM1", "hunter2", "DAY1", 42)


@pytest.mark.parametrize(
    ("payload", "fault"),
    [
        (CREDENTIALS, "must be 46 bytes long, or 51 with a heartbeat timeout, not 16"),
        (b"FIRM1 hunter2\0\0\0" + b" " * 30, "password holds a byte that is not printable"),
        (CREDENTIALS + b" " * 10 + b"hunter2".ljust(20), "sequence number must be ASCII digits"),
        (CREDENTIALS + b" " * 10 + b"-1".ljust(20), "sequence number must be ASCII digits"),
        (CREDENTIALS + b" " * 10 + b"1 2".ljust(20), "sequence number must be ASCII digits"),
        (CREDENTIALS + b" " * 30 + b"1_000", "heartbeat timeout must be ASCII digits"),
    ],
)
def test_a_bad_login_is_explained_without_its_password(payload, fault):
    with pytest.raises(DecodeError, match=fault) as error:
        soup.LoginRequest.decode(payload)
    assert "hunter2" not in str(error.value)


def test_a_login_never_shows_its_password():
    login = soup.LoginRequest("FIRM1", "hunter2hunter2")
    assert repr(login) == "LoginRequest(username='FIRM1', session='', sequence=1, heartbeat_timeout_ms=0)"
    with pytest.raises(ValueError, match=r"^password must be at most 10 characters long$"):
        login.encode()


def test_a_login_number_that_does_not_fit_is_named():
    with pytest.raises(ValueError, match="heartbeat_timeout_ms must be a whole number from 0 to 99999"):
        soup.LoginRequest("FIRM1", "hunter2", heartbeat_timeout_ms=100_000).encode()


def test_login_accepted_is_padded_on_the_left():
    payload = b"      DAY1                  42"
    assert soup.LoginAccepted("DAY1", 42).encode() == payload
    assert soup.LoginAccepted.decode(payload) == soup.LoginAccepted("DAY1", 42)
    with pytest.raises(DecodeError, match="30 bytes long, not 29"):
        soup.LoginAccepted.decode(payload[1:])
