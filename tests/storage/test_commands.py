"""`bxsim replay` and `bxsim decode`."""

import json
import random

import pytest

from bxsim.exchange.cli import progress
from bxsim.exchange.storage.folder import sessions
from bxsim.protocol import mold, otto, soup, top
from tests.support.commands import bxsim
from tests.support.data_folders import contents, flip, latest, packets_in
from tests.support.feed_messages import best
from tests.support.otto_messages import amended, buy, cancel, replace, sell
from tests.support.small_venue import ABC, ABC_CALL, CALL, PUT, XYZ_PUT
from tests.support.sqf_messages import block, quote

FIRST = buy("A", 5, "1.00")
SECOND = amended(FIRST, "B", "1.01")
LOGIN = soup.packet(soup.LOGIN_REQUEST, soup.LoginRequest("broker", "hush").encode())
CONVERSATION = LOGIN + soup.packet(soup.UNSEQUENCED, FIRST.encode()) + soup.packet(soup.CLIENT_HEARTBEAT)
XXD = """\
00000000: 0001 4800 1b53 6200 0000 001f 1ace d9f0  ..H..Sb.........
00000010: 0000 0000 0120 0000 0064 0005 0000 0000  ..... ...d......
"""
HEXDUMP = """\
00000000  00 01 48 00 1b 53 62 00  00 00 00 1f 1a ce d9 f0  |..H..Sb.........|
00000010  00 00 00 00 01 20 00 00  00 64 00 05 00 00 00 00  |..... ...d......|
00000020
"""
WIRESHARK = """\
0000   00 01 48 00 1b 53 62 00 00 00 00 1f 1a ce d9 f0   ..H..Sb.........
0010   00 00 00 00 01 20 00 00 00 64 00 05 00 00 00 00   ..... ...d......
"""


@pytest.fixture
async def data(site):
    venue = await site.start()
    broker, other = await venue.connect("otto"), await venue.connect("otto", "OTHER")
    for wire, request in [
        (broker, FIRST),
        (broker, replace(FIRST, SECOND)),
        (other, sell("A", 2, "1.01", "BRK2")),
        (broker, buy("C", 1, "1.00", series=ABC)),
        (broker, cancel(SECOND)),
        (await venue.connect("sqf", "MAKER"), block(quote((5, "2.00"), series=XYZ_PUT))),
    ]:
        await wire.ask(request)
    await venue.call("PUT", f"/api/away/CBOE/{PUT}", {"ask": "2.10", "ask_size": 10})
    await site.stop()
    return site.data


def decoded(*arguments, stdin=None, status=0):
    result = bxsim("decode", *arguments, "--format", "json", stdin=stdin)
    assert result.exit_code == status, result.output
    return [json.loads(line) for line in result.stdout.splitlines()]


def kinds(*arguments, **options):
    return [each["type"] for each in decoded(*arguments, **options)]


def test_replay_counts_what_it_compared_and_writes_nothing(data):
    before = contents(data)
    streams = list(data.glob("*/*.stream"))
    messages, size = (
        sum(len(packets_in(each)) for each in streams),
        sum(each.stat().st_size for each in streams),
    )
    inputs = decoded(data)[-1]["number"]
    for folder in (data, sessions(data)[0]):
        result = bxsim("replay", folder)
        assert (result.exit_code, result.output) == (
            0,
            f"000001-2026-12-21: identical: {inputs} inputs, {messages} messages, {size:,} bytes compared\n",
        )
    assert contents(data) == before


def test_replay_reports_the_first_byte_that_differs_and_its_input(data):
    path = latest(data, "otto-BROKER.stream")
    answer = otto.decode(packets_in(path)[6][1:])
    offset = path.read_bytes().index(answer.encode()) + 24  # the order id's last byte
    flip(path, offset)
    for later in ("top.stream", "depth.stream"):
        flip(latest(data, later), -1)
    result = bxsim("replay", data)
    assert result.exit_code == 1
    assert result.output.splitlines()[:4] == [
        f"000001-2026-12-21: otto-BROKER.stream differs at byte {offset}, in message 7: "
        "00 was sent, and the replay gives 01",
        f"  sent      {answer.render().replace('order_id=1', 'order_id=0')}",
        f"  replayed  {answer.render()}",
        f"  input     6 09:30:00.000000000 BROKER otto {FIRST.render()}",
    ]


