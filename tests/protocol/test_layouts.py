from datetime import date
from decimal import Decimal, localcontext

import pytest
from msgspec.structs import replace

from bxsim.protocol import depth, otto, sqf, top
from bxsim.protocol.layout import DecodeError
from tests.protocol.layouts import FILES, SAMPLES

ORDER = otto.NewOrderShort(
    firm_id="ABCD", instrument_id=7, cl_ord_id="first", side="B", price=Decimal("1.05"), quantity=10
)
QUOTE = sqf.Quote(instrument_id=7, bid_price=Decimal(1), bid_size=10, ask_price=Decimal("1.1"), ask_size=20)
BLOCK = sqf.QuoteBlock(badge="MM1", message_id=9, quotes=(QUOTE,))
BID = top.BestBidShort(timestamp=1, instrument_id=7, price=Decimal("655.35"), size=3)


@pytest.mark.parametrize("sample", SAMPLES, ids=str)
def test_layout_matches_its_table(sample):
    fixed, _, each = sample.length.rstrip("n").partition("+")
    assert (sample.cls.code, sample.cls.sender, sample.cls.size) == (sample.code, sample.sender, int(fixed))
    assert len(sample.data) == int(fixed) + 2 * int(each or 0)
    assert sample.message.encode() == sample.data
    assert sample.module.decode(sample.data) == sample.message


@pytest.mark.parametrize("module", FILES, ids=lambda module: module.__name__)
def test_every_message_has_a_sample_and_is_exported(module):
    assert set(module.MESSAGES) == {sample.cls for sample in SAMPLES if sample.module is module}
    assert {cls.__name__ for cls in module.MESSAGES} <= set(module.__all__) <= set(vars(module))


def test_no_message_is_an_instance_of_another():
    classes = {sample.cls for sample in SAMPLES}
    assert [cls for cls in classes if classes & set(cls.__mro__[1:])] == []


def test_a_wrong_length_is_refused():
    for sample in SAMPLES:
        optional = sample.cls in (sqf.PurgeRequest, sqf.ReentryRequest)
        for data in (sample.data + b" ", sample.data[: -1 - optional], sample.code):
            with pytest.raises(DecodeError, match=rf"{sample.cls.__name__} .*bytes long, not {len(data)}"):
                sample.module.decode(data)


def test_orders_default_to_plain_day_limit_orders():
    ids = b"ABCD\0\0\0\x07first           "
    price = b"\0\0\0\0\0\x10\x05\x90"
    assert ORDER.encode() == b"B" + ids + b"NNBL" + price + b"\0\x0aDCN\0\0\0\0L\0\x01"
    routable = otto.NewOrderRoutable(
        firm_id="ABCD", instrument_id=7, cl_ord_id="first", side="S", price=Decimal("1.05"), quantity=10
    )
    clearing = b"\0\0\0\0    \0\0\0\0             "
    terms = b"\0\0\0\x0a\0\0\0\0DCN\0\0\0\0 \0L\0\0NN\0\0\0\0\0\x01N    NN"
    assert routable.encode() == b"D" + ids + clearing + b"NNSL" + price + terms


def test_a_block_counts_its_quotes():
    head = b"QAMM1 " + bytes.fromhex("0000000000000009 0000000000000000 0001")
    assert BLOCK.encode() == head + bytes.fromhex("00000007 00002710 0000000a 00002af8 00000014") + b"N"
    assert sqf.QuoteBlock(badge="MM1", message_id=9, quotes=[QUOTE]) == BLOCK


def test_a_refused_block_has_no_entries():
    reply = sqf.decode(b"QSMM1 " + bytes(16) + b"A\0\0\0\0")
    assert reply == sqf.QuoteBlockReply(badge="MM1", message_id=0, status=sqf.Status.BADGE, valid_count=0)


def test_a_valid_status_stays_a_space():
    assert sqf.decode(b"AAMM1  ") == sqf.RapidFireReply(badge="MM1", status=" ")


def test_a_purge_and_a_reentry_may_leave_off_their_last_byte():
    for cls in (sqf.PurgeRequest, sqf.ReentryRequest):
        request = cls(badge="MM1", message_id=1, underlying="*")
        assert request.encode().endswith(b"*            O")
        assert sqf.decode(request.encode()[:-1]) == request


def test_reserved_bytes_are_ignored():
    reply = sqf.decode(b"RRMM1 " + b" " * 9 + b"\0\xff" * 4)
    assert reply == sqf.ReentryReply(badge="MM1", message_id=sqf.BY_EXCHANGE, status=" ")


def test_the_directorys_unused_text_is_the_digit_zero_or_zero_bytes():
    head = b"R" + bytes(14) + b"AAPL  \x1a\x01\x10\0\x1c\xfd\xe0CAAPL         NYP"
    directory = top.decode(head + bytes(42))
    assert (directory.strike_price, directory.isin) == (190, "0")
    assert directory.encode() == head + b"0           \0\0" + b"00\0\0" + b"00  0   0               "


