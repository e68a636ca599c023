"""Streams, captures and hex dumps as entries."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice
from typing import Final

import msgspec

from bxsim.clients import Directory, UnknownSeries
from bxsim.exchange.gateways.ports import PORTS
from bxsim.exchange.inspection.decoding import Entry, Unreadable, decode_message, fix_series
from bxsim.protocol import fix, mold, soup
from bxsim.protocol.fix.dialect import EXCHANGE_COMP_ID
from bxsim.protocol.message import Message

_ROW: Final = 16  # bytes in a line of a dump with offsets
_FIRST_OFFSET: Final = re.compile(r"\s*(?:0x)?(?:0{4,}(?::\s|\s\s)|0{6,} [0-9a-f]{2}(?:\s|$))", re.IGNORECASE)
_LINE: Final = re.compile(r"\s*(?:0x)?([0-9a-f]{4,})(:?)\s*(.*)", re.IGNORECASE)
_PUNCTUATION: Final = re.compile(r"0x|\\x|[\s,:]", re.IGNORECASE)
_SAMPLE: Final = 200  # packets from which the protocol is told
_PACKET_NAMES: Final = {
    soup.CLIENT_HEARTBEAT: "client heartbeat",
    soup.SERVER_HEARTBEAT: "server heartbeat",
    soup.LOGOUT: "logout",
    soup.END_OF_SESSION: "end of session",
    soup.LOGIN_REJECTED: "login rejected",
    soup.DEBUG: "debug",
}


class LoginRequest(msgspec.Struct):
    """Without its password."""

    username: str
    session: str
    sequence: int


class SoupPacket(msgspec.Struct):
    kind: str
    text: str


class MoldPacket(msgspec.Struct):
    session: str
    sequence: int
    messages: int
    end_of_session: bool


# A message's bytes or anything else, with its sequence number if it has one.
Part = tuple[bytes | msgspec.Struct, int | None]


def read_hex(text: str) -> list[bytes]:
    """The bytes of each line. Raises ValueError."""
    lines = [(number, line) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    with_offsets = bool(lines and _FIRST_OFFSET.match(lines[0][1]))
    rows: list[bytes] = []
    repeats = False
    for number, line in lines:
        try:
            if not with_offsets:
                rows.append(bytes.fromhex(_PUNCTUATION.sub("", line.partition("#")[0])))
            elif line.strip() == "*":  # the last line again, up to the next offset
                repeats = True
            else:
                offset, row = _row(line)
                if repeats:
                    rows += rows[-1:] * min((offset - sum(map(len, rows))) // _ROW, 1 << 16)
                rows.append(row)
                repeats = False
        except ValueError:
            raise ValueError(f"line {number} is neither hex nor a line of xxd or hexdump -C") from None
    return [row for row in rows if row]


def dump_parts(rows: list[bytes]) -> Iterator[Part]:
    """SoupBinTCP packets, or else MoldUDP64 packets or bare messages: one in all, or one a line."""
    whole = b"".join(rows)
    if whole[:1] < b" ":  # a packet's length, where the others begin with text
        return soup_parts([whole], None)
    if whole.startswith(b"8=FIX"):
        return ((message, None) for _, message in fix.log_messages([whole]))
    parts = _unframed(whole)
    if isinstance(parts[0][0], bytes) and not _protocols(whole):
        lines = [part for row in rows for part in _unframed(row)]
        if any(not isinstance(part, bytes) or _protocols(part) for part, _ in lines):
            parts = lines
    return iter(parts)


def soup_parts(blocks: Iterable[bytes], sequence: int | None) -> Iterator[Part]:
    framer = soup.Framer()
    for packet in chain.from_iterable(map(framer.feed, blocks)):
        kind, payload = packet[:1], packet[1:]
        if kind == soup.SEQUENCED:
            yield payload, sequence
            sequence = sequence and sequence + 1
        elif kind == soup.UNSEQUENCED:
            yield payload, None
        else:
            content = _session_packet(kind, payload)
            sequence = content.sequence if isinstance(content, soup.LoginAccepted) else sequence
            yield content, None
    if framer.pending:
        yield Unreadable(f"it ends {framer.pending} bytes into a packet", ""), None


def entries(parts: Iterator[Part], port: str | None, login: str = "") -> Iterator[Entry]:
    """With no `port`, the protocol is the one that can read the most."""
    first = list(islice(parts, _SAMPLE))
    if port is None:
        fits = [name for part, _ in first if isinstance(part, bytes) for name in _protocols(part)]
        port = max(PORTS, key=fits.count)
    directory = Directory()
    for part, sequence in chain(first, parts):
        if not isinstance(part, bytes):
            login = part.username.upper() if isinstance(part, LoginRequest) else login
            yield Entry(part, login=login)
            continue
        entry = Entry(decode_message(port, part), sequence, login=login, port=port)
        with suppress(UnknownSeries, ValueError):
            if isinstance(entry.content, Message):
                directory.apply(entry.content)
            if len(directory):
                entry.series = tuple(directory.by_id(each).symbol for each in entry.instrument_ids())
        entry.series += fix_series(entry.content)
        yield entry


def log_entries(lines: Iterable[bytes], port: str) -> Iterator[Entry]:
    """The FIX messages in an engine's log, by line. The firm's CompID stands for the login."""
    for line, message in fix.log_messages(lines):
        content = decode_message(port, message)
        names = [content.get(tag) for tag in (49, 56)] if isinstance(content, fix.Message) else []
        firm = next((each for each in names if each and each != EXCHANGE_COMP_ID and each.isprintable()), "")
        yield Entry(content, line, login=firm.upper(), port=port, series=fix_series(content))


def _row(line: str) -> tuple[int, bytes]:
    found = _LINE.fullmatch(line)
    if found is None:
        raise ValueError
    offset, colon, rest = found.groups()
    digits = re.split(r"\s\s" if colon else r"\s\s\s|[|>]", rest)[0]  # the text column follows
    return int(offset, 16), bytes.fromhex(digits if colon else "".join(digits.split()[:_ROW]))


def _unframed(data: bytes) -> list[Part]:
    try:
        packet = mold.Downstream.decode(data)
    except mold.DecodeError:
        return [(data, None)]
    head = MoldPacket(packet.session, packet.sequence, len(packet.messages), packet.end_of_session)
    return [(head, None), *((each, number) for number, each in enumerate(packet.messages, packet.sequence))]


def _protocols(data: bytes) -> list[str]:
    is_fix = data.startswith((b"8=FIX", b"35="))
    names = [name for name, port in PORTS.items() if port.is_fix == is_fix]
    return [name for name in names if not isinstance(decode_message(name, data), Unreadable)]


def _session_packet(kind: bytes, payload: bytes) -> msgspec.Struct:
    try:
        if kind == soup.LOGIN_REQUEST:
            request = soup.LoginRequest.decode(payload)
            return LoginRequest(request.username, request.session, request.sequence)
        if kind == soup.LOGIN_ACCEPTED:
            return soup.LoginAccepted.decode(payload)
    except soup.DecodeError as error:
        return Unreadable(str(error), "")  # its bytes may hold a password
    if kind in _PACKET_NAMES:
        return SoupPacket(_PACKET_NAMES[kind], payload.decode("latin-1"))
    return Unreadable(f"unknown SoupBinTCP packet type {kind.decode('latin-1')!a}", payload.hex())