def test_replay_reports_a_message_that_the_journal_does_not_give(data):
    path = latest(data, "top.stream")
    whole, count = path.read_bytes(), len(packets_in(path))
    path.write_bytes(whole + soup.packet(soup.SEQUENCED, best("B", 5, "1.00").encode()))
    result = bxsim("replay", data)
    assert result.exit_code == 1
    assert result.output.splitlines() == [
        f"000001-2026-12-21: top.stream differs at byte {len(whole)}, in message {count + 1}",
        f"  sent      {best('B', 5, '1.00').render()}",
        "  replayed  nothing: the journal has ended",
        f"  cause     damage: {path} is longer than the journal says",
    ]


async def test_replay_runs_beside_a_server_and_says_what_it_could_not_compare(site):
    await (await site.start()).advance(days=1)
    result = bxsim("replay", site.data)
    assert (result.exit_code, result.output.count(": identical: ")) == (0, 2)
    await site.stop()
    size = latest(site.data, "top.stream").stat().st_size
    latest(site.data, "top.stream").unlink()
    last = bxsim("replay", site.data).output.splitlines()[-1]
    assert last == f"  {size} more bytes are not in the streams' files, and so were not compared"


@pytest.mark.parametrize("command", ["replay", "decode"])
def test_damage_and_wrong_paths_are_named(data, tmp_path, command):
    flip(latest(data), -200)
    result = bxsim(command, data)
    assert result.exit_code == 1 and "journal is damaged at byte" in result.output
    for path, problem in [
        (tmp_path / "nothing", "No such file or directory"),
        (tmp_path, "holds no session"),
    ]:
        result = bxsim(command, path)
        assert result.exit_code == 2 and problem in result.output


@pytest.mark.parametrize(
    ("command", "label"), [("replay", "replaying 000001-2026-12-21"), ("decode", "decoding")]
)
def test_a_long_run_shows_progress_on_standard_error(data, monkeypatch, command, label):
    monkeypatch.setattr(progress, "SECONDS", 0)
    result = bxsim(command, data)
    assert result.stderr.startswith(label) and result.stderr.endswith(": 100%\n")
    assert "%" not in result.stdout


def test_a_journal_as_text_and_as_json(data):
    lines = bxsim("decode", latest(data)).output.splitlines()
    assert lines[:2] == [
        "SessionStart session=2612210001 date=2026-12-21 format=3",
        "1 07:00:00.000000000 SystemEventDue event_code=S",
    ]
    assert lines[6] == f"6 09:30:00.000000000 BROKER otto {FIRST.render()} ({CALL}, order 1)"
    entry = decoded(latest(data))[6]
    fields = entry.pop("fields")
    assert (fields["price"], fields["quantity"], fields["cl_ord_id"]) == ("1.00", 5, "A")
    assert entry == {
        "number": 6,
        "time": "09:30:00.000000000",
        "login": "BROKER",
        "port": "otto",
        "series": [CALL],
        "order_id": 1,
        "type": "NewOrderShort",
    }


def test_a_journal_is_filtered_by_login_series_and_order(data):
    story = ["NewOrderShort", "ReplaceOrder", "CancelOrder"]
    assert kinds(data, "--login", "other") == ["Connected", "NewOrderShort", "Unreadable", "Disconnected"]
    assert kinds(data, "--series", PUT) == kinds(data, "--series", XYZ_PUT) == ["QuoteBlock", "AwayQuoted"]
    assert kinds(data, "--series", CALL, "--login", "BROKER") == story
    assert kinds(data, "--order", "1") == kinds(data, "--order", "A", "--login", "BROKER") == story
    assert bxsim("decode", data, "--order", "99").output == "bxsim: nothing in it matches\n"
    assert bxsim("decode", data, "--series", "XYZ").exit_code == 2


