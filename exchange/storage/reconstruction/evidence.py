"""All that the streams and the journal say about a session, gathered in one reading of each."""

from collections import deque
from collections.abc import Callable, Iterator
from itertools import chain
from typing import Final

from bxsim.exchange.day import checkpointing, inputs
from bxsim.exchange.day.inputs import Input
from bxsim.exchange.day.schedule import NEVER
from bxsim.exchange.day.trade_log import TradeLog
from bxsim.exchange.gateways.codes import FRAME
from bxsim.exchange.gateways.executions import Execution
from bxsim.exchange.gateways.outlet import Outlet
from bxsim.exchange.gateways.ports import PORTS, port_of
from bxsim.exchange.gateways.sent_reports import SentMarket
from bxsim.exchange.storage.append_file import blocks_of
from bxsim.exchange.storage.checkpoint_file import FileRecord
from bxsim.exchange.storage.folder import file_path
from bxsim.exchange.storage.integrity import Extent
from bxsim.exchange.storage.journal import DataError, Resumed, Written
from bxsim.exchange.storage.reconstruction import rerun
from bxsim.exchange.storage.reconstruction.history import History, Inconsistent, Name
from bxsim.exchange.storage.reconstruction.logs import Cross, sent_crosses
from bxsim.exchange.storage.reconstruction.quotes import Place, QuoteFollower
from bxsim.exchange.storage.reconstruction.rerun import Step
from bxsim.exchange.storage.replay import Progress, Stretch, take_packets
from bxsim.exchange.storage.session import Files
from bxsim.protocol import soup
from bxsim.protocol.framing import Framer

_LATEST: Final = 50_000  # packets of each stream, among which the last input that it shows is looked for


