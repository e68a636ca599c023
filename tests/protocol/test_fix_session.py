"""Each rule of the session layer, by the whole list of events."""

import pytest

from bxsim.protocol.fix import events as e
from bxsim.protocol.fix.dialect import DROP, ORDERS
from bxsim.protocol.fix.gaps import MAX_WAITING
from bxsim.protocol.fix.session import Session
from tests.protocol.fix_messages import ORDER, REPORT, TIME, again, bars, framed, message

LOGON = "98=0|108=30|"
FROM_SERVER = {"sender": "NSDQ", "target": "BRKR"}


def told(events):
    """Each event in a few words. A Send is just its body."""
    words = {
        e.Application: lambda event: f"application {event.number}",
        e.Consumed: lambda event: f"expect {event.next_expected}",
        e.Send: lambda event: bars(event.body),
        e.Ignored: lambda event: f"ignored: {event.reason}",
        e.Rejected: lambda event: "rejected",
        e.Disconnect: lambda event: f"{'end' if event.orderly else 'close'}: {event.reason}",
    }
    return [words.get(type(event), lambda event: event)(event) for event in events]


def fails(reason):
    return [f"35=5|58={reason}|", f"close: {reason}"]


def accept(logon, next_expected=1, dialect=ORDERS):
    session = Session(dialect, "NSDQ", 0)
    assert session.receive(logon, 0) == [e.LogonRequested("BRKR", ())]
    return session, told(session.accept(next_expected, 0))


def active(dialect=ORDERS):
    return accept(message("A", 1, LOGON), dialect=dialect)[0]


def answer(*messages, dialect=ORDERS):
    return told(active(dialect).receive(b"".join(messages), 1))


def test_logon():
    assert accept(message("A", 7, LOGON), 7)[1] == [f"35=A|{LOGON}", e.LoggedOn(30), "expect 8"]


def test_what_follows_a_logon_waits_for_the_verdict():
    _, events = accept(message("A", 1, LOGON) + message("D", 2, ORDER))
    assert events[2:] == ["expect 2", "application 2"]


def test_what_waits_for_the_verdict_is_bounded():
    session = Session(ORDERS, "NSDQ", 0)
    events = session.receive(message("A", 1, LOGON) + message("0", 2) * 2000, 0)
    assert told(events)[1:] == ["close: more than 1000 messages came before the answer to the Logon (35=A)"]
    assert session.accept(1, 0) == []


def test_a_refused_logon_gets_nothing():
    session = Session(ORDERS, "NSDQ", 0)
    session.receive(message("A", 1, LOGON + "141=Y|") + message("D", 2, ORDER), 0)
    assert session.refuse("unknown") == [e.Disconnect("unknown")]
    assert session.receive(message("0", 3), 0) == session.tick(99) == []


def test_only_the_verdict_sees_a_password():
    session = Session(ORDERS, "NSDQ", 0)
    logon = message("A", 1, LOGON + "554=secret|95=8|96=secret|2|")
    [request] = session.receive(logon + message("D", 2, ORDER + "554=secret|"), 0)
    assert request.passwords == (b"secret", b"secret\x012")
    events = session.accept(1, 0)
    assert "secret" not in repr([request, events, events[-1].fields])


@pytest.mark.parametrize(
    ("first", "reason"),
    [
        (message("0", 1), "the first message must be a Logon, but its MsgType (35) is '0'"),
        (message("A", 1, LOGON, target="ISE"), "TargetCompID (56) must be 'NSDQ', not 'ISE'"),
        (message("A", 1, LOGON, sender=""), "SenderCompID (49) is missing"),
        (message("A", 1, version="FIX.3.9"), "BeginString (8) is 'FIX.3.9', and only FIX.4.2 is supported"),
        (b"hello", "the first message is garbled: the bytes do not begin with BeginString (8)"),
    ],
)
def test_a_wrong_first_message_closes(first, reason):
    assert Session(ORDERS, "NSDQ", 0).receive(first + message("A", 1, LOGON), 0) == [e.Disconnect(reason)]


@pytest.mark.parametrize(
    ("logon", "reason"),
    [
        (message("A", 4, LOGON), "MsgSeqNum (34) too low, expecting 5 but received 4"),
        (message("A", 5, "98=0|141=Y|"), "HeartBtInt (108) is missing"),
        (message("A", 5, "98=0|108=-1|"), "HeartBtInt (108) must be 0 or more, not '-1'"),
        (message("A", 5, "98=1|108=30|"), "EncryptMethod (98) must be 0, not '1'"),
        (message("A", "x", LOGON), "MsgSeqNum (34) is missing or unreadable"),
        (message("A", 5, version="FIX.4.1"), "BeginString (8) is 'FIX.4.1', and only FIX.4.2 is supported"),
    ],
)
def test_a_faulty_logon_gets_a_logout(logon, reason):
    assert accept(logon, 5)[1] == fails(reason)


