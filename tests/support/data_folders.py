"""Looking into a data folder, and damaging it."""

from bxsim.exchange.storage.folder import sessions
from bxsim.protocol import soup


def contents(folder, pattern="*"):
    files = (path for path in folder.rglob(pattern) if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in files}


def latest(data, name="journal"):
    return sessions(data)[-1] / name


def packets_in(path):
    return soup.Framer().feed(path.read_bytes())


def flip(path, offset):
    content = bytearray(path.read_bytes())
    content[offset] ^= 1
    path.write_bytes(content)


async def whole_stream(venue, port, username="BROKER"):
    """Its packets, as a connection that starts at 1 gets them."""
    end = (await venue.connect(port, username)).sequence
    wire = await venue.connect(port, username, sequence=1)
    return [await wire.packet() for _ in range(end - 1)]


def as_far_as(found, stored):
    """An answer without the fields that it has gained since."""
    if isinstance(found, dict) and isinstance(stored, dict):
        return {name: as_far_as(value, stored[name]) for name, value in found.items() if name in stored}
    if isinstance(found, list) and isinstance(stored, list) and len(found) == len(stored):
        return [as_far_as(*pair) for pair in zip(found, stored, strict=True)]
    return found