def test_a_stream_is_numbered_and_filtered(data):
    path = latest(data, "otto-BROKER.stream")
    assert [each["number"] for each in decoded(path)] == list(range(1, len(packets_in(path)) + 1))
    story = ["OrderAcceptedShort", "OrderReplaced", "OrderExecuted", "TradeDetails", "OrderCanceled"]
    assert kinds(path, "--order", "1") == story
    assert kinds(path, "--series", ABC_CALL, "--login", "BROKER") == [
        "InstrumentDirectory",
        "OrderAcceptedShort",
    ]
    trade = next(each for each in decoded(latest(data, "top.stream")) if each["type"] == "Trade")
    assert (trade["port"], trade["series"], trade["fields"]["price"]) == ("top", [CALL], "1.01")


@pytest.mark.parametrize(
    "dump", [XXD, HEXDUMP, WIRESHARK, "00 01 48\n0x00, 0x1b, 0x53 " + best("B", 5, "1.00").encode().hex()]
)
def test_each_form_of_hex_dump(dump):
    result = bxsim("decode", "-", stdin=dump)
    assert result.output.splitlines() == [
        "SoupPacket kind='server heartbeat' text=''",
        f"top {best('B', 5, '1.00').render()}",
    ]


def test_a_conversation_is_decoded_without_its_password(tmp_path):
    (tmp_path / "capture").write_bytes(CONVERSATION)
    for result in (bxsim("decode", tmp_path / "capture"), bxsim("decode", "-", stdin=CONVERSATION.hex(":"))):
        assert result.output.splitlines() == [
            "BROKER LoginRequest username=broker session='' sequence=1",
            f"BROKER otto {FIRST.render()}",
            "BROKER SoupPacket kind='client heartbeat' text=''",
        ]


def test_bare_messages_and_mold_packets_one_a_line():
    lines = f"{FIRST.encode().hex()}\n{cancel(FIRST).encode().hex()}  # its cancel\n"
    assert kinds("-", stdin=lines) == ["NewOrderShort", "CancelOrder"]
    event = top.SystemEvent(timestamp=0, event_code="O").encode()
    packets = [mold.Downstream("2612210001", 8, (event, event)), mold.Downstream("2612210001", 10)]
    entries = decoded("-", "--protocol", "depth", stdin="\n".join(each.encode().hex() for each in packets))
    assert [(each["type"], each["number"], each["port"]) for each in entries] == [
        ("MoldPacket", None, None),
        ("SystemEvent", 8, "depth"),
        ("SystemEvent", 9, "depth"),
        ("MoldPacket", None, None),
    ]


def test_what_cannot_be_read_is_named():
    (cut,) = decoded("-", "--protocol", "otto", stdin=FIRST.encode()[:-1].hex(), status=1)
    assert cut["fields"]["error"] == "NewOrderShort must be 49 bytes long, not 48"
    assert decoded("-", stdin=LOGIN[:-1].hex(), status=1)[0]["fields"] == {
        "error": "it ends 48 bytes into a packet",
        "hex": "",
    }
    result = bxsim("decode", "-", stdin="0001 48\nnot hex\n")
    assert result.exit_code == 2 and "line 2 is neither hex nor" in result.output


def test_no_bytes_give_a_traceback(data, tmp_path):
    chance = random.Random(1)
    samples = [XXD.encode(), HEXDUMP.encode(), CONVERSATION, CONVERSATION.hex().encode()]
    samples += [latest(data, name).read_bytes() for name in ("journal", "top.stream", "sqf-MAKER.stream")]
    for _ in range(80):
        content = bytearray(chance.choice(samples))
        for _ in range(chance.randint(1, 6)):
            content[chance.randrange(len(content))] = chance.choice([chance.randrange(256), *b"0f \n*"])
        path = tmp_path / chance.choice(["dump", "top.stream", "sqf-X.stream"])
        path.write_bytes(content[: chance.choice([None, chance.randrange(len(content))])])
        assert bxsim("decode", path, "--format", chance.choice(["text", "json"])).exit_code in (0, 1, 2)
