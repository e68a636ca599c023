"""Feeds the sequencer the away markets: the config's quotes as a session begins, and a recording's rows."""

import time
from collections.abc import Iterator
from pathlib import Path
from typing import Final

import structlog
from msgspec.structs import replace

from bxsim.exchange.config import Config, ConfigError
from bxsim.exchange.config.errors import show
from bxsim.exchange.day import inputs
from bxsim.exchange.day.listing_decisions import TooManySeries, after_a_move
from bxsim.exchange.day.schedule import NEVER
from bxsim.exchange.day.trading_day import TradingDay
from bxsim.exchange.gateways.codes import cents
from bxsim.exchange.gateways.products import Product
from bxsim.exchange.market_files.fields import Unusable
from bxsim.exchange.market_files.recording import DAY, SECOND, Moment, Priced, Quoted, Recording, Untimed
from bxsim.exchange.runtime.clock import ClockKind
from bxsim.exchange.storage.session import Session

_TURN: Final = 0.002  # seconds for which a moving clock's playback may keep clients waiting
_GROUP: Final = 50  # rows of one moment under one mark in the journal
_FLUSH_EVERY: Final = 2000  # rows, so that one long advance of the manual clock takes no more memory

log = structlog.get_logger()


class Playback:
    """How far it has come is a journalled input, so after a restart it goes on from there."""

    def __init__(self, config: Config, clock: ClockKind) -> None:
        self.settings = config.playback
        self.next_due = NEVER  # the next row's time in the session
        self.left_out: dict[str, list[int]] = {}  # by reason: how many rows, and the first one's line
        self.error: str | None = None  # what ended it early
        self._clock = clock
        self._session: Session | None = None
        self._recording: Recording | None = None
        self._rows: Iterator[Moment | Untimed] = iter(())
        self._next: Moment | None = None
        self._read = 0  # rows before the next
        self._latest = 0
        self._turn = (0, 0.0)  # its instant, and when it must end

    def play(self, session: Session, instant: int) -> bool:
        """Sequences the rows of one moment, if they are due by `instant` and before all that is scheduled."""
        day = session.day
        now = instant - day.midnight
        if session is not self._session:
            self._session = session
            self._begin(session, now)
        if self.next_due > now or self.next_due >= day.schedule.next_due or not self._has_time(instant):
            return False
        due, before = self.next_due, self._read
        rows: list[Moment] = []
        while self._next is not None and self.next_due <= due and len(rows) < _GROUP:
            rows.append(self._next)
            self._read += 1
            self._look_ahead(day)
        at = max(due, day.venue.now)
        # The mark goes first: a crash may then lose the rest of a group, but never plays a row twice.
        session.sequence(at, replace(day.played, rows=self._read))
        for row in rows:
            for change in row.changes:
                try:
                    for each in _inputs(day, change):
                        session.sequence(at, each)
                except Unusable as fault:
                    self._leave_out(fault, row.line)
        day.settle()
        if self._next is None and self.error is None:
            left_out = sum(count for count, _ in self.left_out.values())
            log.info("the recording has ended", rows=self._read, left_out=left_out)
        if before // _FLUSH_EVERY < self._read // _FLUSH_EVERY:
            session.flush()
        return True

    def again(self, session: Session, now: int) -> None:
        """From the first row, which is due `now`."""
        self._open(session, now, anew=True, first_row_now=True)

    def close(self) -> None:
        if self._recording is not None:
            self._recording.close()

    def _begin(self, session: Session, now: int) -> None:
        day = session.day
        # A changed config may have added classes since the session began.
        done = day.played.classes if day.played.session == session.name else 0
        if quotes := list(_first_quotes(day, day.venue.products[done:])):
            for each in quotes:
                session.sequence(day.venue.now, each)
            session.sequence(
                day.venue.now, replace(day.played, session=session.name, classes=len(day.venue.products))
            )
            day.settle()
        if self._recording is not None and (day.played.recording, day.played.rows) == (
            self._recording.identity,
            self._read,
        ):
            self._set_due(day)  # it goes on from the day before
        else:
            at = self.settings.at or ("start" if self._clock == "wall" else "recorded")
            self._open(session, now, anew=False, first_row_now=at == "start")

    def _open(self, session: Session, now: int, anew: bool, first_row_now: bool) -> None:
        day, played = session.day, session.day.played
        self.close()
        self._recording, self._next, self.next_due, self.error, self.left_out = None, None, NEVER, None, {}
        if self.settings.file is None:
            return
        try:
            self._recording = recording = Recording(Path(self.settings.file), self.settings.date_order)
            anew = anew or played.recording != recording.identity
            self._read, self._latest = 0 if anew else played.rows, 0
            recording.skip(self._read)
        except ConfigError as error:
            self._fail(error)
            return
        self._rows = iter(recording)
        self._look_ahead(day)
        if anew and self._next is not None:
            first = self._latest
            shift = _midnight(day) + (now - first if first_row_now else -(first // DAY * DAY))
            days, rest = divmod(shift, DAY)
            played = replace(played, recording=recording.identity, rows=0, days_later=days, time_later=rest)
            session.sequence(day.venue.now, played)
            self._set_due(day)

    def _look_ahead(self, day: TradingDay) -> None:
        """To the next row that has a time."""
        self._next = None
        try:
            for row in self._rows:
                if isinstance(row, Untimed):
                    self._leave_out(row.fault, row.line)
                elif row.time < self._latest - SECOND:  # less is only a recorder's jitter
                    self._leave_out(Unusable("that are over a second earlier than a row above"), row.line)
                else:
                    self._next, self._latest = row, max(row.time, self._latest)
                    break
                self._read += 1
        except ConfigError as error:
            self._fail(error)
        self._set_due(day)

    def _set_due(self, day: TradingDay) -> None:
        shift = day.played.days_later * DAY + day.played.time_later
        self.next_due = NEVER if self._next is None else min(self._latest + shift - _midnight(day), NEVER)

    def _has_time(self, instant: int) -> bool:
        """Under a clock that moves, a burst that cannot be played as fast as it was recorded runs late."""
        if self._turn[0] != instant:
            self._turn = instant, time.monotonic() + _TURN
        return self._clock == "manual" or time.monotonic() < self._turn[1]

    def _leave_out(self, fault: Unusable, line: int) -> None:
        tally = self.left_out.setdefault(fault.reason, [0, line])
        tally[0] += 1
        if tally[0] == 1:
            value = f" ({show(fault.value)})" if fault.value else ""
            log.warning(f"the recording's rows {fault.reason} are left out", first=f"line {line}{value}")

    def _fail(self, error: ConfigError) -> None:
        self.error = str(error)
        log.error("the recording cannot be played any further", cause=self.error)


def _midnight(day: TradingDay) -> int:
    """On the scale of a recording's times."""
    return day.start.date.toordinal() * DAY


def _first_quotes(day: TradingDay, products: list[Product]) -> Iterator[inputs.AwayQuoted]:
    """They suit only the config's price, so a later day has them only if the underlying is still there."""
    venue = day.venue
    for product in products:
        if product.config.quotes and day.listing.of(product).price == cents(product.config.price):
            for each in product.config.quotes:
                instrument = venue.instrument_named(each.series)
                if instrument and instrument.instrument_id in venue.instruments and (each.bid or each.ask):
                    bid, ask = (cents(price) if price else 0 for price in (each.bid, each.ask))
                    market = day.start.config.away_markets[0].name
                    yield inputs.AwayQuoted(
                        market, instrument.instrument_id, bid, each.bid_size, ask, each.ask_size
                    )


def _inputs(day: TradingDay, change: Priced | Quoted | Unusable) -> list[inputs.Input]:
    if isinstance(change, Unusable):
        raise change
    return _moved(day, change) if isinstance(change, Priced) else [_quoted(day, change)]


def _quoted(day: TradingDay, quote: Quoted) -> inputs.AwayQuoted:
    instrument = day.venue.find_instrument(quote.series)
    if instrument is None or instrument.instrument_id not in day.venue.instruments:
        raise Unusable("of a series that is not listed", str(quote.series))
    names = (each.name for each in day.start.config.away_markets)
    market = next((name for name in names if quote.market.upper() in ("", name.upper())), None)
    if market is None:
        raise Unusable("of a market that is not under [[away_markets]]", quote.market)
    (bid, bid_size), (ask, ask_size) = quote.bid, quote.ask
    prices = [cents(each) if each else 0 for each in (bid, ask)]
    return inputs.AwayQuoted(market, instrument.instrument_id, prices[0], bid_size, prices[1], ask_size)


def _moved(day: TradingDay, move: Priced) -> list[inputs.Input]:
    venue = day.venue
    product = venue.product_named.get(move.name) or venue.product_on.get(move.name)
    product = product or next((each for each in venue.products if move.name in each.config.other_roots), None)
    if product is None:
        raise Unusable("of an underlying that has no class", move.name)
    price, bid, ask = (cents(each) if each else 0 for each in (move.price, move.bid, move.ask))
    record = day.listing.of(product)
    if (price, bid, ask) == (record.price, record.bid, record.ask):
        return []
    day.settle()
    try:
        return [inputs.UnderlyingMoved(product.symbol, price, bid, ask), *after_a_move(day, product, price)]
    except TooManySeries:
        raise Unusable("with a price that would list too many series", str(move.price)) from None
