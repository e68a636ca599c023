import random
from decimal import Decimal

import pytest

from bxsim.protocol.fix.encoding import Envelope, conceal, decimal_text, encode, timestamp
from bxsim.protocol.fix.framing import MAX_BODY_LENGTH, Framer, checksum
from bxsim.protocol.fix.parsing import NO_TAG, integer, parse, scaled
from tests.protocol.fix_messages import ORDER, TIME, again, bars, framed, message, soh

GOOD = message("D", 2, ORDER)
ENVELOPE = Envelope("BRKR", "NSDQ")


def fed(data, size=None):
    framer = Framer()
    size = size or len(data)
    found = [each for at in range(0, len(data), size) for each in framer.feed(data[at : at + size])]
    return [each if isinstance(each, bytes) else each.reason for each in found]


@pytest.mark.parametrize("size", [1, 2, 7, 100, None])
def test_messages_are_whole_however_the_bytes_arrive(size):
    messages = [GOOD, message("A", 1, "95=16|96=|10=000|8=FIX.4.|"), message("0", 3, version="FIXT.1.1")]
    assert fed(b"".join(messages), size) == messages


@pytest.mark.parametrize("size", [1, 5, None])
@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        (b"GET / HTTP/1.1\r\n\r\n", "the bytes do not begin with BeginString (8)"),
        (b"8=FI", "the bytes do not begin with BeginString (8)"),
        (soh("8=FIX.4.2|35=0|9=5|10=000|"), "BodyLength (9) is not the second field"),
        (soh("8=FIX.4.2|9=-5|35=0|10=000|"), "BeginString (8) or BodyLength (9) is unreadable"),
        (soh("8=FIX.4.2|9=|35=0|10=000|"), "BeginString (8) or BodyLength (9) is unreadable"),
        (b"8=FIX" + b"x" * 100, "BeginString (8) or BodyLength (9) is unreadable"),
        (framed("35=0|34=2|", length_error=-3), "BodyLength (9) is 7, but CheckSum (10) is not there"),
        (framed("35=0|34=2|", length_error=3), "BodyLength (9) is 13, but CheckSum (10) is not there"),
        (framed("35=0|")[:-4] + b"999\x01", "CheckSum (10) should be 161"),
        (framed("35=0|")[:-4] + b"0\x01", "CheckSum (10) should be 161"),
        (framed("34=2|35=0|"), "MsgType (35) is empty or not the third field"),
        (framed("35=|"), "MsgType (35) is empty or not the third field"),
        (framed(""), "MsgType (35) is empty or not the third field"),
    ],
)
def test_garbled_bytes_are_reported_once_and_the_next_message_is_found(bad, reason, size):
    assert fed(GOOD + bad + GOOD, size) == [GOOD, reason, GOOD]


def test_a_length_that_is_too_great_costs_the_message_that_it_overlaps():
    found = fed(message("0", 1, length_error=20) + message("0", 2) + GOOD)
    assert found == ["BodyLength (9) is 71, but CheckSum (10) is not there", GOOD]


def test_the_greatest_size():
    largest = framed("35=0|58=".ljust(MAX_BODY_LENGTH - 1, "x") + "|")
    assert fed(largest, 1000) == [largest]
    [refusal] = Framer().feed(soh("8=FIX.4.2|9=8193|"))
    assert (refusal.reason, refusal.too_long) == ("BodyLength (9) is 8193, and the most is 8192", True)


@pytest.mark.parametrize(
    "junk", ["8=FIX", "8=FIX.4.2|9=", "8=FIX.4.2|9=8000|", "|", "8", "8=FIX.4.2|9=0|10="]
)
def test_junk_is_not_held_and_gives_one_report_for_each_read(junk):
    framer = Framer()
    for _ in range(5):
        assert len(framer.feed(soh(junk * 1000))) <= 1
        assert framer.pending < MAX_BODY_LENGTH + 40


def test_a_garbled_message_is_not_searched_for_messages_inside_it():
    # Otherwise nested lengths would have the same bytes summed again and again.
    outer = framed(f"35=0|96={bars(message('0', 1))}")[:-4] + b"999\x01"
    assert fed(outer + GOOD)[1:] == [GOOD]


@pytest.mark.parametrize("size", [0, 1, 256, 257, 515, 516, 9000])
@pytest.mark.parametrize("byte", [b"\x7f", b"\xff"])
def test_checksum(size, byte):
    assert checksum(byte * size) == byte[0] * size % 256


def test_parse_notices_repeated_empty_and_untagged_fields():
    flawed = []
    fields = parse(soh("35=D|11=a=b|11=c|58=|x=1|0=1|-1=1|12345678901=1|44||007=z|"), flawed)
    assert fields == {35: b"D", 11: b"a=b", 58: b"", 7: b"z"}
    assert flawed == [11, *[NO_TAG] * 6]


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("95=6|96=a|58=b|", "a|58=b"),
        ("96=ab|", "ab"),
        ("95=999|96=ab|", "ab"),
        ("95=1|96=ab|", "ab"),
        ("95=x|96=ab|", "ab"),
    ],
)
def test_a_data_field_is_read_by_its_length_if_that_fits(text, value):
    fields = parse(soh(f"35=A|{text}108=30|"))
    assert (fields[96], fields[108], 58 in fields) == (soh(value), b"30", False)


