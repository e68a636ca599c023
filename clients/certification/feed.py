"""The feed suite: Top of Market or Depth of Market, replayed on SoupBinTCP and then live on MoldUDP64."""

import asyncio
from collections.abc import Callable
from functools import partial
from typing import Final

from bxsim.clients.certification import feed_book
from bxsim.clients.certification.graded_venue import CALL
from bxsim.clients.certification.grader import Stage, Unplayable
from bxsim.clients.certification.proxy import Link
from bxsim.clients.certification.relay import numbers, span
from bxsim.clients.certification.script import Check, Play, check
from bxsim.clients.certification.soup_grader import SoupGrader
from bxsim.clients.certification.transcript import Failure
from bxsim.protocol import feed, mold

_LOSING_SECONDS: Final = 0.2


class FeedGrader(SoupGrader):
    takes_cues = False
    source, last_message = "replay", "End of Replay"  # of the day so far

    def __init__(self, stage: Stage) -> None:
        super().__init__(stage)
        assert stage.relay
        self.relay = stage.relay
        self.first_live = 0  # what End of Replay gave
        self.session = ""
        self.book: feed_book.Book = {}  # as the session ended
        self._bids = 0

    async def prepare(self) -> None:
        await self.open_market()
        await self.house.sell(CALL, 10, "1.10")
        await self.house.buy(CALL, self.random.randint(1, 9), "1.10")
        await self.house.buy(CALL, self.random.randint(1, 20), "1.00")
        # The day so far has a directory message and a trading action for each series.
        self.plan_the_cut(self.random.randint(3, 2 * len(self.house.series)))

    def plan_the_cut(self, number: int) -> None:
        if not self.skips("resume"):
            self.proxy.stop_at = lambda link, _: link in self.links and link.next_sequence == number

    def end(self) -> None:
        self.relay.answering = True

    async def publish(self, count: int) -> list[mold.Downstream]:
        """Makes this many messages, and gives their packets, which are not delivered yet."""
        self.relay.heartbeats = False
        live, start = self.relay.live, self.first_live + self._bids
        self._bids += count
        # On either feed, one more bid at the best price is one message.
        symbol = self.random.choice(list(self.house.series)).symbol
        await asyncio.gather(
            *(self.house.buy(symbol, self.random.randint(1, 9), "1.00") for _ in range(count))
        )
        await self.until(lambda: live and start + count - 1 in numbers(live[-1]), "the venue sent no data.")
        return [packet for packet in live if packet.sequence >= start]

    async def deliver(self, count: int) -> list[mold.Downstream]:
        packets = await self.publish(count)
        for packet in packets:
            self.relay.deliver(packet)
        return packets

    async def drop(self, least: int, most: int) -> range:
        count = self.random.randint(least, most)
        first = (await self.publish(count))[0].sequence
        self.note(f"drops {span(lost := range(first, first + count))}")
        return lost

    async def recovered(self, lost: range, hint: str) -> None:
        relay = self.relay
        relay.heartbeats = True
        before = len(relay.requests)

        def missing() -> str:
            first = min(set(lost) - relay.answered)
            text = f"message {first} was not recovered, out of the lost {span(lost)}."
            if relay.requests[before:]:
                last = relay.requests[-1]
                if last.session not in ("", self.session):
                    return f"{text} A request names the session {last.session!r}, not {self.session!r}."
                text += f" The last request was for {last.count} from {last.sequence}."
            return f"{text} {hint}"

        def fewer_than(count: int) -> bool:
            return len(set(lost) - relay.answered) < count or bool(self._asked_for_old())

        # The time-out starts again with each message, since a program may ask for one at a time.
        while (left := len(set(lost) - relay.answered)) and not self._asked_for_old():
            await self.until(partial(fewer_than, left), missing)
        if old := self._asked_for_old():
            raise Failure(
                f"The program asked again for message {old[0]}, which the {self.source} gave it. "
                f"{self.last_message} said to go on at {self.first_live}."
            )

    def _asked_for_old(self) -> list[int]:
        return [each.sequence for each in self.relay.requests if 0 < each.sequence < self.first_live]

    async def finish(self) -> None:
        self.relay.heartbeats = False
        if self.stage.book and self.session and not self.skips("book"):
            await self._move_the_book()
        self.note("ends the session")
        await self.control.reset()
        live = self.relay.live
        await self.until(lambda: any(each.end_of_session for each in live), "the venue sent no data.")
        self.relay.deliver(next(each for each in live if each.end_of_session))
        await self.transcript.pause(_LOSING_SECONDS)  # for a last re-request

    async def _move_the_book(self) -> None:
        """Every kind of change, with some packets repeated, which a book shows if they are applied twice."""
        live, start = self.relay.live, self.first_live + self._bids
        self.note("enters, changes, trades and cancels orders and quotes")
        await feed_book.trade_at_random(self.stage, self.random)
        self.book, end = await feed_book.published(self.stage)
        await self.until(lambda: live and end - 1 in numbers(live[-1]), "the venue sent no data.")
        for packet in [each for each in live if each.sequence >= start]:
            for _ in range(self.random.randint(1, 2)):
                self.relay.deliver(packet)


