import pytest

from bxsim.protocol import sqf
from tests.support.small_venue import ABC
from tests.support.sqf_messages import block, purge, quote, reenter

QUOTE = quote((10, "1.00"), (10, "1.10"))


@pytest.fixture
async def maker(audited):
    wire = await audited.venue.connect("sqf", "MAKER")
    await wire.ask(block(QUOTE))
    return wire


async def reach_the_threshold(audited, maker):
    await maker.ask(
        sqf.RapidFireRequest(badge="MM1", underlying="XYZ", percentage=500, interval=1000, volume=5)
    )
    await audited.sell(5)


async def test_quoting_while_blocked(audited, maker):
    await reach_the_threshold(audited, maker)
    await maker.ask(block(QUOTE, message_id=2), block(QUOTE, message_id=3))
    assert audited.codes("MAKER") == []  # they may have crossed the notification
    await maker.ask(block(QUOTE, message_id=4))
    assert audited.codes("MAKER") == ["warning quoting_while_blocked"]
    audited.much_later()
    await maker.ask(block(QUOTE, message_id=5))
    finding = audited.findings("MAKER")[0]
    assert (finding.severity, finding.paragraph) == ("error", "Chapter VI Sec. 18(c)(2)(F)")
    assert [each.text.split()[0] for each in finding.messages] == [
        "UnderlyingPurged", "QuoteBlock", "QuoteBlockReply",
    ]  # fmt: skip


async def test_a_maker_that_re_enters(audited, maker):
    await reach_the_threshold(audited, maker)
    audited.much_later()
    await maker.ask(block(quote((1, "1.00"), series=ABC), message_id=2), reenter("XYZ"), block(QUOTE))
    await maker.ask(purge("XYZ"))
    audited.much_later()
    await maker.ask(block(quote((10, "1.00"), reentry="R")))
    assert audited.codes("MAKER") == []
    assert audited.been_through("MAKER") >= {
        "quote",
        "fill",
        "purge by the exchange",
        "own purge",
        "re-entry",
    }


async def test_a_halt_long_ago_does_not_make_a_later_race_a_fault(audited, maker):
    await audited.venue.call("POST", "/api/classes/XYZ/halt")
    await audited.venue.call("POST", "/api/classes/XYZ/resume")
    audited.much_later()
    await audited.venue.call("POST", "/api/participants/MM1/purge", {})
    await maker.ask(block(QUOTE))
    assert audited.codes("MAKER") == []


async def test_a_purge_while_away_is_known_from_the_first_refusal(audited, maker):
    await maker.log_out()
    await audited.venue.call("POST", "/api/participants/MM1/purge", {})
    again = await audited.venue.connect("sqf", "MAKER", sequence=maker.sequence)
    audited.much_later()
    await again.ask(block(QUOTE))
    assert audited.codes("MAKER") == []
    audited.much_later()
    await again.ask(block(QUOTE))
    assert audited.codes("MAKER") == ["error quoting_while_blocked"]


async def test_quoting_after_its_own_purge(audited, maker):
    await maker.ask(purge("*"), block(QUOTE, message_id=2))
    assert audited.codes("MAKER") == ["warning quoting_while_blocked"]
    await maker.ask(block(QUOTE, message_id=3), block(QUOTE, message_id=4))
    assert "error quoting_while_blocked" in audited.codes("MAKER")


@pytest.mark.parametrize(
    ("requests", "expected"),
    [
        ([block(QUOTE).encode()[:-1]], "error malformed_request"),
        ([block(quote((1, "1.10"), (1, "1.00")))], "warning invalid_field"),
        ([block(QUOTE, badge="NONE")], "warning invalid_field"),
        ([block(QUOTE, quote((1, "1.00"), series=ABC))], "warning only_ours"),
        (
            [sqf.RapidFireRequest(badge="MM1", underlying="XYZ", percentage=0, interval=100, volume=5)],
            "warning only_ours",
        ),
        ([block(quote((1, "1.00"), series=999))] * 20, "warning reject_storm"),
    ],
)
async def test_a_request(audited, maker, requests, expected):
    await maker.ask(*requests)
    assert audited.codes("MAKER") == [expected]
