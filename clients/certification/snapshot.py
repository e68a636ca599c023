"""The feed suite with `--snapshot`: the day so far comes from Glimpse, and not from a replay."""

from typing import Final

from bxsim.clients.certification import feed
from bxsim.clients.certification.graded_venue import CALL
from bxsim.clients.certification.proxy import Link
from bxsim.clients.certification.script import Check, check
from bxsim.protocol.feed import EndOfReplay


class SnapshotGrader(feed.FeedGrader):
    source, last_message = "snapshot", "End of Snapshot"

    @property
    def links(self) -> list[Link]:
        return self.proxy.on(f"{self.stage.port}_glimpse")

    @property
    def port_variable(self) -> str:
        return "BXSIM_GLIMPSE_PORT"

    def plan_the_cut(self, number: int) -> None:
        if not self.skips("restart"):
            self.proxy.stop_at = lambda link, _: link in self.links and link.next_sequence == number

    def ended(self) -> list[Link]:
        """The connections that have had their whole snapshot."""
        return [each for each in self.links if each.received and isinstance(each.received[-1], EndOfReplay)]


@check("snapshot", "starting", "Listen on the MoldUDP64 port, log in to Glimpse at sequence 1, and read")
async def _snapshot(grader: SnapshotGrader) -> None:
    await grader.login()
    await grader.until(
        lambda: grader.ended() or any(link.withheld for link in grader.links),
        "the connection ended before End of Snapshot.",
    )
    _check_sequence(grader, grader.links, "Log in to Glimpse at sequence 1.")


@check(
    "restart",
    "the end of the connection, before End of Snapshot",
    "Drop what has come, and log in again at sequence 1",
)
async def _restart(grader: SnapshotGrader) -> None:
    known = 0
    if not grader.skips("restart"):
        known = len(grader.links)
        try:
            grader.proxy.cut(grader.links[0].port, grader.random.random())
            grader.note("cuts the connection in the middle of the snapshot")
            await grader.trade("buy", CALL, grader.random.randint(1, 9), "1.01", "day")
        finally:
            grader.proxy.admitting.set()
    await grader.until(grader.ended, "no whole snapshot was read. After a cut, log in to Glimpse again.")
    link = grader.ended()[-1]
    end = link.received[-1]
    assert link.accepted
    assert isinstance(end, EndOfReplay)
    grader.first_live, grader.session = int(end.sequence), link.accepted.session
    _check_sequence(grader, grader.links[known:], "A snapshot cannot be resumed: start again at sequence 1.")


def _check_sequence(grader: SnapshotGrader, links: list[Link], hint: str) -> None:
    if wrong := [link.login.sequence for link in links if link.login and link.login.sequence != 1]:
        grader.flaw(f"The program asked Glimpse for sequence {wrong[0]}. {hint}")


def after_a_snapshot(step: Check) -> Check:
    """A step of the feed script, with End of Snapshot in the place of End of Replay."""
    names = {"end-of-replay": "end-of-snapshot"}
    return step._replace(
        name=names.get(step.name, step.name),
        when=step.when.replace("End of Replay", "End of Snapshot"),
        needs=tuple(names.get(each, each) for each in step.needs),
    )


SCRIPT: Final = [_snapshot, _restart, *map(after_a_snapshot, feed.LIVE_STEPS)]