@check("replay", "starting", "Listen on the MoldUDP64 port, log in to the feed at sequence 1, and read")
async def _replay(grader: FeedGrader) -> None:
    await grader.login()
    await grader.until(
        lambda: any(
            link.login and link.login.sequence == 1 and (link.withheld or _replayed(link))
            for link in grader.links
        ),
        "no connection has replayed the day. Log in at sequence 1: 0 starts at the next new message.",
    )


def _replayed(link: Link) -> bool:
    return bool(link.received) and isinstance(link.received[-1], feed.EndOfReplay)


@check(
    "resume", "the end of the connection, before End of Replay", "Log in again at the next sequence number"
)
async def _resume(grader: FeedGrader) -> None:
    link = next(filter(_replayed, grader.links)) if grader.skips("resume") else await grader.resume()
    await grader.until(partial(_replayed, link), "the connection ended before End of Replay.")
    assert link.accepted
    grader.first_live, grader.session = link.next_sequence, link.accepted.session


@check("end-of-replay", "End of Replay", "Go on with MoldUDP64 from its sequence number")
async def _end_of_replay(grader: FeedGrader) -> None:
    if not grader.session:
        raise Unplayable
    if not grader.skips(grader.attempt.name):
        lost = await grader.drop(2, 9)
        await grader.deliver(1)
        await grader.recovered(
            lost,
            f"The first live packet need not be the next one: "
            f"request the messages since {grader.last_message}.",
        )


def _loss(name: str, when: str, then: str, needs: str) -> Callable[[Play], Check]:
    """A step that loses messages. It is no cue for another, so it is played only to be graded."""

    def made(play: Play) -> Check:
        async def if_graded(grader: FeedGrader) -> None:
            if grader.attempt.graded:
                await play(grader)
            elif not grader.skips(name):
                raise Unplayable

        return check(name, when, then, needs)(if_graded)

    return made


@_loss(
    "gap",
    "a packet beyond the next number",
    "Request the missing messages. Ignore a repeated packet",
    "end-of-replay",
)
async def _gap(grader: FeedGrader) -> None:
    packets = await grader.deliver(1)
    grader.note("repeats that packet")
    grader.relay.deliver(packets[0])
    lost = await grader.drop(2, 9)
    await grader.deliver(1)
    await grader.recovered(lost, "Compare each packet's sequence with the next number, and skip repeats.")


@_loss("long-gap", "an answer that leaves messages missing", "Request the rest", "gap")
async def _long_gap(grader: FeedGrader) -> None:
    lost = await grader.drop(100, 120)
    await grader.deliver(1)
    await grader.recovered(lost, "An answer holds only what fits in one packet: ask again for the rest.")


@_loss("heartbeat-gap", "a heartbeat beyond the next number", "Request the missing messages", "gap")
async def _heartbeat_gap(grader: FeedGrader) -> None:
    lost = await grader.drop(2, 9)
    grader.relay.deliver(mold.Downstream(grader.session, lost.stop))
    await grader.recovered(lost, "A heartbeat carries the next number, so it can show a gap too.")


@_loss("lost-answer", "no answer to a request", "Send it again, within a few seconds", "gap")
async def _lost_answer(grader: FeedGrader) -> None:
    relay = grader.relay
    relay.answering = False
    before = len(relay.requests)
    lost = await grader.drop(2, 9)
    await grader.deliver(1)
    await grader.until(
        lambda: any(each.sequence + each.count > lost.start for each in relay.requests[before:]),
        f"no request came for the lost {span(lost)}.",
    )
    grader.note("drops the answer")
    await grader.transcript.pause(_LOSING_SECONDS)
    relay.answering = True
    await grader.recovered(lost, "A request or its answer can be lost too: ask again until it comes.")


@check("book", "MoldUDP64's End of Session", "Write its book to `BXSIM_BOOK_FILE`", "end-of-replay")
async def book(grader: FeedGrader) -> None:
    await feed_book.grade(grader, grader.book)


LIVE_STEPS: Final = [_end_of_replay, _gap, _long_gap, _heartbeat_gap, _lost_answer]
SCRIPT: Final = [_replay, _resume, *LIVE_STEPS]
