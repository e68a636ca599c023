"""A login's used client ids must be known all day. Beyond the latest, they are kept on disk."""

import os
import secrets
import tempfile
import weakref
from itertools import islice
from typing import Final

from msgspec import Struct

from bxsim.exchange.day.inputs import Input, Requests
from bxsim.exchange.gateways.venue import Venue

RECENT: Final = 250_000  # of one login, besides those of open orders

_BATCH: Final = 2048
_PAGE: Final = 4096
_SLOT: Final = 21  # an id and then newlines. No id holds one, so a search can match only a whole slot
_SLOTS: Final = _PAGE // _SLOT
_FIRST_TABLE: Final = 4096  # pages
_GROWTH: Final = 8
_FILTER: Final = 1 << 22  # bytes
_PRIME: Final = (1 << 127) - 1


class OldIdsRecord(Struct):
    key: bytes
    filter: bytes
    tables: list[bytes]
    pages: list[bytes]  # the slots that are taken, of each page of each table


class OldIds:
    """Hash tables of pages, in a file that has no name. An id whose page is full goes to the next table."""

    def __init__(self) -> None:
        self._key = 1 + secrets.randbelow(_PRIME - 1)  # so that no client can aim its ids at one page
        self._file: int | None = None
        self._tables: list[bytearray] = []  # how many slots of each page are taken
        self._filter = bytearray(_FILTER)  # a bit for each hash, which spares most new ids a read

    def __contains__(self, client_id: object) -> bool:
        if self._file is None or not isinstance(client_id, bytes):
            return False
        code, first = self._hash(client_id), 0
        if not self._filter[(code >> 32) % _FILTER] & 1 << (code >> 64 & 7):
            return False
        for table in self._tables:
            page = code % len(table)
            if client_id.ljust(_SLOT, b"\n") in os.pread(
                self._file, table[page] * _SLOT, (first + page) * _PAGE
            ):
                return True
            if table[page] < _SLOTS:
                break
            first += len(table)
        return False

    def add(self, client_id: bytes) -> None:
        """Raises OSError, and is then as it was."""
        code, first = self._hash(client_id), 0
        for table in self._tables:
            if table[code % len(table)] < _SLOTS:
                break
            first += len(table)
        else:
            table = bytearray(_FIRST_TABLE * _GROWTH ** len(self._tables))
            self._tables.append(table)
        page = code % len(table)
        self._write(client_id.ljust(_SLOT, b"\n"), (first + page) * _PAGE + table[page] * _SLOT)
        table[page] += 1
        self._filter[(code >> 32) % _FILTER] |= 1 << (code >> 64 & 7)

    def save(self) -> OldIdsRecord:
        file, taken = self._file or 0, enumerate(b"".join(self._tables))
        pages = [os.pread(file, slots * _SLOT, page * _PAGE) if slots else b"" for page, slots in taken]
        return OldIdsRecord(
            self._key.to_bytes(16), bytes(self._filter), list(map(bytes, self._tables)), pages
        )

    def restore(self, record: OldIdsRecord) -> None:
        self._key, self._filter = int.from_bytes(record.key), bytearray(record.filter)
        self._tables = list(map(bytearray, record.tables))
        for page, slots in enumerate(record.pages):
            if slots:
                self._write(slots, page * _PAGE)

    def _hash(self, client_id: bytes) -> int:
        return int.from_bytes(client_id) * self._key % _PRIME

    def _write(self, slots: bytes, offset: int) -> None:
        if self._file is None:
            with tempfile.TemporaryFile() as file:
                self._file = os.dup(file.fileno())
            weakref.finalize(self, os.close, self._file)
        if os.pwrite(self._file, slots, offset) < len(slots):
            raise OSError("the temporary folder is full")


def retire_ids(venue: Venue, sequenced: Input) -> None:
    """Moves some of the sender's oldest ids out of memory, if it has too many. No reply depends on it."""
    if not isinstance(sequenced, Requests):
        return
    account = venue.logins[sequenced.login].accounts[sequenced.port]
    ids = account.ids
    if len(ids) <= RECENT + len(venue.tickets):
        return
    old_ids = account.old_ids if isinstance(account.old_ids, OldIds) else OldIds()
    account.old_ids = old_ids
    for client_id in list(islice(ids, _BATCH)):
        if ids[client_id] in venue.tickets:
            ids[client_id] = ids.pop(client_id)  # to the back of the line
            continue
        try:
            old_ids.add(client_id)
        except OSError:  # they stay in memory
            return
        del ids[client_id]
