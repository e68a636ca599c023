"""Prints the FIX reference, docs/fix-reference.md, from the declarations."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from bxsim.protocol.fix import gaps, session, tags
from bxsim.protocol.fix.dialect import DROP, HEADER, OPEN_ENDED, ORDERS, SESSION_MESSAGES, Layout, Use
from bxsim.protocol.fix.fields import FIELDS, Type
from bxsim.protocol.fix.framing import MAX_BODY_LENGTH
from bxsim.protocol.fix.heartbeats import PATIENCE
from bxsim.protocol.fix.texts import CancelRejectText, DropCancelText, OrderText, OurText, Reason
from bxsim.protocol.reference import table

_INTRODUCTION = """\
# FIX reference

The messages, tags and values of the FIX order session and of the drop copy. They come from the Open
Markets Initiative's transcriptions of *BX Options FIX* 2.0f and *BX Options FIX Drop* 2.3f. **Ours** marks a
choice that those do not make, or an addition to them: do not rely on it in production.

In the tables `Y` is required, `N` optional and `C` conditional. A tag marked `-`, or not listed for a
message, is ignored. Tags may come in any order after the first three. Prices are exact decimals, so `1.1`,
`1.10` and `001.100000` are the same.

`python -m bxsim.protocol.fix.reference > docs/fix-reference.md` generates this page.

## Session rules

The session layer is FIX 4.2's. The exchange's documents say little more, so the answers and figures
here are **Ours**.
"""

_RULES = (
    ("a first message that is garbled or no Logon, or has a wrong CompID", "a close, with nothing sent"),
    (f"no Logon within {session.LOGON_TIMEOUT:g} seconds", "a close"),
    ("a Logon for another version of FIX, or with a missing or unreadable tag", "a Logout that says so"),
    ("a Logon with 141 `Y`, also during a session", "both sides' numbers restart at 1"),
    ("a wrong BodyLength or CheckSum, or the first three tags out of order", "the message is ignored"),
    (f"a BodyLength above {MAX_BODY_LENGTH}", "a Logout"),
    (
        "a number that is too high",
        f"a Resend Request with 16 = 0, repeated after {gaps.ASK_AGAIN_AFTER:g} seconds without progress. "
        f"Up to {gaps.MAX_WAITING} messages or {gaps.MAX_WAITING_BYTES >> 20} MiB wait behind the gap, and "
        "the rest must be resent. A Logon, a Logout and a Resend Request are answered at once",
    ),
    ("a number that is too low", "with 43 `Y` the message is ignored; otherwise a Logout gives both numbers"),
    ("no MsgSeqNum, a wrong BeginString or a second Logon", "a Logout"),
    ("a wrong CompID during a session, or 122 later than 52", "a Reject and a Logout"),
    ("a missing, empty, repeated or unreadable tag, or 43 `Y` without 122", "a Reject that names the tag"),
    ("a Sequence Reset that would lower the number", "a Reject"),
    ("an unsupported type of message", "a Business Message Reject; on the drop copy, a Reject"),
    ("a readable request with a value that cannot be taken", "an Execution Report or an Order Cancel Reject"),
    (
        "a Resend Request",
        "application messages again with 43 `Y`, and gap fills in place of session-level messages",
    ),
    (
        f"nothing for {PATIENCE:g} heartbeat intervals",
        "a Test Request, and a close if nothing comes for as long again",
    ),
    (f"no answer to the server's Logout within {session.LOGOUT_TIMEOUT:g} seconds", "a close"),
)

_DROP = """\
## Drop copy

A read-only session that copies FIX and OTTO orders, and the executions of SQF quotes and sweeps. It has the
same header and session-level messages as the order session, but ignores 98 and 122.
"""

_TYPES = {
    Type.WORDS: "words",
    Type.INT: "integer",
    Type.QTY: "quantity",
    Type.BOOLEAN: "`Y` or `N`",
    Type.TIMESTAMP: "time",
    Type.DATE: "`YYYYMMDD`",
    Type.MONTH: "`YYYYMM`",
    Type.DAY: "`DD`",
}
_SENDERS = {"client": "The client sends it.", "server": "The server sends it.", "both": ""}


def page() -> str:
    return "\n".join(_parts())


def _parts() -> Iterator[str]:
    yield _INTRODUCTION
    yield table(("what comes", "the answer"), _RULES)
    yield "## Header and trailer\n"
    yield _uses(HEADER, limits=True)
    yield "## Session-level messages\n"
    for layout in SESSION_MESSAGES:
        yield from _message(layout)
    yield "## Order session\n"
    for layout in ORDERS.messages[len(SESSION_MESSAGES) :]:
        yield from _message(layout)
    yield _DROP
    for layout in DROP.messages:
        if layout.code not in tags.SESSION_LEVEL:
            yield from _message(layout, " on the drop copy")
    yield "## Values\n"
    yield (
        "The exchange lists further values of 9730, for auctions, crosses and complex orders.\n"
        "The value `0` of that tag is **Ours**.\n"
    )
    coded = (field for field in FIELDS.values() if field.values)
    yield table(("tag", "name", "values"), [(each.tag, each.name, _values(each.values)) for each in coded])
    yield (
        f"The data dictionary lists no values for tags {', '.join(map(str, sorted(OPEN_ENDED)))}. A reject\n"
        "may repeat whatever the request held in them, and 30 comes from the venue's configuration.\n"
    )
    yield "## Texts\n"
    yield table(("OrdRejReason (103)", "Text (58) of a rejected or cancelled order"), _texts(OrderText))
    yield "**Ours**, where the exchange assigns no text:\n"
    yield table(("OrdRejReason (103)", "Text (58) of a rejected or cancelled order"), _texts(OurText))
    yield table(("CxlRejReason (102)", "Text (58) of an Order Cancel Reject"), _texts(CancelRejectText))
    reasons = ", ".join(f"`{reason.value.decode()}`" for reason in DropCancelText)
    yield f"On the drop copy, the reason of a cancel is one of {reasons}.\n"


def _message(layout: Layout, where: str = "") -> Iterator[str]:
    yield f"### `{layout.code.decode()}` {layout.name}{where}\n"
    sentences = (_SENDERS[layout.sender], layout.note, layout.ours and f"**Ours:** {layout.ours}")
    if any(sentences):
        yield " ".join(filter(None, sentences)) + "\n"
    yield _uses(layout.uses, limits=layout.sender == "client")


def _uses(uses: Iterable[Use], limits: bool) -> str:
    rows = []
    for use in uses:
        field = FIELDS[use.tag]
        kind = _TYPES.get(field.type, field.type.name.lower())
        if field.values:
            kind = f"[{kind}](#values)"
        elif limits and field.length:
            kind = f"up to {field.length} characters"
        rows.append((use.tag, field.name, use.need, kind, use.note, use.ours))
    return table(("tag", "name", "req", "type", "notes", "Ours"), rows)


def _values(values: dict[bytes, str]) -> str:
    ordered = sorted(values.items(), key=lambda pair: (len(pair[0]), pair[0]))
    return ", ".join(f"`{code.decode()}` {name}" for code, name in ordered)


def _texts(reasons: Iterable[Reason]) -> list[tuple[int, str]]:
    groups = groupby(reasons, key=lambda reason: reason.code)
    return [(code, ", ".join(f"`{reason.text.decode()}`" for reason in group)) for code, group in groups]


if __name__ == "__main__":
    print(page(), end="")
