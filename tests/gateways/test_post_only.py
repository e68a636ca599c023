"""Post-only orders on OTTO and on FIX."""

import pytest

from bxsim.protocol import otto
from tests.support.fix_wire import FixWire, brief, fix_tables, order
from tests.support.fix_wire import replace as fix_replace
from tests.support.otto_messages import accepted, amended, buy, cancelled, rejected, replace, sell


@pytest.mark.parametrize("form", [otto.NewOrderShort, otto.NewOrderLong])
async def test_on_otto(floor, form):
    await floor.rest(sell(1, 5, "1.10", "BRK2"))
    repriced, ended = (buy(number, 5, "1.15", form=form, alo_inst=alo) for number, alo in enumerate("RC", 2))
    assert await floor.broker.ask(repriced, ended) == [
        accepted(amended(repriced, 2, "1.09")),
        accepted(ended),
        cancelled(ended, "B"),
    ]
    (replaced,) = await floor.broker.ask(
        replace(repriced, second := amended(repriced, 4, "1.12", quantity=6))
    )
    assert (replaced.alo_inst, str(replaced.price), replaced.quantity) == ("R", "1.09", 6)
    await floor.call("POST", "/api/classes/XYZ/halt")
    assert (await floor.broker.heard())[-1] == cancelled(second, "S")
    story = [each["text"] for each in (await floor.call("GET", "/api/orders/2/explain"))["steps"]]
    assert story[1] == (
        "re-priced to 1.09: it is post only, and 1.15 would have locked or crossed the offer of 1.10"
    )
    assert story[-1] == "6 cancelled: a post-only order does not outlast a halt"


async def test_otto_takes_no_post_only_order_that_could_take_or_route(floor):
    requests = {
        20: buy(1, 5, None, alo_inst="R"),
        22: buy(2, 5, "1.00", alo_inst="R", routing="K"),
        26: buy(3, 5, "1.00", routing="R"),
        16: buy(4, 5, "1.00", alo_inst="C", form=otto.NewOrderLong, min_qty=2),
    }
    assert await floor.broker.ask(*requests.values()) == [
        rejected(each, code) for code, each in requests.items()
    ]


@pytest.mark.parametrize(
    ("choice", "reports"),
    [
        ("reprice", ["150=0 44=1.09 58=POST ONLY REPRICE"]),
        ("cancel", ["150=0 44=1.15", "150=4 44=1.15 58=POST ONLY REPRICE"]),
    ],
)
async def test_on_fix(any_site, choice, reports):
    venue = await any_site.start(**fix_tables(fix={"post_only": choice}))
    await (await venue.connect("otto", "OTHER")).ask(sell("S", 5, "1.10", "BRK2"))
    await (await FixWire.connect(venue)).ask(order("a", "B", 5, "1.00", "76=POST|"))
    wire = await FixWire.connect(await any_site.restart(), rest="141=Y|")
    assert brief(await wire.ask(order("b", "B", 5, "1.15", "76=POST|")), 150, 44, 58) == reports
    refused = await wire.ask(
        *(order(each, "B", 5, "1.00", f"76=POST|{each}|") for each in ("59=1", "59=3", "18=f", "110=2")),
        fix_replace("c", "a", "B", 5, "1.00", "59=3|"),
        fix_replace("d", "a", "B", 5, None),
    )
    assert brief(refused, 58) == ["58=INVALID POST ONLY"] * 6
    await any_site.venue.call("POST", "/api/classes/XYZ/halt")
    assert brief(await wire.heard(), 11, 150, 58)[0] == "11=a 150=4 58=IN TRADING HALT"
