"""What `bxsim replay` does."""

from pathlib import Path

from bxsim.exchange.cli.progress import showing_progress
from bxsim.exchange.cli.usage import fail
from bxsim.exchange.day.start import release
from bxsim.exchange.gateways.ports import PORTS, port_of
from bxsim.exchange.inspection.decoding import Entry, decode_message, record_entries
from bxsim.exchange.storage.append_file import blocks_of
from bxsim.exchange.storage.folder import journal_path, sessions, stream_path
from bxsim.exchange.storage.integrity import extent_of
from bxsim.exchange.storage.journal import DataError
from bxsim.exchange.storage.reconstruction.evidence import Evidence
from bxsim.exchange.storage.replay import (
    Difference,
    Divergence,
    Progress,
    Replay,
    Stretch,
    first_difference,
    stretches,
)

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
                identical, lines = _check_session(session, progress)
        except (DataError, OSError) as error:
            identical, lines = False, [str(error)]
        same &= identical
        print(f"{session.name}: " + "\n  ".join(lines), flush=True)
    return 0 if same else 1


def _check_session(session: Path, progress: Progress) -> tuple[bool, list[str]]:
    differences: list[str] = []
    inputs = compared = unstored = 0
    for stretch in stretches(session):
        replay = Replay(stretch)
        before = sum(each.file.written for each in replay.streams.values())
        try:
            replay.run(progress)
            inputs, unstored = inputs + replay.inputs, unstored + replay.unstored()
            compared += sum(each.file.written for each in replay.streams.values()) - before
            if stretch.until is not None and not unstored:
                stretch.until.check(session)
        except Divergence as divergence:
            found = first_difference(stretch, divergence, progress) if divergence.offsets else None
            differences += [str(divergence)] if found is None else _difference(session, found)
            differences.append(_cause(stretch, progress))
        else:
            if differences and replay.inputs:
                differences.append(f"the {replay.inputs:,} inputs after the next checkpoint are identical")
    if differences:
        return False, differences
    return not replay.surplus(), _sameness(replay, inputs, compared, unstored)


def _cause(stretch: Stretch, progress: Progress) -> str:
    try:
        extent = extent_of(stretch)
        if not extent.checksummed:
            Evidence(stretch, extent, progress)
    except DataError as error:
        return f"cause     damage: {error}"
    this = "another build of that version" if extent.release == release() else f"bxsim {release()}"
    intact = f"the files are as bxsim {extent.release} wrote them"
    return f"cause     another release's rules: {intact}, and this is {this}"


def _sameness(replay: Replay, inputs: int, compared: int, unstored: int) -> list[str]:
    messages = sum(each.count for each in replay.streams.values())
    lines = [f"identical: {inputs:,} inputs, {messages:,} messages, {compared:,} bytes compared"]
    if unstored:
        lines.append(f"{unstored:,} more bytes are not in the streams' files, and so were not compared")
    if replay.torn():
        lines.append(f"the journal's last record, at byte {replay.reader.length}, is torn")
    if surplus := replay.surplus():
        lines[0] = lines[0].replace("identical", "identical only as far as the journal goes")
        lines += [f"{name} has {size:,} more bytes than it gives" for name, size in surplus.items()]
    return lines


def _difference(session: Path, difference: Difference) -> list[str]:
    path = stream_path(session, difference.stream)
    longest = PORTS[port_of(difference.stream)].longest_packet
    sent = b"".join(blocks_of(path, difference.message_offset, difference.message_offset + longest))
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
