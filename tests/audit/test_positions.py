"""A program's CSV against the exchange's account."""

import pytest

from bxsim.exchange.inspection.audit.positions import differences, read_claims
from bxsim.protocol.symbols import OptionSymbol
from tests.support.otto_messages import buy
from tests.support.small_venue import CALL, PUT

SERIES = {1: OptionSymbol.parse(CALL), 2: OptionSymbol.parse(PUT)}


@pytest.fixture
async def compare(audited, tmp_path):
    """The program has bought 4, 3 and 1 of 20, and the 3 are busted. Staff have cancelled its other order."""
    wire = await audited.venue.connect("otto")
    await wire.ask(buy(1, 20, "1.00"), buy(2, 5, "0.50"))
    for quantity in (4, 3, 1):
        await audited.sell(quantity)
    await audited.venue.call("POST", "/api/trades/2/bust")
    before_the_cancel = audited.venue.sequencer.session.journal.length
    await audited.venue.call("DELETE", "/api/orders/2")

    def compare(*rows, all_read=True):
        (tmp_path / "p.csv").write_text("\n".join(["kind,id,quantity", *rows]))
        audits = [audited.audit().audits["otto-BROKER"]]
        sure = 1 << 40 if all_read else before_the_cancel
        found = differences(read_claims(tmp_path / "p.csv", SERIES), audits, SERIES, sure)
        found = list(found)
        assert {each.code for each in found} <= {"position_differs", "open_order_differs"}
        return [(each.severity, each.message, *(m.text.split()[0] for m in each.messages)) for each in found]

    return compare


def test_the_same(compare):
    assert compare(f"position,{CALL},5", "order,1,12", "position,2,0", "", "order,2,0") == []
    assert compare("position,1,5", "order,1,12") == []


@pytest.mark.parametrize(
    ("claimed", "why", "message"),
    [
        (8, "That is as if it had ignored busts, of which this is the first.", "TradeDetails"),
        (1, "That is as if this execution had been missed.", "OrderExecuted"),
        (6, "That is as if this execution had been counted twice.", "OrderExecuted"),
        (99, "No single mistake explains that. This is the series' first execution.", "OrderExecuted"),
    ],
)
def test_a_position(compare, claimed, why, message):
    text = f"The program's position in {CALL} is {claimed}, and the exchange's is 5. {why}"
    assert compare(f"position,1,{claimed}", "order,1,12") == [("error", text, message)]


def test_open_orders(compare):
    missed = "That is as if it had missed this message."
    assert compare("position,1,5", "order,1,16", "order,2,5", "order,x,1") == [
        ("error", f"The program has 16 open in '1', and the exchange has 12. {missed}", "OrderExecuted"),
        ("error", f"The program has 5 open in '2', and the exchange has 0. {missed}", "OrderCanceled"),
        ("error", "The program has 1 open in 'x', an order that the exchange never took."),
    ]


def test_a_last_message_may_have_been_on_its_way(compare):
    ((severity, _, message),) = compare("position,1,5", "order,1,12", "order,2,5", all_read=False)
    assert (severity, message) == ("warning", "OrderCanceled")


@pytest.mark.parametrize(
    ("content", "error"),
    [
        ("", "line 1 must be kind,id,quantity"),
        ("kind,id,quantity\nposition,1", "line 2: expected position or order"),
        ("kind,id,quantity\nposition,1,1.5", "line 2: expected a whole number"),
        ("kind,id,quantity\n\nposition,9,1", "line 3: 9 is no series"),
    ],
)
def test_a_file_that_cannot_be_read(tmp_path, content, error):
    (tmp_path / "p.csv").write_text(content)
    with pytest.raises(ValueError, match=error):
        read_claims(tmp_path / "p.csv", SERIES)