def test_a_connection_must_log_on_in_time():
    session = Session(ORDERS, "NSDQ", 0)
    assert session.tick(9.9) == []
    assert told(session.tick(10)) == ["close: no Logon (35=A) was completed within 10 seconds"]


def test_a_logon_with_a_high_number_is_answered_before_the_gap_is_asked_for():
    session, events = accept(message("A", 3, LOGON))
    assert events == [f"35=A|{LOGON}", e.LoggedOn(30), "35=2|7=1|16=0|"]
    events = session.receive(again("D", 1, ORDER) + again("D", 2, ORDER), 0)
    assert told(events) == ["application 1", "application 2", "expect 4"]


def test_numbers_are_reset_at_logon_and_during_a_session():
    logon = message("A", 1, LOGON + "141=Y|")
    reset = [e.NumbersReset(), f"35=A|{LOGON}141=Y|", e.LoggedOn(30), "expect 2"]
    assert accept(logon, 50)[1] == reset
    events = answer(message("D", 3, ORDER), logon, message("0", 2))
    assert events == ["35=2|7=2|16=0|", *reset, "expect 3"]


def test_an_application_message_is_given_raw_and_parsed_with_its_tags_in_any_order():
    raw = framed(f"35=D|{ORDER}56=NSDQ|52=whenever|49=BRKR|34=2|9999=|336=a|336=b|")
    [event] = active().receive(raw, 0)
    assert (event.raw, event.number, event.fields[44]) == (raw, 2, b"1.10")


@pytest.mark.parametrize(
    ("messages", "events"),
    [
        ([message("0", 2), message("3", 3, "45=1|"), message("j", 4, "372=8|380=3|")], [3, 4, 5]),
        ([message("1", 2, "112=HELLO|")], [3, "35=0|112=HELLO|"]),
        ([message("2", 2, "7=1|16=4|")], [3, e.ResendRequested(1, 4)]),
        ([message("2", 2, "7=3|16=0|")], [3, e.ResendRequested(3, 2**31 - 1)]),
        ([message("5", 2, "58=bye\n|"), message("0", 3)], [3, "35=5|", "end: logged out: bye\\n"]),
        ([message("5", 9)], ["35=5|", "end: logged out"]),
        ([message("4", 2, "36=9|123=Y|"), message("0", 9)], [9, 10]),
        ([message("4", 0, "36=9|"), message("4", 99, "36=9|123=N|")], [9, 9]),
        ([again("D", 2, ORDER)], ["application 2"]),
        ([again("D", 1, ORDER)], ["ignored: MsgSeqNum (34) 1 has come before, and PossDupFlag (43) is Y"]),
        ([message("D", 1, ORDER + "97=Y|")], fails("MsgSeqNum (34) too low, expecting 2 but received 1")),
        ([framed("35=0|49=BRKR|56=NSDQ|")], fails("MsgSeqNum (34) is missing or unreadable")),
        ([message("A", 2, LOGON)], [3, *fails("a second Logon (35=A) came without ResetSeqNumFlag (141)")]),
        ([message("0", 2, "x" * 9000)], fails("BodyLength (9) is 9051, and the most is 8192")),
        (
            [message("0", 2, version="FIX.4.4")],
            fails("BeginString (8) is 'FIX.4.4', and only FIX.4.2 is supported"),
        ),
        (
            [framed("34=2|35=0|"), message("0", 2)],
            ["ignored: garbled: MsgType (35) is empty or not the third field", 3],
        ),
        (
            [message("E", 2, "11=a|11=b|")],
            [3, "rejected", "35=j|45=2|58=MsgType (35) 'E' is not supported|372=E|379=a|380=3|"],
        ),
    ],
)
def test_rules(messages, events):
    assert answer(*messages) == [f"expect {each}" if isinstance(each, int) else each for each in events]


