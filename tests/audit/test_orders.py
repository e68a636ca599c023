"""Each finding about orders, earned on OTTO and on FIX, and the races that must not earn it."""

from decimal import Decimal

import pytest

from bxsim.protocol import otto
from tests.support import fix_wire, otto_messages
from tests.support.fix_wire import FixWire


class Otto:
    def __init__(self, audited):
        self.audited, self.wire = audited, None

    async def connect(self):
        self.wire = await self.audited.venue.connect("otto", sequence=self.wire.sequence if self.wire else 1)
        await self.wire.heard()

    def buy(self, name, quantity, price="1.00"):
        return otto_messages.buy(name, quantity, price)

    def cancel(self, _, target):
        return otto.CancelOrder(firm_id="BRK1", cl_ord_id=target)

    def replace(self, name, target, quantity, price):
        terms = {"quantity": quantity, "price": Decimal(price)}
        return otto.ReplaceOrder(firm_id="BRK1", cl_ord_id=name, orig_cl_ord_id=target, **terms)

    async def ask(self, *requests):
        return await self.wire.ask(*requests)


class Fix(Otto):
    async def connect(self):
        earlier = self.wire
        self.wire = await FixWire.connect(self.audited.venue, number=earlier.number if earlier else 1)
        if earlier:
            await self.wire.ask(("2", "7=1|16=0|"))

    def buy(self, name, quantity, price="1.00"):
        return fix_wire.order(name, "B", quantity, price, "59=0|")

    def cancel(self, name, target):
        return fix_wire.cancel(name, target)

    def replace(self, name, target, quantity, price):
        return fix_wire.replace(name, target, "B", quantity, price)


@pytest.fixture(params=[Otto, Fix])
async def client(request, audited):
    client = request.param(audited)
    await client.connect()
    return client


async def test_a_correct_client_has_only_been_through_things(audited, client):
    await client.ask(client.buy("a", 10), client.buy("b", 5, "0.90"), client.buy("c", 5, "0.80"))
    await audited.sell(3)
    await audited.sell(1)
    audited.much_later()
    await client.ask(client.replace("a2", "a", 10, "1.01"), client.cancel("x", "b"))
    await audited.sell(6)
    await audited.venue.call("DELETE", "/api/orders/3")
    await audited.venue.call("POST", "/api/classes/XYZ/halt")
    await client.ask()
    await client.wire.log_out()
    assert audited.codes() == []
    assert audited.been_through() - {"reject"} == {  # on OTTO, of what marks the end of the replies
        "order accepted", "partial fill", "split fill", "fill", "replace", "cancel", "unsolicited cancel",
        "halt", "logout",
    }  # fmt: skip
    assert {"routed fill", "resume", "reopening"} <= set(audited.report().logins[0].not_been_through)


async def test_an_id_reused_for_other_terms(audited, client):
    await client.ask(client.buy("a", 10), client.buy("a", 7), client.buy("a", 8))
    (finding,) = audited.findings()
    assert (finding.code, finding.severity, finding.count) == ("id_reused", "error", 2)
    assert (
        finding.message == "The id 'a' was used for other terms, so the exchange did not act on this request."
    )
    assert finding.paragraph in ("OTTO 2.1.4, 8.1.1", "BX Options FIX 1.3g, 6, New Order - Single")
    first, second = (each.text for each in finding.messages)
    assert "=10 " in first and "=7 " in second


async def test_a_resend_is_no_fault(audited, client):
    await audited.cut_in_packet(client.wire, client.buy("a", 10))
    await client.connect()
    await client.ask(client.buy("a", 10), client.buy("b", 10))
    assert audited.codes() == []
    assert {"resend", "resume", "cut in a packet"} <= audited.been_through()


async def test_a_rejected_request_sent_again(audited, client):
    await client.ask(client.buy("a", 10, "1.001"))
    await client.ask(client.buy("a", 10, "1.001"))
    assert audited.codes() == ["warning id_of_rejected_request"]


async def test_an_order_doubled_after_a_reconnect(audited, client):
    await client.ask(client.buy("a", 3))
    await audited.cut_in_packet(client.wire, client.buy("b", 10))
    await client.connect()
    await client.ask(client.buy("c", 10))
    (finding,) = audited.findings()
    assert (finding.code, finding.severity) == ("order_doubled", "error")
    assert [each.direction for each in finding.messages] == ["in", "out", "in"]

    # A client that sends the same terms anyway may have meant it.
    await client.ask(client.buy("d", 3))
    assert audited.codes() == ["warning order_doubled"]


