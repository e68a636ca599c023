from decimal import Decimal

import pytest

from bxsim.protocol import otto, soup, sqf
from bxsim.protocol.layout import packer, span, text_pattern, unpacker
from tests.protocol.layouts import SAMPLES

ORDER = otto.NewOrderShort(
    firm_id="AB", instrument_id=7, cl_ord_id="first", side="B", price=Decimal("1.05"), quantity=10
)


@pytest.mark.parametrize("sample", SAMPLES, ids=str)
def test_raw_access_agrees_with_encode(sample):
    cls, data = sample.cls, sample.message.encode()
    fixed = data[: cls.size]
    raw = unpacker(cls).unpack(fixed)
    assert packer(cls)(*raw) == soup.packet(b"S", fixed)
    assert text_pattern(cls).fullmatch(data)
    assert not text_pattern(cls).fullmatch(data + b" ")
    assert not text_pattern(cls).fullmatch(data[:-1])
    for name, value in zip(cls.layout.fields, raw, strict=True):
        wire, where = sample.wire[name], span(cls, name)
        assert data[where] == wire
        signed = isinstance(sample.values.get(name), Decimal) and len(wire) > 2
        assert value in (wire, int.from_bytes(wire, signed=signed))
        assert unpacker(cls, name).unpack(fixed) == (value,)
        alone = cls.code.ljust(where.start, b"\0") + wire.ljust(cls.size - where.start, b"\0")
        assert packer(cls, name, packet=b"")(value) == alone


def test_text_pattern_checks_the_text_and_nothing_else():
    for sample in (sample for sample in SAMPLES if sample.module in (otto, sqf)):
        pattern = text_pattern(sample.cls)
        for name, wire in sample.wire.items():
            for byte in (b"\n", b"\x1f", b"\x7f"):
                data = sample.code + b"".join((sample.wire | {name: wire[:-1] + byte}).values())
                assert (pattern.fullmatch(data) is None) == isinstance(sample.values.get(name), str)


def test_a_pair_is_adjacent_fields_as_bytes():
    parts = ("firm_id", ("alo_inst", "order_type"), "price")
    raw = unpacker(otto.NewOrderShort, *parts).unpack(ORDER.encode())
    assert raw == (b"AB  ", b"NNBL", 1_050_000)
    assert span(otto.NewOrderShort, "alo_inst", "order_type") == slice(25, 29)
    expected = b"\0\x32UBAB  " + bytes(20) + b"NNBL\0\0\0\0\0\x10\x05\x90" + bytes(12)
    assert packer(otto.NewOrderShort, *parts, packet=b"U")(*raw) == expected


def test_a_groups_entries_are_unpacked_and_packed_without_a_frame():
    replies = (sqf.QuoteReply(status=" ", sequence=5), sqf.QuoteReply(status="F", sequence=0))
    data = sqf.QuoteBlockReply(badge="MM1", message_id=1, status=" ", valid_count=1, replies=replies).encode()
    entries = data[sqf.QuoteBlockReply.size :]
    assert list(unpacker(sqf.QuoteReply, "sequence").iter_unpack(entries)) == [(5,), (0,)]
    assert packer(sqf.QuoteReply)(b" ", 5) + packer(sqf.QuoteReply, "status")(b"F") == entries


@pytest.mark.parametrize(
    ("parts", "fault"),
    [
        (["price", "side"], "out of wire order"),
        ([("firm_id", "side"), "side"], "out of wire order"),
        ([("side", "firm_id")], "comes before"),
        (["cmta"], "no fixed field 'cmta'"),
    ],
)
def test_wrong_parts_are_refused(parts, fault):
    for make in (packer, unpacker):
        with pytest.raises(ValueError, match=fault):
            make(otto.NewOrderShort, *parts)
