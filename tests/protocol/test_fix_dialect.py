"""What comes from the dialect's declarations: the checks, the decoder, the dictionary and the page."""

from pathlib import Path
from xml.etree import ElementTree

import pytest

from bxsim.protocol import fix, values
from bxsim.protocol.fields import DecodeError
from bxsim.protocol.fix import reference
from bxsim.protocol.fix.checks import rules
from bxsim.protocol.fix.dialect import DROP, ORDERS
from bxsim.protocol.fix.fields import FIELDS, MARKET_CODES
from bxsim.protocol.fix.parsing import parse
from tests.protocol.fix_messages import ORDER, REPORT, TIME, bars, message, soh

PAGE = Path(__file__).parents[2] / "docs" / "fix-reference.md"
REQUESTS = rules(ORDERS, "client")


def fault(msg_type, text):
    flawed = []
    fields = parse(message(msg_type, 2, text), flawed)
    return REQUESTS[msg_type.encode()].fault(fields, flawed)


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("11=first|", "", (11, 1, "ClOrdID (11) is missing")),
        ("11=first|", "11=|", (11, 4, "ClOrdID (11) has no value")),
        ("44=1.10|", "", (44, 1, "Price (44) is missing from a limit order")),
        ("44=1.10|", "44=1,1|", (44, 6, "Price (44) must be a decimal number, not '1,1'")),
        ("38=10|", "38=+10|", (38, 6, "OrderQty (38) must be a number, not '+10'")),
        ("54=1|", "54=12|", (54, 6, "Side (54) must be one character, not '12'")),
        ("54=1|", "54=\xff|", (54, 6, "Side (54) must be one character, not '\\xff'")),
        ("201=1|", "201=C|", (201, 6, "PutOrCall (201) must be a whole number, not 'C'")),
        ("77=O|", "77=O|97=y|", (97, 6, "PossResend (97) must be Y or N, not 'y'")),
        ("541=20270115|", "", (541, 1, "MaturityDate (541) is missing")),
        ("541=20270115|", "200=202701|", (205, 1, "MaturityDay (205) is missing")),
        ("541=20270115|", "205=15|", (200, 1, "MaturityMonthYear (200) is missing")),
        ("=20270115|", "=270115|", (541, 6, "MaturityDate (541) must be a date as YYYYMMDD, not '270115'")),
    ],
)
def test_an_unreadable_order_has_a_fault(old, new, expected):
    assert fault("D", ORDER.replace(old, new)) == expected


@pytest.mark.parametrize(
    ("old", "new", "unacceptable"),
    [
        ("541=20270115|", "200=202701|205=15|", 0),
        ("40=2|44=1.10|", "40=1|", 0),
        ("77=O|", "77=O|60=x|126=x|111=|57=|453=2|448=a|448=b|76=WAIT|", 0),
        ("38=10|", "38=-1.5|", 0),
        ("54=1|", "54=5|", 54),
        ("77=O|", "77=O|18=f G|", 18),
        ("11=first|", f"11={'x' * 21}|", 11),
    ],
)
def test_a_readable_order_is_left_to_the_gateway(old, new, unacceptable):
    text = ORDER.replace(old, new)
    assert fault("D", text) is None
    assert REQUESTS[b"D"].unacceptable(parse(soh(text))) == unacceptable


def test_cancels_and_replaces_need_the_orders_id():
    assert fault("F", ORDER) == fault("G", ORDER) == (41, 1, "OrigClOrdID (41) is missing")
    assert fault("F", ORDER.replace("44=1.10", "41=a")) is fault("G", ORDER + "41=a|") is None


def test_the_declarations_agree():
    used = set()
    for dialect in (ORDERS, DROP):
        for layout in dialect.messages:
            tags = [use.tag for use in dialect.header + layout.uses]
            assert len(tags) == len(set(tags)), layout.name
            used.update(tags)
    assert used == set(FIELDS)
    assert {b"%d" % each for each in values.Liquidity} <= set(FIELDS[9730].values)
    assert (MARKET_CODES["CBOE"], MARKET_CODES["ISE"], FIELDS[207].values[b"C"]) == (b"C", b"I", "C2")


def test_the_dictionary_serves_both_sessions():
    root = ElementTree.fromstring(fix.data_dictionary())
    fields = {each.get("name"): each for each in root.find("fields")}
    messages = {each.get("msgtype"): each for each in root.find("messages")}
    assert sorted(messages) == sorted("012345ADFGq89rj")
    report = {int(fields[each.get("name")].get("number")): each.get("required") for each in messages["8"]}
    required = {tag for tag, need in report.items() if need == "Y"}
    assert required == set(parse(soh(REPORT))) - {39, 77, 200, 205}
    assert {19, 70, 103, 117, 541, 9730} <= set(report)
    assert [each.get("name") for each in messages["r"] if each.get("required") == "Y"] == ["Response"]
    assert (len(fields["ExecType"]), len(fields["Side"])) == (10, 0)


def test_the_committed_page_is_current():
    assert PAGE.read_text() == reference.page(), "run the command that the page's introduction gives"


def test_render():
    assert fix.decode(message("D", 2, ORDER + "18=f G|58=a b|59=9|7777=\n|x|")).render() == (
        f"NewOrderSingle MsgSeqNum=2 SenderCompID=BRKR SendingTime={TIME} TargetCompID=NSDQ ClOrdID=first "
        "Symbol=XYZ MaturityDate=20270115 PutOrCall=call StrikePrice=100 Side=buy OrderQty=10 OrdType=limit "
        "Price=1.10 OpenClose=open ExecInst=intermarket_sweep,all_or_none Text='a b' TimeInForce=9 "
        "7777='\\n' ?=x"
    )


def test_a_bare_body_is_decoded_with_its_repeats():
    decoded = fix.decode(soh("35=E|11=a|9730=10|11=b|"))
    assert decoded.render() == "MsgType(E) ClOrdID=a LiquidityIndicator=routed_out ClOrdID=b"
    assert (decoded.get(11), decoded.get("LiquidityIndicator"), decoded.get(58)) == ("a", "10", None)


@pytest.mark.parametrize("text", ["554=secret|", "95=9|96=a|secret=|", "554=a|secret|", "925=secret|"])
def test_a_password_is_never_shown(text):
    decoded = fix.decode(message("A", 1, text + "108=30|"))
    assert "secret" not in repr(decoded)
    assert decoded.render().endswith("=*** HeartBtInt=30")


def test_a_garbled_message_is_shown_with_its_fault():
    assert (
        fix.decode(message("0", 1)[:-4] + b"999\x01")
        .render()
        .endswith("(garbled: CheckSum (10) should be 031)")
    )
    assert "ends before" in fix.decode(message("0", 1)[:-9]).garbled
    with pytest.raises(DecodeError, match=r"no MsgType \(35\)"):
        fix.decode(b"hello")


def test_messages_are_picked_out_of_a_log():
    one, two = message("0", 1), message("D", 2, ORDER + "58=8=FIX|")
    lines = [
        b"20261221-14:30:00.000000000 : " + one + b"\r\n",
        "<20261221-14:30:00, FIX.4.2:BRKR->NSDQ, event> (Created session)\n",
        f"  ({bars(two)}) and then {bars(one)[:-1]}\n",
        bars(one).replace("|", "^A"),
        message("0", 3, "58=a")[:20],
    ]
    assert list(fix.log_messages(lines)) == [
        (1, one),
        (3, two),
        (3, one),
        (4, one),
        (5, one[:12] + lines[4][12:]),
    ]
