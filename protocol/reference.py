"""Prints the protocol reference, docs/protocols.md, from the declarations."""

from collections.abc import Iterable, Iterator
from enum import Enum, EnumType
from types import ModuleType

import msgspec

from bxsim.protocol import cti, depth, feed, otto, sqf, top, values
from bxsim.protocol.fields import Reserved
from bxsim.protocol.message import COUNT, Message, Record

_INTRODUCTION = """\
# Protocol reference

The layouts and coded values of the protocols that bxsim speaks. [Connecting](connecting.md) says how the
server behaves. **Ours** marks a choice that the exchange's specifications do not make, or an addition to
them: do not rely on it in production. The value tables hold what applies to this exchange's simple options;
the specifications list further values. bxsim is not affiliated with Nasdaq.

| protocol | carries | source of the layouts |
|---|---|---|
| [SoupBinTCP](#soupbintcp) 3.0 | logins, sequencing, replay | Nasdaq's specification |
| [MoldUDP64](#moldudp64) 1.0 | feeds over UDP | Nasdaq's specification |
| [OTTO](#otto) 2.2 | orders | Nasdaq's 2.1.4 and the Open Markets Initiative's transcription of 2.2 |
| [SQF](#sqf) 9.0 | quotes, risk settings, purges | the Open Markets Initiative's transcription |
| [Top of Market](#top-of-market) 2.2 | best bid and offer, trades | Nasdaq's specification |
| [Depth of Market](#depth-of-market) 2.2 | the book, exposure alerts | Nasdaq's specification |
| [Glimpse](#glimpse) 1.1 and 2.1 | snapshots of the two feeds | Nasdaq's specifications |
| [CTI](#cti) 2.1 | trades with their clearing details | the Open Markets Initiative's transcription |

`python -m bxsim.protocol.reference > docs/protocols.md` generates this page.

## Types

Numbers are big-endian. Times count from midnight, Eastern Time; a `timestamp` is in nanoseconds. Offsets
count from the type code.

| type | on the wire | in Python |
|---|---|---|
| `aN` | N bytes of printable ASCII, padded on the right with spaces | `str`; unpadded, except in `a1` |
| `uN` | an unsigned integer of N bytes | `int` |
| `pN.D` | a price of N bytes with D implied decimals; signed, except in 2 bytes | `Decimal` dollars |
| `xN` | N reserved bytes, sent as spaces and ignored on receipt | not given |

## From Python

In `bxsim.protocol`, the modules `otto`, `sqf`, `top`, `depth` and `cti` each have a class for every message
below, an enum for every value table, and `decode`. A field with a default may be left out when you build a
message; defaults belong to this library, not to the wire.

```python
>>> from decimal import Decimal
>>> from bxsim.protocol import otto, soup
>>> order = otto.NewOrderShort(
...     firm_id="ABCD", instrument_id=7, cl_ord_id="first", side="B", price=Decimal("1.05"), quantity=10
... )
>>> data = soup.packet(soup.UNSEQUENCED, order.encode())
>>> [packet] = soup.Framer().feed(data)
>>> otto.decode(packet[1:]) == order
True
>>> otto.Reject(timestamp=34_200 * 10**9, reject_msg_type="B", cl_ord_id="first", reject_code=14).render()
'Reject timestamp=09:30:00.000000000 reject_msg_type=B cl_ord_id=first reject_code=invalid_price'

```

`encode` raises `ValueError`, naming the field, when a value does not fit; it never rounds or truncates.
`decode` raises `bxsim.protocol.layout.DecodeError` on an unknown type, a wrong length or unprintable text.
Neither checks a coded field against its table.

## SoupBinTCP

A packet is a `u2` length of what follows it, a type byte and a payload. `bxsim.protocol.soup` builds and
splits them.

| type | sender | packet | payload |
|---|---|---|---|
| `L` | client | Login Request | username `a6`, password `a10`, session `a10`, sequence number `a20` |
| `U` | client | Unsequenced Data | one message |
| `R` | client | Heartbeat | |
| `O` | client | Logout | |
| `A` | server | Login Accepted | session (10 bytes), sequence number (20), both padded on the left |
| `J` | server | Login Rejected | `A` not authorized, `S` session not available |
| `S` | server | Sequenced Data | one message |
| `U` | server | Unsequenced Data, on SQF only | one message |
| `H` | server | Heartbeat | |
| `Z` | server | End of Session | |
| `+` | either | Debug | text |

Sequence numbers are ASCII digits, and a blank session is the current one. An SQF login may end in a fifth
field from SoupBinTCP 4.1: the heartbeat timeout in milliseconds, `a5`, where blank or 0 is the default.

**Ours:** every port takes the fifth field. The login's session and sequence number may be padded on either
side, and the number may have leading zeros. A blank number is 0.

## MoldUDP64

Both packets begin with session `a10`, sequence number `u8` and count `u2`. `bxsim.protocol.mold` has a class
for each.

| packet | sequence number | count | then |
|---|---|---|---|
| Downstream | of its first message | messages held | for each, a `u2` length and the message |
| Downstream: heartbeat | of the next message | 0 | |
| Downstream: end of session | of the next message | 0xFFFF | |
| Request | of the first message wanted | messages wanted | |

End of session is repeated for a while in place of heartbeats, and gaps can still be filled meanwhile.
"""

