"""Gives every input its place and its time, fires what the clock makes due, and rolls the day over."""

import asyncio
import errno
import gc
import secrets
from collections.abc import Callable
from contextlib import suppress
from typing import Final

import structlog

from bxsim.exchange.config import Config
from bxsim.exchange.config.listing import listing_warnings
from bxsim.exchange.day import inputs, rollover
from bxsim.exchange.day.inputs import Input
from bxsim.exchange.day.schedule import NEVER
from bxsim.exchange.day.start import DayStart
from bxsim.exchange.day.times import HOUR, MINUTE, SECOND, eastern, midnight, since_midnight
from bxsim.exchange.day.trading_day import OPENING, TradingDay
from bxsim.exchange.listing import calendar
from bxsim.exchange.runtime.class_tasks import ClassTasks
from bxsim.exchange.runtime.clock import Clock
from bxsim.exchange.runtime.latency import Latency
from bxsim.exchange.runtime.playback import Playback
from bxsim.exchange.storage.folder import DataFolder, journal_path, sessions
from bxsim.exchange.storage.recovery import recover
from bxsim.exchange.storage.replay import Progress
from bxsim.exchange.storage.session import Files, Session

_EVENING: Final = MINUTE  # how long the running clock stays after the close
_TURNS_BETWEEN_DAYS: Final = 16  # of the event loop: enough to accept a connection and answer it

log = structlog.get_logger()