@pytest.mark.parametrize(
    ("bad", "reject"),
    [
        (framed(f"35=0|34=2|49=BRKR|52={TIME}|"), "TargetCompID (56) is missing|371=56|372=0|373=1"),
        (message("0", 2, target=""), "TargetCompID (56) has no value|371=56|372=0|373=4"),
        (message("1", 2), "TestReqID (112) is missing|371=112|372=1|373=1"),
        (message("*", 2), "MsgType (35) '*' is not supported|371=35|372=*|373=11"),
        (message("0", 2, "x=1|"), "a field does not begin with a tag number and '='|372=0|373=0"),
        (message("D", 2, ORDER + "40=1|"), "OrdType (40) appears more than once|371=40|372=D"),
        (message("2", 2, "7=0|16=0|"), "BeginSeqNo (7) must be at least 1, not '0'|371=7|372=2|373=5"),
        (message("2", 2, "7=5|16=4|"), "EndSeqNo (16) must be 0, or at least 5, not '4'|371=16|372=2|373=5"),
        (message("4", 2, "36=2|123=Y|"), "NewSeqNo (36) must be at least 3, not '2'|371=36|372=4|373=5"),
        (
            message("0", 2, "43=Y|"),
            "OrigSendingTime (122) is missing, although PossDupFlag (43) is Y|371=122|372=0|373=1",
        ),
    ],
)
def test_a_rejected_message_uses_its_number(bad, reject):
    events = active().receive(bad + message("0", 3), 0)
    assert told(events) == ["expect 3", "rejected", f"35=3|45=2|58={reject}|", "expect 4"]
    assert events[1] == e.Rejected(reject.split("|")[0])


def test_a_reset_may_not_lower_the_number_and_does_not_use_one():
    reject = "35=3|45=2|58=NewSeqNo (36) must be at least 2, not '1'|371=36|372=4|373=5|"
    assert answer(message("4", 2, "36=1|"), message("0", 2)) == ["rejected", reject, "expect 3"]


def test_a_wrong_comp_id_gets_a_reject_and_a_logout():
    reason = "SenderCompID (49) must be 'BRKR', not 'OTHR'"
    events = answer(message("D", 2, ORDER, sender="OTHR"))
    assert events == ["expect 3", "rejected", f"35=3|45=2|58={reason}|371=49|372=D|373=9|", *fails(reason)]


def test_a_duplicate_cannot_have_been_sent_first_in_the_future():
    reason = "OrigSendingTime (122) is later than SendingTime (52)"
    events = answer(message("0", 1, "43=Y|122=20261221-14:30:01|"))
    assert events == ["rejected", f"35=3|45=1|58={reason}|371=122|372=0|373=10|", *fails(reason)]
    assert answer(message("0", 2, "43=Y|122=20261221-14:30:00.000999|")) == ["expect 3"]


def test_the_drop_copy_is_lenient_about_98_and_122_and_takes_no_orders():
    assert accept(message("A", 1, "98=5|108=30|"), dialect=DROP)[1][1] == e.LoggedOn(30)
    events = answer(
        message("0", 2, "43=Y|"), message("0", 3, "43=Y|122=x|"), message("D", 4, ORDER), dialect=DROP
    )
    reject = "35=3|45=4|58=MsgType (35) 'D' is not supported|371=35|372=D|373=11|"
    assert events == ["expect 3", "expect 4", "expect 5", "rejected", reject]


def test_a_gap_is_asked_for_once_and_what_waited_follows_in_order():
    session = active()
    early = message("1", 5, "112=a|") + message("D", 4, ORDER)
    assert told(session.receive(early, 0)) == ["35=2|7=2|16=0|"]
    events = told(session.receive(again("D", 2, ORDER) + again("4", 3, "36=4|123=Y|"), 0))
    assert events == ["application 2", "expect 4", "application 4", "expect 6", "35=0|112=a|"]
    assert told(session.receive(message("0", 7), 0)) == ["35=2|7=6|16=0|"]


def test_an_early_resend_request_is_answered_at_once_and_only_once():
    events = answer(message("2", 3, "7=1|16=1|"), again("D", 2, ORDER))
    assert events == [e.ResendRequested(1, 1), "35=2|7=2|16=0|", "application 2", "expect 4"]


def test_an_order_that_a_gap_fill_passes_over_is_not_taken():
    events = answer(message("D", 3, ORDER), again("4", 2, "36=4|123=Y|"))
    assert events[1:] == ["expect 4", "ignored: MsgSeqNum (34) 3 waited, but NewSeqNo (36) 4 passes over it"]


def test_a_gap_that_does_not_narrow_is_asked_for_again():
    session = active()
    session.receive(message("0", 5), 0)
    session.receive(again("D", 2, ORDER), 4)
    assert session.tick(8.9) == []
    assert told(session.tick(9)) == ["35=2|7=3|16=0|"]
    session.receive(again("4", 3, "36=5|123=Y|"), 10)
    assert session.tick(20) == []


