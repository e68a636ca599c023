"""Blanks out the passwords in a request that is malformed or unknown, before anything stores or echoes it.

The gateway is given the same bytes as the journal, so a replay gives the same answer.
"""

import re
from typing import Final

from bxsim.exchange.config import Config
from bxsim.exchange.gateways.gateway import Port
from bxsim.protocol.fix.encoding import wrap
from bxsim.protocol.fix.fields import FIELDS
from bxsim.protocol.fix.parsing import parse
from bxsim.protocol.layout import DecodeError

_MASK: Final = b"*"
_FIX_HEADER: Final = frozenset([8, 9, 10, 34, 35, 49, 52, 56])
# A SoupBinTCP Login Request, with or without its length. Its password may be none of the config's.
_LOGIN: Final = re.compile(rb"(?:\0[/4])?L[ -~]{6}([ -~]{10})[ -~]{10}[ 0-9]{20}(?:[ 0-9]{5})?")


class PasswordFilter:
    def __init__(self, config: Config) -> None:
        self._passwords = {each.password.upper().encode() for each in config.logins if each.password}

    def clean(self, port: Port, requests: list[bytes]) -> list[bytes]:
        """A well-formed request is never changed: its client id may be a word that is also a password."""
        if port.is_fix:  # its session layer passes on only what is well-formed, with any password hidden
            return requests
        if port.well_formed is not None and port.well_formed(requests):
            return requests
        return [self._clean(port, each) for each in requests]

    def mask(self, data: bytes) -> bytes:
        """Blanks out the config's passwords, wherever they are."""
        masked, upper = bytearray(data), data.upper()
        for password in self._passwords:
            at = upper.find(password)
            while at >= 0:
                masked[at : at + len(password)] = _MASK * len(password)
                at = upper.find(password, at + 1)
        return bytes(masked)

    def mask_fix(self, message: bytes, every_value: bool) -> bytes:
        """Masks the fields that the dialect lacks, and on request every other field after the header."""
        every: list[tuple[int, bytes]] = []
        parse(message, None, every)
        fields = [
            (tag, value if tag in (_FIX_HEADER if every_value else FIELDS) else self.mask(value))
            for tag, value in every
        ]
        if fields == every:
            return message
        parts = (b"%d=%b\x01" % each if each[0] else each[1] + b"\x01" for each in fields[2:-1])
        return wrap(b"".join(parts))

    def _clean(self, port: Port, request: bytes) -> bytes:
        if _is_request(port, request):
            return request
        masked = bytearray(self.mask(request))
        for login in _LOGIN.finditer(request):
            masked[login.start(1) : login.end(1)] = _MASK * 10
        # The mask must not make a request of it, as it could in a block's count of quotes.
        return _MASK * len(request) if _is_request(port, bytes(masked)) else bytes(masked)


def _is_request(port: Port, request: bytes) -> bool:
    if port.well_formed is not None:
        return port.well_formed([request])
    try:
        port.decode(request)
    except DecodeError:
        return False
    return True