_OTTO = f"""\
Requests travel as Unsequenced Data and everything else as Sequenced Data. A price is at most
${otto.MAX_PRICE:,} and a quantity at most {otto.MAX_QUANTITY:,}.

| field | meaning |
|---|---|
| `auction_type` | `N`; `O`, with `tif` `I`, is an order for the opening only |
| `min_qty` | 0, or the least that must trade at once |
| `position_effect_mask` | bit 0 is set to open a position and clear to close one; no other bit is read |
| `flash_inst` | a space, or `D` to opt out of a flash auction |
| `price_protection` | `L` local, `N` national |
| `alo_inst` | `N`; or for a post-only order `R` to be re-priced, `C` to be cancelled |
| `persist_inst` | `N`, or `P` to persist |
| `tradable`, `closing_only` | `Y` or `N` |

The defaults of `flash_inst`, `preferred_party` and the `display_` and `stock_` fields are the
values that ask for nothing. The cross (`X`), complex instrument (`S`) and modify trade (`M`) requests have
no layout here. **Ours:** each gets a Reject.
"""

_SQF = """\
Type codes have two bytes, and case matters. `seconds` and `nanoseconds` together give the time.
`message_id` and `quote_id` are opaque; eight spaces (`sqf.BY_EXCHANGE`) mean that the exchange acted by
itself. `sent_timestamp` is echoed. A `sequence` rises within an underlying, over quotes and purges alike.

The complex-instrument requests `AC`, `QD`, `Qd` and `SX` have no layout here. **Ours:** they are refused with
status `C`, `QD` and `Qd` by a QuoteBlockReply and a QuoteBlockReplyDetailed.
"""

_FEEDS = """\
A short form is sent whenever every price (whole cents, up to $655.35) and size fits in it. The exchange
leaves `rank`, `strategy_id`, the customer and professional sizes and the imbalance's best bid and ask at 0.
`tradable` and `printable` are `Y` or `N`. **Ours:** `tracking`, which is internal to the exchange, is 0.
"""

_TOP = "Prices are display prices. An empty side has price 0 and size 0.\n"
_DEPTH = "A reference names an order or one side of a quote.\n"

_GLIMPSE = """\
Glimpse for Top of Market 1.1 and for Depth of Market 2.1 use the layouts of their feeds, so `top.decode` and
`depth.decode` read them. End of Snapshot has the layout of [EndOfReplay](#endofreplay).
[Snapshots](snapshots.md) says which messages come, and in what order.
"""

_CTI = """\
All that the server sends is Sequenced Data, and a client sends no requests. `seconds` and `nanoseconds`
together give the time. `version` is as the specification prints it: 21 in a system event and 20 elsewhere.
[The clearing feed](clearing.md) says what the simulator puts in each field.

| field | meaning |
|---|---|
| `expiration`, `order_date` | the year less 2000, times 512, plus the month times 32, plus the day |
| `order_date` | 0 unless the order is GTC |
| `trade_flags` | 0x8000 penny program, 0x4000 make/take program |
| `order_indicators` | 0x4000 directed, 0x2000 post only, 0x1000 market order; 0 in a cancel |
| `clearing_flags` | 0x8000 Priority Market Maker |
| `quote_id`, `sweep_id` | SQF's ids; eight spaces (`cti.NO_ID`) where they do not apply |
| `execution_type` | `A` automatic, `M` manual |
| `execution_market` | a space, or for a routed fill the market's letter, as in FIX's LastMkt (30) |
| `origin_market` | a space, or with capacity `O` the letter of the market maker's own market |
| `open_close` | `O` or `C` |
"""