async def test_a_twin_whose_acceptance_may_have_arrived(audited, client):
    await client.ask(client.buy("a", 10))
    await audited.drop(client.wire)
    await client.connect()
    await client.ask(client.buy("b", 10))
    assert audited.codes() == ["warning no_logout", "warning order_doubled"]


async def test_an_order_that_was_cancelled_may_be_entered_again(audited, client):
    await audited.cut_in_packet(client.wire, client.buy("a", 10))
    await audited.venue.call("DELETE", "/api/orders/1")
    await client.connect()
    await client.ask(client.buy("b", 10))
    assert audited.codes() == []


@pytest.mark.parametrize(
    ("executed", "price", "later", "severity"),
    [
        (4, "1.01", True, "error"),
        (7, "1.00", True, "error"),
        (4, "1.01", False, "warning"),
        (4, "1.00", True, "warning"),
    ],
)
async def test_a_replace_that_gives_the_open_quantity(audited, client, executed, price, later, severity):
    await client.ask(client.buy("a", 10))
    await audited.sell(executed)
    if later:
        audited.much_later()
    await client.ask(client.replace("b", "a", 10 - executed, price))
    assert audited.codes() == [f"{severity} replace_open_quantity"]


async def test_a_client_that_always_gives_the_open_quantity(audited, client):
    for name in "abc":
        await client.ask(client.buy(name, 10))
        await audited.sell(2)
        await client.ask(client.replace(f"{name}2", name, 8, "0.90"))
    assert audited.codes() == ["error replace_open_quantity"]

    await client.ask(client.replace("a3", "a2", 20, "0.91"))
    assert audited.codes() == ["warning replace_open_quantity"]
    for number in range(3, 6):
        await client.ask(client.replace(f"a{number + 1}", f"a{number}", 20 + number, "0.91"))
    assert audited.codes() == []


@pytest.mark.parametrize("how", ["filled", "cancelled", "replaced", "rejected"])
async def test_changing_a_dead_order(audited, client, how):
    await client.ask(client.buy("a", 0 if how == "rejected" else 1))
    if how == "filled":
        await audited.sell(1)
    elif how != "rejected":
        await client.ask(
            client.cancel("b", "a") if how == "cancelled" else client.replace("b", "a", 2, "1.00")
        )
    await client.ask(client.cancel("c", "a"))
    assert audited.codes() == []  # a race
    await audited.venue.advance(60_000)
    await client.ask(client.cancel("d", "a"))
    assert audited.codes() == ["warning dead_order"]  # it may have been on its way as the clock was moved
    audited.much_later()
    await client.ask(client.replace("e", "a", 5, "1.00"))
    assert audited.codes() == ["error dead_order", "warning dead_order"]
    assert (
        audited.findings()[0].message == f"The client replaces 'a' long after being told that it was {how}."
    )


async def test_what_is_held_back_has_not_been_told(audited, client):
    await client.ask(client.buy("a", 1))
    await audited.venue.call("PUT", "/api/logins/BROKER/faults", {"stall": True})
    await audited.sell(1)
    audited.much_later()
    client.wire.send(client.cancel("b", "a"))
    await audited.venue.call("PUT", "/api/logins/BROKER/faults", {})
    await client.ask()
    assert audited.codes() == []
    assert "cancel or replace too late" in audited.been_through()


async def test_an_order_that_was_never_sent(audited, client):
    await client.ask(client.cancel("b", "a"))
    assert audited.codes() == ["warning unknown_order"]


async def test_a_storm_of_rejects(audited, client):
    await audited.venue.advance(20_000)
    await client.ask(*(client.buy(f"a{number}", 0) for number in range(15)))
    await audited.venue.advance(20_000)
    await client.ask(*(client.buy(f"b{number}", 0) for number in range(15)))
    assert audited.codes() == []
    await client.ask(*(client.buy(f"c{number}", 0) for number in range(5)))
    assert audited.codes() == ["warning reject_storm"]


async def test_orders_under_the_kill_switch(audited, client):
    staff = await audited.venue.connect("otto", sequence=1)
    await staff.ask(otto.KillSwitchRequest(firm_id="BRK1", cl_request_id="k", target_firm_id="BRK1"))
    await client.ask(client.buy("a", 1))
    assert audited.codes() == []
    audited.much_later()
    await client.ask(client.buy("b", 2))
    await audited.venue.call("POST", "/api/participants/BRK1/release")
    await client.ask(client.buy("c", 3))
    assert [(each.code, each.severity, each.count) for each in audited.findings()] == [
        ("ordering_while_blocked", "error", 1)
    ]
