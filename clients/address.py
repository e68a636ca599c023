"""Where a venue listens."""

from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Annotated, Self

import msgspec

Port = Annotated[int, msgspec.Meta(ge=1, le=65535)]


class Address(msgspec.Struct, frozen=True, kw_only=True):
    """A venue's host, ports and control token. The defaults are those of `bxsim serve`."""

    host: str = "127.0.0.1"
    otto: Port = 9100
    sqf: Port = 9101
    top: Port = 9102
    depth: Port = 9103
    http: Port = 9180
    fix: Port | None = 9104  # None if the venue has no such port
    drop: Port | None = 9105
    cti: Port | None = 9106
    top_glimpse: Port | None = 9107
    depth_glimpse: Port | None = 9108
    top_request: Port | None = None  # MoldUDP64's re-request servers, if the venue has them
    depth_request: Port | None = None
    token: str = ""

    def __repr__(self) -> str:
        fields = msgspec.structs.asdict(self).items()
        shown = (f"{name}={value!r}" for name, value in fields if name != "token" and value is not None)
        return f"Address({', '.join(shown)})"

    @classmethod
    def from_ready_file(cls, path: str | PathLike[str], host: str = "127.0.0.1") -> Self:
        """Reads what `bxsim serve --ready-file` wrote. Raises OSError or ValueError."""
        try:
            written = msgspec.json.decode(Path(path).read_bytes(), type=dict[str, object])
            # A default port here could be another venue's.
            if missing := [name for name in ("otto", "sqf", "top", "depth", "http") if name not in written]:
                raise ValueError(f"it has no {missing[0]} port")
            return cls._of(written | {"host": host})
        except (msgspec.DecodeError, ValueError) as error:
            raise ValueError(f"{path} is not a ready file: {error}") from None

    @classmethod
    def _of(cls, ready: Mapping[str, object]) -> Self:
        optional = ("fix", "drop", "cti", "top_glimpse", "depth_glimpse")
        return msgspec.convert({**dict.fromkeys(optional), **ready}, cls)
