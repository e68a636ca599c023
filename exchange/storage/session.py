"""A trading day with its files: inputs go to the journal, and only then do their packets go out."""

import os
from pathlib import Path

from bxsim.exchange.day.inputs import Input
from bxsim.exchange.day.trading_day import TradingDay
from bxsim.exchange.day.used_ids import retire_ids
from bxsim.exchange.storage.folder import journal_path, stream_path
from bxsim.exchange.storage.journal import Journal
from bxsim.exchange.storage.stream import TAIL, Stream


def streams_of(day: TradingDay, folder: Path, sync: bool) -> dict[str, Stream]:
    return {name: Stream(stream_path(folder, name), sync) for name in day.venue.outlets}


class Session:
    def __init__(
        self, day: TradingDay, folder: Path, streams: dict[str, Stream], journal_length: int, sync: bool
    ) -> None:
        self.day = day
        self.name = day.start.session
        self.folder = folder
        self.streams = streams
        for stream in streams.values():
            stream.recovered = stream.count
            if stream.path.exists():  # what a torn record caused goes with it
                os.truncate(stream.path, stream.stored)
        self.journal = Journal(journal_path(folder), journal_length, sync)

    def sequence(self, time: int, sequenced: Input) -> str | None:
        venue = self.day.venue
        self.journal.append(time, sequenced, bool(venue.jobs))
        fault = self.day.apply(time, sequenced)
        retire_ids(venue, sequenced)
        return fault

    def flush(self) -> None:
        """Sends what has been published. On an OSError nothing unrecorded has left; try again."""
        self.journal.write()
        filled = self.day.venue.filled
        while filled:
            outlet = filled.pop()
            stream = self.streams[outlet.name]
            stream.collect(outlet)
            for reader in stream.readers:
                reader.pump()
            if len(stream.tail) > TAIL:
                stream.store()

    def store(self) -> None:
        """Brings every file up to date."""
        self.flush()
        for stream in self.streams.values():
            stream.store()

    def close(self) -> None:
        self.journal.close()
