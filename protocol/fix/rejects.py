"""The faults that the session layer finds beyond the dialect's, and the bodies that report a fault."""

from typing import Final

from bxsim.protocol.fix import checks, tags
from bxsim.protocol.fix.checks import Fault
from bxsim.protocol.fix.encoding import Value, encode
from bxsim.protocol.fix.fields import named, shown
from bxsim.protocol.fix.parsing import Fields, integer

_UNSUPPORTED_TYPE: Final = 3  # BusinessRejectReason (380)
_MAX_ECHO: Final = 64  # of a peer's value, so that no answer is longer than a message may be


def reject(fields: Fields, number: int, fault: Fault) -> bytes:
    details: list[tuple[int, Value]] = [
        (tags.REF_SEQ_NUM, number),
        (tags.TEXT, fault.text),
        (tags.REF_TAG_ID, fault.tag),
        (tags.REF_MSG_TYPE, fields[tags.MSG_TYPE][:_MAX_ECHO]),
        (tags.SESSION_REJECT_REASON, fault.reason),
    ]
    return encode(tags.REJECT, details)


def business_reject(fields: Fields, number: int, text: str) -> bytes:
    """Says that a type of message is not supported."""
    details: list[tuple[int, Value]] = [
        (tags.REF_SEQ_NUM, number),
        (tags.TEXT, text),
        (tags.REF_MSG_TYPE, fields[tags.MSG_TYPE][:_MAX_ECHO]),
        (tags.BUSINESS_REJECT_REF_ID, fields.get(tags.CL_ORD_ID, b"")[:_MAX_ECHO]),
        (tags.BUSINESS_REJECT_REASON, _UNSUPPORTED_TYPE),
    ]
    return encode(tags.BUSINESS_MESSAGE_REJECT, details)


def peer_text(fields: Fields) -> str:
    """A Logout's Text, to end a sentence with."""
    return f": {ascii(fields[tags.TEXT][:200].decode('latin-1'))[1:-1]}" if fields.get(tags.TEXT) else ""


def first_message_refusal(fields: Fields, comp_id: bytes, peer: bytes) -> str:
    """Why a connection must be closed at its first message, or "". An acceptor does not know `peer` yet."""
    msg_type, sender = fields[tags.MSG_TYPE], fields.get(tags.SENDER_COMP_ID)
    if peer and msg_type == tags.LOGOUT:
        return f"the Logon was answered by a Logout{peer_text(fields)}"
    if msg_type != tags.LOGON:
        return f"the first message must be a Logon, but its {named(tags.MSG_TYPE)} is {shown(msg_type)}"
    if not fields[tags.BEGIN_STRING].startswith((b"FIX.4.", b"FIXT.")):  # these get a Logout instead
        return _wrong_version(fields)
    if fields.get(tags.TARGET_COMP_ID) != comp_id:
        return _wrong_comp_id(fields, tags.TARGET_COMP_ID, comp_id).text
    if not sender:
        return checks.missing(tags.SENDER_COMP_ID).text
    return _wrong_comp_id(fields, tags.SENDER_COMP_ID, peer).text if peer and sender != peer else ""


def unusable(fields: Fields, number: int) -> str:
    """Why a message cannot even be rejected, or ""."""
    if fields[tags.BEGIN_STRING] != tags.VERSION:
        return _wrong_version(fields)
    return f"{named(tags.MSG_SEQ_NUM)} is missing or unreadable" if number < 0 else ""


def comp_id_fault(fields: Fields, peer: bytes, comp_id: bytes) -> Fault | None:
    """A wrong CompID, which ends the session. A missing or empty CompID is a fault like any other."""
    sender, target = fields.get(tags.SENDER_COMP_ID, b""), fields.get(tags.TARGET_COMP_ID, b"")
    if sender != peer and sender:
        return _wrong_comp_id(fields, tags.SENDER_COMP_ID, peer)
    if target != comp_id and target:
        return _wrong_comp_id(fields, tags.TARGET_COMP_ID, comp_id)
    return None


def _wrong_version(fields: Fields) -> str:
    return f"{named(tags.BEGIN_STRING)} is {shown(fields[tags.BEGIN_STRING])}, and only FIX.4.2 is supported"


def too_low(expected: int, number: int) -> str:
    return f"{named(tags.MSG_SEQ_NUM)} too low, expecting {expected} but received {number}"


def _wrong_comp_id(fields: Fields, tag: int, expected: bytes) -> Fault:
    text = f"{named(tag)} must be {shown(expected)}, not {shown(fields.get(tag, b''))}"
    return Fault(tag, checks.COMP_ID_PROBLEM, text)


def _out_of_range(fields: Fields, tag: int, wanted: str) -> Fault:
    return Fault(tag, checks.VALUE_OUT_OF_RANGE, f"{named(tag)} must be {wanted}, not {shown(fields[tag])}")


def duplicate_fault(fields: Fields) -> Fault | None:
    """A possible duplicate must say when it was first sent, and that cannot be later than now."""
    if fields[tags.MSG_TYPE] == tags.SEQUENCE_RESET:  # which is not a repeat of anything
        return None
    first = fields.get(tags.ORIG_SENDING_TIME)
    if first is None:
        return checks.missing(tags.ORIG_SENDING_TIME, f", although {named(tags.POSS_DUP_FLAG)} is Y")
    again = fields.get(tags.SENDING_TIME, first)
    if (
        checks.is_timestamp(first)
        and checks.is_timestamp(again)
        and first[: len(again)] > again[: len(first)]
    ):
        text = f"{named(tags.ORIG_SENDING_TIME)} is later than {named(tags.SENDING_TIME)}"
        return Fault(tags.ORIG_SENDING_TIME, checks.SENDING_TIME_PROBLEM, text)
    return None


def value_fault(fields: Fields, expected: int, read_only: bool) -> Fault | None:
    """What is out of range in a readable session-level message. `expected` is the next incoming number."""
    msg_type = fields[tags.MSG_TYPE]
    if msg_type == tags.RESEND_REQUEST:
        begin, end = integer(fields[tags.BEGIN_SEQ_NO]), integer(fields[tags.END_SEQ_NO])
        if begin < 1:
            return _out_of_range(fields, tags.BEGIN_SEQ_NO, "at least 1")
        if end != 0 and end < begin:
            return _out_of_range(fields, tags.END_SEQ_NO, f"0, or at least {begin}")
    elif msg_type == tags.SEQUENCE_RESET:
        least = expected + 1 if fields.get(tags.GAP_FILL_FLAG) == b"Y" else expected
        if integer(fields[tags.NEW_SEQ_NO]) < least:
            return _out_of_range(fields, tags.NEW_SEQ_NO, f"at least {least}")
    elif msg_type == tags.LOGON:
        if integer(fields[tags.HEART_BT_INT]) < 0:
            return _out_of_range(fields, tags.HEART_BT_INT, "0 or more")
        if not read_only and integer(fields[tags.ENCRYPT_METHOD]) != 0:
            return _out_of_range(fields, tags.ENCRYPT_METHOD, "0")
    return None