@pytest.mark.parametrize(("padding", "room"), [(0, MAX_WAITING), (8000, 128)])
def test_what_waits_behind_a_gap_is_bounded(padding, room):
    session = active()
    early = [message("D", number, f"{ORDER}9999={'x' * padding}|") for number in range(3, room + 50)]
    assert told(session.receive(b"".join(early), 0)) == [
        "35=2|7=2|16=0|",
        f"ignored: too much waits behind a gap: MsgSeqNum (34) {room + 3} and later must be resent",
    ]
    assert [event.number for event in session.receive(again("D", 2, ORDER), 0)] == list(range(2, room + 3))
    assert told(session.tick(5)) == [f"35=2|7={room + 3}|16=0|"]


def timeline(session, seconds, act=lambda now: None):
    return [(now, each) for now in range(1, seconds) for each in (act(now), told(session.tick(now)))[1]]


def test_silence_brings_a_heartbeat_a_test_request_and_a_close():
    close = "close: no answer to a Test Request, with HeartBtInt (108) 30"
    assert timeline(active(), 200) == [(30, "35=0|"), (36, "35=1|112=TEST|"), (72, close)]


def test_any_message_answers_a_test_request_but_garbled_bytes_do_not():
    session = active()
    events = timeline(session, 80, lambda now: session.receive(message("0", 2) if now == 40 else b"x", now))
    assert events == [(30, "35=0|"), (36, "35=1|112=TEST|"), (66, "35=0|"), (76, "35=1|112=TEST|")]


def test_writing_puts_off_a_heartbeat_and_silence_can_be_excused():
    session = active()
    events = timeline(session, 100, lambda now: (session.excuse(now), now == 20 and session.written(now)))
    assert events == [(50, "35=0|"), (80, "35=0|")]


def test_a_late_tick_still_leaves_time_for_an_answer():
    session = active()
    assert told(session.tick(1000) + session.tick(1001)) == ["35=1|112=TEST|"]


def test_an_interval_of_zero_turns_heartbeats_off():
    assert timeline(accept(message("A", 1, "98=0|108=0|"))[0], 200) == []


def test_after_our_logout_a_resend_is_still_served():
    session = active()
    assert told(session.logout(0, "end of day")) == ["35=5|58=end of day|"]
    events = session.receive(message("2", 2, "7=1|16=1|") + message("5", 3), 1)
    assert told(events) == ["expect 3", e.ResendRequested(1, 1), "expect 4", "end: logged out"]


def test_a_logout_is_not_awaited_for_ever():
    session = active()
    session.logout(0)
    assert timeline(session, 50) == [(5, "close: no Logout (35=5) came in answer within 5 seconds")]


def initiator(**options):
    session = Session(ORDERS, "BRKR", 0, initiator=True)
    return session, told(session.logon("NSDQ", 5, 0, **options))


def test_an_initiator_logs_on_and_recovers_what_it_missed():
    session, events = initiator(password="secret")
    assert events == [f"35=A|{LOGON}554=secret|"]
    events = session.receive(message("A", 6, LOGON, **FROM_SERVER) + again("8", 5, REPORT, **FROM_SERVER), 0)
    assert told(events) == [e.LoggedOn(30), "35=2|7=5|16=0|", "application 5", "expect 7"]


def test_an_initiator_resets_once():
    session, events = initiator(reset=True)
    assert events == [e.NumbersReset(), f"35=A|{LOGON}141=Y|"]
    events = session.receive(message("A", 1, LOGON + "141=Y|", **FROM_SERVER), 0)
    assert told(events) == [e.LoggedOn(30), "expect 2"]


@pytest.mark.parametrize(
    ("reply", "events"),
    [
        (
            message("5", 9, "58=too low|", **FROM_SERVER),
            ["close: the Logon was answered by a Logout: too low"],
        ),
        (message("A", 5, LOGON, "ISE", "BRKR"), ["close: SenderCompID (49) must be 'NSDQ', not 'ISE'"]),
        (message("A", 1, LOGON, **FROM_SERVER), fails("MsgSeqNum (34) too low, expecting 5 but received 1")),
    ],
)
def test_an_initiator_says_why_its_logon_failed(reply, events):
    assert told(initiator()[0].receive(reply, 0)) == events


def test_the_owner_cannot_accept_twice():
    with pytest.raises(RuntimeError, match="ACTIVE cannot ACCEPT"):
        active().accept(1, 0)