@pytest.mark.parametrize(
    ("text", "cents"),
    [
        *[(text, 110) for text in ("1.1", "1.10", "001.100000")],
        *[("1", 100), ("1.", 100), (".05", 5), ("0", 0), ("-1.1", -110), ("9" * 20, 10**22 - 100)],
        *[
            (text, None)
            for text in ("1.101", "", ".", "-", "+1", "1e2", "1_0", " 1", "1.1.1", "nan", "1" * 33)
        ],
    ],
)
def test_prices_are_exact(text, cents):
    assert scaled(text.encode(), 2) == cents


def test_a_price_is_written_as_it_is_read():
    cases = [(110, 2), (5, 2), (0, 2), (100_000, 3), (1_123_400, 6), (-5, 2), (7, 0)]
    assert [decimal_text(*case) for case in cases] == b"1.10 0.05 0.00 100.00 1.1234 -0.05 7.00".split()
    assert all(scaled(decimal_text(units, places), places) == units for units, places in cases)


def test_integers_are_digits_only():
    texts = (
        b"0",
        b"007",
        b"2147483647",
        b"2147483648",
        b"",
        b"-1",
        b"+1",
        b"1.0",
        b"1_0",
        b" 1",
        b"1" * 5000,
    )
    assert [integer(text) for text in texts] == [0, 7, 2147483647, *[-1] * 8]


def test_encode():
    fields = [(11, "a\x0110=000"), (38, 5), (44, Decimal("1E+1")), (1, ""), (58, None), (43, True), (55, "€")]
    assert (
        bars(encode("D", [*fields, (95, 9), (96, b"a\x01")]))
        == "35=D|11=a?10=000|38=5|44=10|43=Y|55=?|95=2|96=a||"
    )


@pytest.mark.parametrize("price", [1.1, Decimal("NaN")])
def test_a_float_is_refused(price):
    with pytest.raises(TypeError):
        encode("D", [(44, price)])


def test_no_text_breaks_a_message():
    chance = random.Random(1)
    for _ in range(200):
        text = b"".join(chance.choices([b"\x01", b"=", b"10=000", b"8=FIX.4.2", b"\xff" * 90], k=9))
        raw = ENVELOPE.frame(encode("D", [(58, text), (96, text), (11, "last")]), 1, TIME.encode())
        assert fed(raw) == [raw]
        assert list(parse(raw).items())[7:11] == [
            (58, text.replace(b"\x01", b"?")),
            (95, b"%d" % len(text)),
            (96, text),
            (11, b"last"),
        ]


def test_frame_puts_the_header_before_a_bodys_own_header_tags():
    assert ENVELOPE.frame(soh("35=8|50=INET|37=1|"), 1234, TIME.encode()) == message(
        "8", 1234, "50=INET|37=1|"
    )
    assert ENVELOPE.frame(soh("35=DSN|"), 1, TIME.encode()) == message("DSN", 1)


def test_timestamp():
    assert timestamp(1_797_863_400_007_999_999) == b"20261221-14:30:00.007"


def test_conceal():
    raw = message("A", 1, "95=3|96=a|b|554=secret|108=30|")
    fields = parse(raw)
    assert conceal(raw, fields) == message("A", 1, "95=3|96=***|554=***|108=30|")
    assert (fields[96], fields[554]) == (b"***", b"***")


def test_a_resend_folds_all_but_application_messages_into_gap_fills():
    bodies = {
        1: "35=A|",
        2: "35=0|",
        3: "35=8|37=1|",
        4: "35=j|",
        5: "",
        8: "35=AE|",
        9: "35=3|",
        10: "35=5|",
    }
    data, following = ENVELOPE.resend([(number, soh(body)) for number, body in bodies.items()], TIME.encode())
    assert following == 11
    assert fed(data) == [
        again("4", 1, "36=3|123=Y|"),
        again("8", 3, "37=1|"),
        again("j", 4),
        again("4", 5, "36=8|123=Y|"),
        again("AE", 8),
        again("4", 9, "36=11|123=Y|"),
    ]
    assert ENVELOPE.resend([], TIME.encode()) == (b"", 0)


def test_a_resend_comes_in_slices_even_of_heartbeats():
    stored = ((number, soh("35=0|")) for number in range(1, 10**9))
    assert ENVELOPE.resend(stored, TIME.encode(), 60) == (again("4", 1, "36=11|123=Y|"), 11)
    assert ENVELOPE.resend(stored, TIME.encode(), 60) == (again("4", 11, "36=21|123=Y|"), 21)