def test_depth_does_not_disclose_capacity():
    order = depth.AddOrderShort(timestamp=0, instrument_id=0, reference=0, side="B", price=1, volume=2)
    assert order.encode()[23:] == b"B \0\x64\0\x02\0\0"


def test_a_field_named_size_does_not_hide_the_layouts_size():
    assert (BID.size, top.BestBidShort.size) == (3, 26)


def test_messages_are_frozen():
    with pytest.raises(AttributeError):
        ORDER.quantity = 1


@pytest.mark.parametrize(
    ("message", "field", "value", "fault"),
    [
        (ORDER, "firm_id", "ABCDE", "at most 4 characters"),
        (ORDER, "side", "BUY", "at most 1 character long"),
        (ORDER, "cl_ord_id", "é", "printable ASCII"),
        (ORDER, "cl_ord_id", "a\n", "printable ASCII"),
        (ORDER, "cl_ord_id", 1, "printable ASCII"),
        (ORDER, "quantity", 65536, "from 0 to 65535"),
        (ORDER, "quantity", -1, "from 0 to 65535"),
        (ORDER, "quantity", 1.0, "whole number"),
        (ORDER, "price", 1.5, "Decimal"),
        (ORDER, "price", Decimal("NaN"), "Decimal"),
        (ORDER, "price", Decimal("1.0000001"), "6 decimal places"),
        (ORDER, "price", Decimal("1." + "0" * 60 + "1"), "6 decimal places"),
        (ORDER, "price", Decimal("1e-999999999"), "6 decimal places"),
        (ORDER, "price", Decimal("1e999999999"), "to 9223372036854.775807"),
        (BID, "price", Decimal("655.36"), "from 0.00 to 655.35"),
        (BID, "price", Decimal("-0.01"), "from 0.00 to 655.35"),
        (QUOTE, "ask_price", Decimal("214748.3648"), "to 214748.3647"),
        (BLOCK, "quote_count", 2, "quotes holds 1"),
        (BLOCK, "quotes", (ORDER,), "must hold Quote"),
    ],
)
def test_a_value_that_does_not_fit_is_named(message, field, value, fault):
    with pytest.raises(ValueError, match=rf"{type(message).__name__}\.{field} .*{fault}"):
        replace(message, **{field: value}).encode()


def test_prices_do_not_depend_on_the_decimal_context():
    order = replace(ORDER, price=Decimal("54321.9876"))
    with localcontext(prec=2):
        assert otto.decode(order.encode()).price == Decimal("54321.9876")


@pytest.mark.parametrize(
    ("decode", "data", "fault"),
    [
        (otto.decode, b"", "empty OTTO message"),
        (otto.decode, b"\xffabc", r"unknown OTTO message type '\xff'"),
        (sqf.decode, b"qa", "unknown SQF message type 'qa'"),
        (otto.decode, b"CAB\0D" + b"x" * 16, "CancelOrder.firm_id holds a byte that is not printable ASCII"),
        (sqf.decode, BLOCK.encode()[:-1], "QuoteBlock with quote_count 1 must be 45 bytes long, not 44"),
        (sqf.decode, BLOCK.encode()[:-1] + b"\x7f", "Quote.reentry holds a byte that is not printable ASCII"),
    ],
)
def test_a_decode_error_names_the_fault(decode, data, fault):
    with pytest.raises(DecodeError) as error:
        decode(data)
    assert str(error.value) == fault


def test_rendering_names_coded_values_and_leaves_out_neutral_fields():
    assert sqf.decode(BLOCK.encode()).render() == (
        "QuoteBlock badge=MM1 message_id=9 quote_count=1 "
        "[instrument_id=7 bid_price=1.00 bid_size=10 ask_price=1.10 ask_size=20 reentry=normal]"
    )
    reject = otto.Reject(timestamp=34_261_000_000_005, reject_msg_type="B", cl_ord_id="a b", reject_code=108)
    assert reject.render() == (
        "Reject timestamp=09:31:01.000000005 reject_msg_type=B cl_ord_id='a b' reject_code=order_not_found"
    )
    assert replace(reject, reject_code=999).render().endswith(" reject_code=999")


def test_sqf_expirations():
    assert sqf.pack_expiration(date(2026, 1, 16)) == 0b0011010_0001_10000
    assert sqf.unpack_expiration(0b0011010_1100_11111) == date(2026, 12, 31)
    with pytest.raises(ValueError, match="from 2000 to 2127"):
        sqf.pack_expiration(date(1999, 12, 17))
    with pytest.raises(DecodeError, match="not a date"):
        sqf.unpack_expiration(0)