class Sequencer:
    def __init__(
        self,
        config: Config,
        builtin: bool,
        clock: Clock,
        folder: DataFolder,
        progress: Progress | None = None,
    ) -> None:
        self.config = config
        self.clock = clock
        self.disk_error: str | None = None  # while it is set, no input is taken and nothing is sent
        self.advancing: asyncio.Event | None = None  # during an advance; it is set at the end
        self.on_session_end: list[Callable[[], None]] = []
        self.on_session_start: list[Callable[[], None]] = []
        self.handling = Latency()
        self.playback = Playback(config, clock.kind)
        self.builtin = builtin
        self._folder = folder
        self._loop = asyncio.get_running_loop()
        self._callback: asyncio.TimerHandle | None = None
        self._callback_due = NEVER
        self._nightfall = NEVER
        self._closed = False

        earlier = sessions(folder.path)
        if earlier:
            session = recover(earlier[-1], config, builtin, progress)
            clock.set(session.day.instant())
            if session.began_from_new_state:  # the day that it was made from is all cycles
                gc.collect()
        else:
            # By chance, so that a client of an earlier server cannot take this session for its own.
            start = self._fresh_start(1 if clock.kind == "manual" else 2 + secrets.randbelow(9998))
            for warning in listing_warnings(config, start.date):
                log.warning(warning)
            session = self._create(start)
        self._adopt(session)
        self._disconnect_all()
        folder.prune(config.storage.keep_days)
        self.publish()

    def time(self) -> int:
        """Nanoseconds since the session's midnight. It never goes back, and is 0 the evening before."""
        return max(self.clock.now() - self.day.midnight, self.day.venue.now)

    def takes_input(self) -> bool:
        return self.disk_error is None and self.advancing is None

    async def wait_for_advance(self) -> None:
        """So that no call sees or changes a day that an advance is passing through."""
        while self.advancing is not None:
            await self.advancing.wait()

    def submit(self, session: Session, request: Input) -> str | None:
        """A client's input, for the class tasks. Returns the client's protocol fault, if it made one."""
        time = self.time()
        if time >= self.day.schedule.next_due:
            self.publish()
            time = self.time()
        if session is not self.session or self._closed:  # its End of Session is on the way
            return None
        self.handling.begin()
        fault = session.sequence(time, request)
        self._tasks.wake()
        return fault

    def act(self, *actions: Input) -> None:
        """Staff's inputs. It returns when their effects have been published."""
        for action in actions:
            self.session.sequence(self.time(), action)
        self.publish()

    async def advance_to(self, instant: int) -> None:
        """Moves the manual clock, through everything that is due on the way.

        The loop runs only between sessions, when no client is logged in. Nothing is read from clients until
        the end, so the result does not depend on how long it takes.
        """
        self.day.settle()
        self.advancing = done = asyncio.Event()
        try:
            while (night := self.day.midnight + 24 * HOUR) < instant and not self._closed:
                self.clock.set(night)
                self.publish()
                if self.disk_error is not None:
                    break
                for _ in range(_TURNS_BETWEEN_DAYS):
                    await asyncio.sleep(0)
        finally:
            self.advancing = None
            done.set()
        self.clock.set(instant)
        self.publish()
        if not self.day.over:  # as it is only while a full disk holds back the next one
            self.act(inputs.ClockMoved(instant))

    def reset(self) -> None:
        self.publish()
        now = self.clock.now()
        try:
            self._start_afresh(self._fresh_start(self.day.start.number + 1))
        except OSError as error:
            self.clock.set(now)
            self._disk_failed(error)
            raise
        self.publish()

    def publish(self) -> None:
        """Publishes every input so far, and all that is due by now, and sends it."""
        if self._closed:
            return
        self.day.settle()
        try:
            if self.disk_error is not None:
                self.session.store()
            self._catch_up()
            self.session.flush()
        except OSError as error:
            self._disk_failed(error)
            return
        self.handling.end()
        if self.disk_error is not None:
            log.warning("the data folder can be written again")
            self.disk_error = None
        self._call_back_when_due()

    def store(self) -> None:
        """Closes the streams' files, or tries again after a disk error. Called about once a second."""
        if self.clock.kind == "wall":  # the machine may have slept, or had its clock corrected
            self.clock.set(self.clock.now())
        self.publish()
        try:
            self.session.store()
        except OSError as error:
            self._disk_failed(error)

    def close(self) -> None:
        self.publish()
        self._closed = True
        if self._callback is not None:
            self._callback.cancel()
        self._tasks.stop()
        self.playback.close()
        try:
            self._disconnect_all()
            now = self.clock.now()
            self.session.sequence(self.time(), inputs.ClockMoved(now))
            self.session.stop()
        except OSError as error:
            log.error("the stop could not be recorded: the next start is as after a crash", cause=str(error))
        self.session.close()

    def _disconnect_all(self) -> None:
        """A stop or a crash has cut every connection."""
        for cut in list(self.day.connections.values()):
            self.session.sequence(
                self.day.venue.now, inputs.Disconnected(cut.login, cut.port, cut.connection)
            )

    def _catch_up(self) -> None:
        now, rolled_over = self.clock.now(), False
        while True:
            day = self.day
            if day.over:
                if rolled_over:  # the day before is all cycles, and many more may follow
                    gc.collect()
                rolled_over = True
                self._change_session(rollover.next_day(day, self.builtin, day.midnight + day.venue.now))
            elif self.playback.play(self.session, now):
                continue
            elif day.schedule.next_due <= max(now - day.midnight, day.venue.now):
                self.session.sequence(max(day.schedule.next_due, day.venue.now), day.schedule.first())
                day.settle()
            elif self.clock.kind == "running" and not 0 <= now - day.midnight < self._nightfall:
                date = day.start.date if now < day.midnight else calendar.next_business_day(day.start.date)
                now = midnight(date) + min(since_midnight(self.config.venue.start), OPENING)
                self.clock.set(now)
            else:
                return

    def _call_back_when_due(self) -> None:
        due = min(self.day.schedule.next_due, self._nightfall, self.playback.next_due)
        if due == self._callback_due or self.clock.kind == "manual":
            return
        if self._callback is not None:
            self._callback.cancel()
        self._callback_due = due
        delay = (self.day.midnight + due - self.clock.now()) / SECOND
        self._callback = self._loop.call_later(max(delay, 0.001), self._called_back)

    def _called_back(self) -> None:
        self._callback_due = NEVER
        self.publish()

    def _disk_failed(self, error: OSError) -> None:
        if self.disk_error is None:
            log.error("the data folder cannot be written: taking no input until it can", cause=str(error))
        self.disk_error = error.strerror or str(error)

    def _fresh_start(self, number: int) -> DayStart:
        venue = self.config.venue
        date = venue.date
        if date is None or self.clock.kind == "wall":
            date = calendar.business_day_on_or_after(eastern(Clock("wall").now()).date())
        self.clock.set(midnight(date) + since_midnight(venue.start))
        return rollover.first_day(self.config, self.builtin, number, date, self.clock.now())

    def _create(self, start: DayStart) -> Session:
        sync = self.config.storage.sync
        folder = self._folder.create(start, sync)
        day = TradingDay(start)
        return Session(day, Files(folder, day), journal_path(folder).stat().st_size, sync)

    def _adopt(self, session: Session) -> None:
        self.session = session
        self.day = day = session.day
        day.books_in_use.most = self.config.limits.unpacked_books
        self._tasks = ClassTasks(day, self.publish)
        self._callback_due = NEVER
        if self.clock.kind == "running":
            began = min(max(day.start.instant - day.midnight, 0), 24 * 60 * MINUTE)
            self._nightfall = max(day.last_close(), began) + _EVENING

    def _start_afresh(self, start: DayStart) -> None:
        """A reset carries nothing over, so it does not wait for inputs that were never answered."""
        with suppress(OSError):
            self.session.store()
        try:
            new = self._create(start)
        except OSError as error:
            if error.errno not in (errno.ENOSPC, errno.EDQUOT):
                raise
            self._folder.prune(max(self.config.storage.keep_days - 1, 1))  # as it would just afterwards
            new = self._create(start)
        self._go_on_in(new)

    def _change_session(self, start: DayStart) -> None:
        self.session.store()
        self._go_on_in(self._create(start))

    def _go_on_in(self, new: Session) -> None:
        for tell in self.on_session_end:
            tell()
        self._tasks.stop()
        self.session.close()
        self._adopt(new)
        self._folder.prune(self.config.storage.keep_days)
        log.info("session started", session=new.name, date=str(new.day.start.date))
        for tell in self.on_session_start:
            tell()
