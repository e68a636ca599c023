"""The feed suite: Top of Market or Depth of Market, replayed on SoupBinTCP and then live on MoldUDP64."""

import asyncio
from functools import partial
from typing import Final

from bxsim.clients.certification.graded_venue import CALL, PUT
from bxsim.clients.certification.grader import Grader, Script, Stage
from bxsim.clients.certification.relay import numbers, span
from bxsim.clients.certification.transcript import Failure
from bxsim.protocol import feed, mold

_CUT_AT: Final = 12  # a message in the middle of the replay
_LOSING_SECONDS: Final = 0.2


class FeedGrader(Grader):
    def __init__(self, stage: Stage) -> None:
        super().__init__(stage)
        assert stage.relay
        self.relay = stage.relay
        self.first_live = 0  # what End of Replay gave
        self.session = ""
        self._bids = 0

    async def prepare(self) -> None:
        await self.open_market()
        await self.house.sell(CALL, 10, "1.10")
        await self.house.buy(CALL, 4, "1.10")
        await self.house.buy(CALL, 5, "1.00")
        self.proxy.stop_at = lambda link, _: link.port == self.stage.port and link.next_sequence == _CUT_AT

    async def publish(self, count: int) -> list[mold.Downstream]:
        """Makes this many messages, and gives their packets, which are not delivered yet."""
        self.relay.heartbeats = False
        live, start = self.relay.live, self.first_live + self._bids
        self._bids += count
        # On either feed, one more bid at the best price is one message.
        await asyncio.gather(*(self.house.buy(PUT, 1, "2.00") for _ in range(count)))
        await self.until(lambda: live and start + count - 1 in numbers(live[-1]), "the venue sent no data.")
        return [packet for packet in live if packet.sequence >= start]

    async def deliver(self, count: int) -> list[mold.Downstream]:
        packets = await self.publish(count)
        for packet in packets:
            self.relay.deliver(packet)
        return packets

    async def drop(self, count: int) -> range:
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
                f"The program asked again for message {old[0]}, which the replay gave it. End of Replay "
                f"said to go on at {self.first_live}."
            )

    def _asked_for_old(self) -> list[int]:
        return [each.sequence for each in self.relay.requests if 0 < each.sequence < self.first_live]

    async def finish(self) -> None:
        self.relay.heartbeats = False
        self.note("ends the session")
        await self.control.reset()
        live = self.relay.live
        await self.until(lambda: any(each.end_of_session for each in live), "the venue sent no data.")
        self.relay.deliver(next(each for each in live if each.end_of_session))
        await self.transcript.pause(_LOSING_SECONDS)  # for a last re-request


script = Script[FeedGrader]()


@script("replay", "starting", "Listen on the MoldUDP64 port, log in to the feed at sequence 1, and read")
async def _(grader: FeedGrader) -> None:
    await grader.login()
    await grader.until(
        lambda: any(link.withheld and link.login and link.login.sequence == 1 for link in grader.links),
        "no connection has replayed the day. Log in at sequence 1: 0 starts at the next new message.",
    )


@script(
    "resume", "the end of the connection, before End of Replay", "Log in again at the next sequence number"
)
async def _(grader: FeedGrader) -> None:
    link = await grader.resume()
    await grader.until(
        lambda: link.received and isinstance(link.received[-1], feed.EndOfReplay),
        "the connection ended before End of Replay.",
    )
    assert link.accepted
    grader.first_live, grader.session = link.next_sequence, link.accepted.session


@script("end-of-replay", "End of Replay", "Go on with MoldUDP64 from its sequence number")
async def _(grader: FeedGrader) -> None:
    lost = await grader.drop(2)
    await grader.deliver(1)
    await grader.recovered(
        lost, "The first live packet need not be the next one: request the messages since End of Replay."
    )


@script("gap", "a packet beyond the next number", "Request the missing messages. Ignore a repeated packet")
async def _(grader: FeedGrader) -> None:
    packets = await grader.deliver(1)
    grader.note("repeats that packet")
    grader.relay.deliver(packets[0])
    lost = await grader.drop(3)
    await grader.deliver(1)
    await grader.recovered(lost, "Compare each packet's sequence with the next number, and skip repeats.")


@script("long-gap", "an answer that leaves messages missing", "Request the rest")
async def _(grader: FeedGrader) -> None:
    lost = await grader.drop(120)
    await grader.deliver(1)
    await grader.recovered(lost, "An answer holds only what fits in one packet: ask again for the rest.")


@script("heartbeat-gap", "a heartbeat beyond the next number", "Request the missing messages")
async def _(grader: FeedGrader) -> None:
    relay = grader.relay
    lost = await grader.drop(2)
    relay.deliver(mold.Downstream(grader.session, lost.stop))
    await grader.recovered(lost, "A heartbeat carries the next number, so it can show a gap too.")


@script("lost-answer", "no answer to a request", "Send it again, within a few seconds")
async def _(grader: FeedGrader) -> None:
    relay = grader.relay
    relay.answering = False
    before = len(relay.requests)
    lost = await grader.drop(2)
    await grader.deliver(1)
    await grader.until(
        lambda: any(each.sequence + each.count > lost.start for each in relay.requests[before:]),
        f"no request came for the lost {span(lost)}.",
    )
    grader.note("drops the answer")
    await grader.transcript.pause(_LOSING_SECONDS)
    relay.answering = True
    await grader.recovered(lost, "A request or its answer can be lost too: ask again until it comes.")