class Evidence:
    """Raises DataError if the streams contradict themselves or the journal."""

    def __init__(self, stretch: Stretch, extent: Extent, progress: Progress | None) -> None:
        self._stretch, self._extent, self._progress = stretch, extent, progress
        self.day = day = stretch.day(stretch.reader())  # under the present rules
        take_packets(day)
        self.since = checkpointing.save(day, packed=False)
        self.first_cross_id = day.publisher.trade_log.last_cross_id + 1
        self.sent, self.ours, self.market = History(self.since), History(self.since), SentMarket()
        self.files = Files(stretch.folder, day)
        self.journal_length = 0
        self.later: list[Step] = []  # the inputs that the streams do not show
        self.busted = set(self.since.busted)
        self.adjusted_after: list[int] = []  # the last cross before each corporate action
        self.places: dict[Name, Place] = {}  # of open orders, by the id that gave them their priority
        self.routings: dict[Name, bytes] = {}  # by their first id

        latest = {name: self._read_stream(name) for name in day.venue.outlets}
        self.stored_trades = TradeLog()
        self.crosses = self._read_crosses()
        self.followers = [
            QuoteFollower(product.symbol, day.state_of(product), record, self.is_quote)
            for product, record in zip(day.venue.products, self.since.products, strict=True)
        ]
        self._unfollowed = deque(cross for cross in self.crosses if cross)
        self._followed_to = self.first_cross_id - 1
        self._run(self._cut(latest))

    def is_quote(self, execution: Execution) -> bool:
        return (
            not execution.order_id
            and execution.capacity == b"M"
            and execution.match_id not in self.sent.sweeps
        )

    def _read_stream(self, name: str) -> list[bytes]:
        """Gives its last packets. One that a crash has cut short is left out."""
        stream, since = self.files.streams[name], self._stretch.since
        before = FileRecord(0, 0) if since is None else since.files.get(name, FileRecord(0, 0))
        gateway, account = self.day.gateways[port_of(name)], self.day.venue.accounts.get(name)
        if not self._extent.checksummed and name not in self._extent.sizes:
            raise DataError(f"{stream.file.path} is missing")
        outlet, framer, latest = Outlet(), Framer(), deque[bytes](maxlen=_LATEST)
        for block in chain(
            blocks_of(stream.file.path, 0, before.written()),
            [before.unwritten],
            blocks_of(stream.file.path, before.size, self._extent.sizes.get(name, 0)),
        ):
            for number, packet in enumerate(framer.feed(block), stream.count + 1):
                latest.append(len(packet).to_bytes(2) + packet)
                outlet.send(latest[-1])
                try:
                    if packet[:1] != soup.SEQUENCED or len(packet) < FRAME:
                        raise Inconsistent("it is no Sequenced Data packet")
                    gateway.read_market(packet[1:], self.market)
                    if (
                        account
                        and number > before.count
                        and (report := gateway.read_back(packet[1:])) is not None
                    ):
                        self.sent.add(account, report)
                except (Inconsistent, ValueError, KeyError) as error:
                    why = "it names what does not exist" if isinstance(error, KeyError) else error
                    raise DataError(f"{stream.file.path} is damaged at message {number}: {why}") from None
            stream.stage(outlet, [])
            stream.release()
            held = stream.file.path.stat().st_size if stream.file.path.exists() else 0
            stream.file.mark_written(max(held - stream.file.written, 0))
        if framer.pending > PORTS[port_of(name)].longest_packet:
            raise DataError(f"{stream.file.path} is damaged at message {stream.count + 1}: it has no end")
        return list(latest)

    def _read_crosses(self) -> list[Cross]:
        if not self._extent.has_logs:
            try:
                return sent_crosses(self.sent, self.market)
            except Inconsistent as error:
                raise DataError(f"{self._stretch.folder} is damaged: {error}") from None
        log = self.stored_trades
        for block in blocks_of(
            file_path(self._stretch.folder, "trades"), 0, self._extent.sizes.get("trades", 0)
        ):
            log.records.append(block)
        log.index()
        return [log.cross(each) for each in range(self.first_cross_id, log.last_cross_id + 1)]

    def _records(self) -> Iterator[tuple[int, Input]]:
        reader = self._stretch.reader()
        for time, entry, _ in self._stretch.entries(reader):
            self.journal_length = reader.length
            if self._progress is not None:
                self._progress(reader.length, reader.size)
            if not isinstance(entry, Written | Resumed):
                yield time, entry
        self.journal_length = reader.length

    def _cut(self, latest: dict[str, list[bytes]]) -> Callable[[Step], bool]:
        end = self._extent.journal_length
        if end is not None:
            return lambda _: self.journal_length <= end
        day = self._stretch.day(self._stretch.reader())
        steps = (
            step for step in rerun.split(self._records()) if not isinstance(step.input, inputs.TradeBusted)
        )
        return rerun.shown_in_streams(day, steps, self.sent, latest)

    def _steps(self, is_shown: Callable[[Step], bool]) -> Iterator[Step]:
        for step in rerun.split(self._records()):
            if not is_shown(step):
                self.later.append(step)
            elif isinstance(step.input, inputs.TradeBusted):  # its id is that of a cross that was sent
                self.busted.add(step.input.cross_id)
                yield step._replace(input=inputs.ClockMoved(self.day.clock_moved_to))
            else:
                yield step

    def _run(self, is_shown: Callable[[Step], bool]) -> None:
        day, venue = self.day, self.day.venue
        wanted = {
            (account, each): order
            for (account, _), order in self.sent.open.items()
            for each in (order.first_id, order.received_as)
        }
        for step in rerun.run(day, self._steps(is_shown)):
            self._follow_crosses(step.time - 1, forced=True)
            rerun.withdraw_if_rejected(day, self.sent)
            for job in venue.jobs:
                if job.product is not None and job.command is not None:
                    self.followers[job.product.product_id - 1].follow(job.command, step.time, step.position)
            match step.input:
                case inputs.Requests(login=login, port=port):
                    account = venue.logins[login].accounts[port]
                    name = (account.name, next(reversed(account.ids), b""))
                    if (order := wanted.pop(name, None)) is not None:
                        self._note_receipt(name, order.ticket.instrument_id, step.position)
                        rerun.add_what_is_not_reported(day, order, name[1])
                case inputs.ClassAdjusted():
                    self.adjusted_after.append(self._followed_to)
            for stream, report in rerun.reports_in(day, take_packets(day)):
                self.ours.add(venue.accounts[stream], report)
            self._follow_crosses(step.time, forced=False)
        self._follow_crosses(NEVER, forced=True)
        if not self._extent.checksummed:
            self._check_orders()

    def _note_receipt(self, name: Name, instrument_id: int, position: int) -> None:
        venue = self.day.venue
        if not 0 < instrument_id <= len(venue.all_instruments):
            raise DataError(
                f"{file_path(self._stretch.folder, name[0])} is damaged: it names no listed series"
            )
        state = self.day.state_of(venue.all_instruments[instrument_id - 1].product)
        self.places[name] = state.last_serial, position
        if (ticket := venue.tickets.get(venue.accounts[name[0]].ids[name[1]])) is not None:
            self.routings[name] = ticket.instructions.routing_code

    def _follow_crosses(self, time: int, forced: bool) -> None:
        """Under the manual clock many inputs have one time, so a cross waits until its sides have come."""
        venue, waiting, followed = self.day.venue, self._unfollowed, set()
        while (
            waiting
            and waiting[0][0].time <= time
            and waiting[0][0].instrument_id <= len(venue.all_instruments)
        ):
            cross = waiting[0]
            follower = self.followers[
                venue.all_instruments[cross[0].instrument_id - 1].product.product_id - 1
            ]
            orders = (
                venue.logins[each.login].accounts[each.port].has_used(each.cl_ord_id)
                for each in cross
                if each.login
            )
            if not (forced or (all(orders) and follower.has_quotes_for(cross))):
                break
            follower.execute(waiting.popleft())
            followed.add(follower)
            self._followed_to = cross[0].cross_id
        for follower in followed:
            follower.check_thresholds()

    def _check_orders(self) -> None:
        """With no checksums, each order that was acknowledged must be one that the journal has."""
        for name, order in self.sent.orders.items():
            ours = self.ours.orders.get(name)
            unknown = not self.day.venue.accounts[name[0]].has_used(name[1])
            if unknown or (ours is not None and name[1] == order.first_id and ours.entered != order.entered):
                path = file_path(self._stretch.folder, name[0])
                raise DataError(
                    f"{path} or the journal is damaged: they disagree on order {name[1].decode().rstrip()}"
                )