def page() -> str:
    """The whole of docs/protocols.md."""
    shared = [cls for cls in top.MESSAGES if cls in depth.MESSAGES]
    sections = [
        ("OTTO", _OTTO, otto.MESSAGES, _enums(otto)),
        ("SQF", _SQF, sqf.MESSAGES, _enums(sqf)),
        ("Both feeds", _FEEDS, shared, _enums(feed)),
        ("Top of Market", _TOP, [cls for cls in top.MESSAGES if cls not in shared], _enums(top)),
        ("Depth of Market", _DEPTH, [cls for cls in depth.MESSAGES if cls not in shared], _enums(depth)),
        ("Glimpse", _GLIMPSE, (), []),
        ("CTI", _CTI, cti.MESSAGES, _enums(cti)),
        ("Shared values", "", (), _enums(values)),
    ]
    blocks = [_INTRODUCTION]
    for title, text, messages, enums in sections:
        blocks += [f"## {title}\n", text, _index(messages)]
        for cls in messages:
            blocks += [f"### {_title(cls)}\n", _note(cls), *_layout(cls)]
        for enum in enums:
            blocks += [f"### {_title(enum)}\n", _note(enum), _value_table(enum)]
    return "\n".join(filter(None, blocks))


def _enums(module: ModuleType) -> list[type[Enum]]:
    found = [value for _, value in sorted(vars(module).items()) if isinstance(value, EnumType)]
    return [enum for enum in found if issubclass(enum, Enum) and enum.__module__.startswith(module.__name__)]


def _title(cls: type) -> str:
    """The name qualified by its protocol, since several protocols have a SystemEvent."""
    module = cls.__module__.split(".")[2]
    return cls.__name__ if module in ("feed", "values") else f"{module}.{cls.__name__}"


def _link(cls: type) -> str:
    return f"[{cls.__name__}](#{_title(cls).replace('.', '').lower()})"


def _note(cls: type) -> str:
    words = (vars(cls).get("__doc__") or "").split()
    return " ".join(words).replace("Ours:", "**Ours:**") + "\n" if words else ""


def _index(messages: Iterable[type[Message]]) -> str:
    rows = []
    for cls in messages:
        group = cls.layout.group
        length = f"{cls.size} + {group.entry.size}n" if group else cls.size
        sender = "server, unsequenced" if cls.sender == "server" and not cls.sequenced else cls.sender
        ours = " (**Ours**)" if _note(cls).startswith("**Ours:**") and cls.sender == "client" else ""
        rows.append((f"`{cls.code.decode()}`", _link(cls) + ours, sender, length))
    return table(("type", "message", "sender", "bytes"), rows) if rows else ""


def _layout(cls: type[Record]) -> Iterator[str]:
    code = cls.layout.code
    rows: list[tuple[object, ...]] = (
        [(0, f"type code `{code.decode()}`", f"a{len(code)}", "", "")] if code else []
    )
    defaults = {field.name: field.default for field in msgspec.structs.fields(cls)}
    for name, field_type, offset, enum in cls.layout.fields.values():
        default = defaults[name]
        unstated = default is msgspec.NODEFAULT or isinstance(field_type, Reserved)
        shown = "the group's length" if name == COUNT else "" if unstated else _value(default)
        rows.append((offset, f"`{name}`", field_type, shown, _link(enum) if enum else ""))
    yield table(("offset", "field", "type", "default", "values"), rows)
    if group := cls.layout.group:
        entry = group.entry
        yield f"Then `{group.name}`: `{COUNT}` entries of `{_title(entry)}`, {entry.size} bytes each.\n"
        yield from _layout(entry)


def _value_table(enum: type[Enum]) -> str:
    return table(("value", "name"), [(_value(member.value), member.name) for member in enum])


def _value(value: object) -> str:
    if not isinstance(value, str):
        return str(value)
    return {"": "blank", " ": "space"}.get(value, f"`{value}`")


def table(header: tuple[str, ...], rows: Iterable[tuple[object, ...]]) -> str:
    lines = ["| " + " | ".join(map(str, row)) + " |\n" for row in (header, *rows)]
    return "".join([lines[0], "|---" * len(header) + "|\n", *lines[1:]])


if __name__ == "__main__":
    print(page(), end="")
