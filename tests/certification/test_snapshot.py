"""The feed suite with --snapshot."""

from bxsim.clients.certification.run import Run
from bxsim.exchange.cli.certify import host
from bxsim.protocol import feed
from tests.certification.programs import Feed
from tests.certification.runs import grade, outcomes, play_all
from tests.certification.test_command import EXAMPLES, PATIENT
from tests.support.commands import BXSIM, bxsim


class Resuming(Feed):
    """It treats Glimpse as it would the feed's replay."""

    port = "BXSIM_GLIMPSE_PORT"


class Counting(Resuming):
    """It goes on from the number of the snapshot's messages."""

    async def read(self):
        message = await super().read()
        return feed.EndOfReplay(sequence="2") if isinstance(message, feed.EndOfReplay) else message


def test_the_example_passes_and_each_mistake_fails_its_check(tmp_path):
    example = BXSIM[0], str(EXAMPLES / "feed_book.py")
    options = {"command": example, "timeout": PATIENT, "feed": "depth", "seed": 3, "book": tmp_path / "book"}

    def by(program, **options):
        return grade("feed", program=lambda _, env: program(env, ()).run(), snapshot=True, **options)

    reports = play_all(
        {
            "example": Run("feed", host, snapshot=True, **options).play(),
            "resumes": by(Resuming, only=["restart"]),
            "counts": by(Counting, skip=["restart"], only=["end-of-snapshot"]),
            "replays": by(Feed),
        }
    )
    example = reports.pop("example")
    assert outcomes(example) == {}, example.output
    assert [each.name for each in example.results[:4]] == ["snapshot", "restart", "end-of-snapshot", "gap"]
    assert {name: outcomes(each)["fail"] for name, each in reports.items()} == {
        "resumes": "restart", "counts": "end-of-snapshot", "replays": "snapshot",
    }  # fmt: skip
    assert "A snapshot cannot be resumed" in reports["resumes"].failed.failure
    assert "which the snapshot gave it. End of Snapshot said" in reports["counts"].failed.failure
    assert "nothing connected to BXSIM_GLIMPSE_PORT" in reports["replays"].failed.failure


def test_it_is_only_for_the_feed_suite():
    done = bxsim("certify", "--suite", "otto", "--snapshot")
    assert (done.exit_code, done.stderr.strip()) == (2, "bxsim: --snapshot is for --suite feed")
