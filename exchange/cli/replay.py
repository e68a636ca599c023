"""What `bxsim replay` does."""

from pathlib import Path

from bxsim.exchange.cli.progress import showing_progress
from bxsim.exchange.cli.usage import fail
from bxsim.exchange.gateways.ports import port_of
from bxsim.exchange.inspection.decoding import Entry, decode_message, record_entries
from bxsim.exchange.storage.folder import journal_path, sessions, stream_path
from bxsim.exchange.storage.journal import DataError
from bxsim.exchange.storage.replay import Difference, Divergence, Replay, first_difference
from bxsim.exchange.storage.stream import LONGEST_PACKET

_MOST_REQUESTS = 5  # shown of the input that caused a difference


def session_folders(folder: Path) -> list[Path]:
    """A data folder's sessions, or the one that is named."""
    try:
        found = [folder] if journal_path(folder).is_file() else sessions(folder)
    except OSError as error:
        fail(f"{folder} cannot be read as a data folder: {error.strerror}")
    return found or fail(f"{folder} holds no session: give the folder of `bxsim serve --data`")


def check(folder: Path) -> int:
    """The exit status."""
    same = True
    for session in session_folders(folder):
        try:
            with showing_progress(f"replaying {session.name}") as progress:
                replay = Replay(session)
                try:
                    replay.run(progress)
                    lines = _sameness(replay)
                    same &= not replay.surplus()
                except Divergence as divergence:
                    lines = _difference(session, first_difference(session, divergence, progress))
                    same = False
        except (DataError, OSError) as error:
            lines, same = [str(error)], False
        print(f"{session.name}: " + "\n  ".join(lines), flush=True)
    return 0 if same else 1


def _sameness(replay: Replay) -> list[str]:
    streams = replay.streams.values()
    messages, compared = sum(each.count for each in streams), sum(each.stored for each in streams)
    lines = [f"identical: {replay.inputs:,} inputs, {messages:,} messages, {compared:,} bytes compared"]
    if unstored := sum(len(each.tail) for each in streams):
        lines.append(f"{unstored:,} more bytes are not in the streams' files, and so were not compared")
    if replay.torn():
        lines.append(f"the journal's last record, at byte {replay.reader.length}, is torn")
    if surplus := replay.surplus():
        lines[0] = lines[0].replace("identical", "identical only as far as the journal goes")
        lines += [f"{name} has {size:,} more bytes than it gives" for name, size in surplus.items()]
    return lines


def _difference(session: Path, difference: Difference) -> list[str]:
    path = stream_path(session, difference.stream)
    with path.open("rb") as file:
        file.seek(difference.message_offset)
        sent = file.read(LONGEST_PACKET)
    sent = sent[: 2 + int.from_bytes(sent[:2])]
    lines = [f"{path.name} differs at byte {difference.offset}, in message {difference.sequence}"]
    for label, packet in (("sent", sent), ("replayed", difference.packet)):
        content = decode_message(port_of(difference.stream), packet[3:])
        lines.append(f"{label:<9} {Entry(content).text() if packet else 'nothing: the journal has ended'}")
    if difference.packet:
        at = difference.offset - difference.message_offset
        lines[0] += f": {sent[at : at + 1].hex()} was sent, and the replay gives {difference.packet[at]:02x}"
    if difference.cause is not None:
        causes = record_entries(difference.cause, difference.inputs)
        lines += [f"input     {each.text()}" for each in causes[:_MOST_REQUESTS]]
        if len(causes) > _MOST_REQUESTS:
            lines.append(f"          and {len(causes) - _MOST_REQUESTS:,} more requests")
    return lines
