"""The console in Chromium, against a venue with the manual clock."""

import re

import pytest

from tests.support.in_process import Venue
from tests.support.otto_messages import buy, sell
from tests.support.small_venue import ABC_CALL, CALL, SMALL, small_config
from tests.support.sqf_messages import block, quote

MARKUP = "<img src=x id=m>"
HIDE = """hidden => {
    Object.defineProperty(document, "hidden", {value: hidden, configurable: true});
    document.dispatchEvent(new Event("visibilitychange"));
}"""


@pytest.fixture
def page(chromium_page):
    return chromium_page


def address(venue):
    return f"http://127.0.0.1:{venue.ports['http']}/"


def connect(venue, port, login):
    """It sends no heartbeats, and must outlast a slow browser."""
    return venue.connect(port, login, heartbeat_timeout_ms=99_999)


async def visit(page, venue):
    await page.goto(f"{address(venue)}#token={venue.token}")
    await page.locator("#chain td.chosen").first.wait_for()


async def confirm(page, verb):
    await page.get_by_role("dialog").get_by_role("button", name=verb, exact=True).click()


def words(*parts):
    """Text with these parts, in this order."""
    return re.compile(".*".join(map(re.escape, parts)), re.DOTALL)


async def test_watch_trade_explain_and_halt(venue, page, expect, errors):
    maker, other = await connect(venue, "sqf", "MAKER"), await connect(venue, "otto", "OTHER")
    await maker.ask(block(quote((10, "1.00"), (10, "1.10"))))
    await visit(page, venue)
    assert page.url == address(venue)

    call = page.locator("#chain td.chosen:nth-child(n + 3)")  # last, volume, away bid and ask, and ours
    await expect(call).to_have_text(["", "", "", "", "10", "1.00", "1.10", "10"])
    await maker.ask(block(quote((12, "1.01"), (10, "1.09"))))
    await venue.call("PUT", f"/api/away/ISE/{CALL}", {"ask": "1.20", "ask_size": 5})
    await expect(call).to_have_text(["", "", "", "1.20", "12", "1.01", "1.09", "10"])

    await page.get_by_label("Login and firm").select_option("BROKER BRK1")
    await call.get_by_text("1.09").click()
    await page.get_by_label("Quantity").fill("4")
    await page.get_by_role("button", name="Buy 4 at 1.09").click()
    await expect(page.locator("#ticket-answer")).to_contain_text("Order 1 on entry: 4 filled at 1.09")
    await expect(call).to_have_text(["1.09", "4", "", "1.20", "12", "1.01", "1.09", "6"])
    await expect(page.locator("#trades tbody tr")).to_have_text(words("100C", "4", "1.09", "BRK1", "MM1"))
    await expect(page.locator("#plot circle")).to_have_count(1)

    await page.locator("#ticket-answer").get_by_text("Explain").click()
    story = page.get_by_role("dialog", name="Explanation")
    await expect(story).to_contain_text(words("accepted as order 1", "bought 4 at 1.09", "Sec. 10(1)"))
    await page.keyboard.press("Escape")

    await other.ask(buy(MARKUP, 2, "0.90", "BRK2"))
    await page.get_by_label("Login and firm").select_option("OTHER BRK2")
    await expect(page.locator("#orders")).to_contain_text(MARKUP)
    await page.locator("#ladder").get_by_text("#2").click()
    await expect(story).to_contain_text(MARKUP)
    assert await page.locator("img").count() == 0
    await page.keyboard.press("Escape")

    await page.get_by_role("button", name="Halt…").click()
    await confirm(page, "Halt")
    await expect(page.locator("#chain-head .badge")).to_have_text("halted")
    await expect(call).to_have_text(["1.09", "4", "", "1.20", "2", "0.90", "", ""])
    assert (await venue.call("GET", f"/api/books/{CALL}"))["state"] == "halted"

    await page.get_by_role("button", name="Connections").click()
    await expect(page.locator(".message.in", has_text="NewOrderShort")).to_contain_text(MARKUP)
    await expect(page.locator(".message.in").last).to_contain_text(f"instrument_id=1 ({CALL})")
    assert await page.locator("img").count() == 0
    assert errors == []


async def test_a_connections_findings_appear(venue, page, expect, errors):
    await visit(page, venue)
    broker = await connect(venue, "otto", "BROKER")
    await page.get_by_role("button", name="Connections").click()
    await broker.ask(buy(MARKUP[:16], 1, "1.00"), buy(MARKUP[:16], 2, "1.00"))
    await expect(page.locator(".finding", has_text="id_reused")).to_contain_text(MARKUP[:16], timeout=60_000)
    assert errors == []


async def test_quote_trade_amend_and_read_a_position(venue, page, expect, errors):
    await page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    await visit(page, venue)
    dialog, status, orders = (
        page.get_by_role("dialog"),
        page.locator("#ticket-answer"),
        page.locator("#orders"),
    )

    await page.keyboard.press("q")
    for label, value in {"Bid": "2.90", "Bid size": "10", "Ask": "2.80", "Ask size": "6"}.items():
        await dialog.get_by_label(label, exact=True).fill(value)
    await confirm(page, "Send quote")
    await expect(dialog).to_contain_text("The quote was rejected with code G: spread.")
    await dialog.get_by_label("Ask", exact=True).fill("3.10")
    await confirm(page, "Send quote")
    chosen = ["28.6", "0.52", "", "", "", "", "10", "2.90", "3.10", "6"]
    await expect(page.locator("#chain td.chosen")).to_have_text(chosen)
    await page.get_by_label("Copy the OCC symbol").click()
    await expect(page.locator("#toast")).to_contain_text("is copied")
    assert await page.evaluate("navigator.clipboard.readText()") == CALL

    async def send(quantity, price, cl_ord_id=""):
        await page.get_by_label("Quantity").fill(quantity)
        await page.get_by_label("Price", exact=True).fill(price)
        await page.get_by_label("Client id").fill(cl_ord_id)
        await page.keyboard.press("Enter")

    await send("10", "3.00")
    await expect(status).to_contain_text("Order 1 on entry: 10 open")
    other = await connect(venue, "otto", "OTHER")
    await other.ask(sell(1, 2, "3.00", "BRK2"))
    await expect(status).to_contain_text("Order 1: 2 filled, 8 open")
    await page.get_by_label("Amend order 1").click()
    await expect(dialog.get_by_label("Total quantity")).to_have_value("10")
    await dialog.get_by_label("New price").fill("3.10")
    await confirm(page, "Amend")
    await expect(page.locator("#toast")).to_have_text("Order 1 is now order 3: 6 filled, 2 open.")
    await expect(status).to_contain_text("Order 1 is no longer open")
    await expect(page.locator("#ticket-position")).to_have_text("long 8 +$20.00")

    await send("999999", "0.01", "W" * 16)
    await expect(orders).to_contain_text("buy 999,999 at 0.01")
    panel, link = await orders.bounding_box(), await page.get_by_label("Cancel order 4").bounding_box()
    assert link["x"] + link["width"] < panel["x"] + panel["width"]
    await page.locator("#chain tbody td:last-child").click()
    await expect(status).to_be_empty()
    await page.get_by_role("button", name="Cancel all…").click()
    await confirm(page, "Cancel orders")
    await expect(page.locator("#toast")).to_have_text("2 orders cancelled.")

    await page.get_by_role("button", name="Positions").click()
    held = ["XYZ Jan 15 100C", "BRK1", "8", "0", "+8", "3.075", "3.10", "$0.00", "+$20.00", "+$20.00"]
    await expect(page.locator("#holdings td")).to_have_text(held)
    fills = [words("bought", "6", "3.10", "WEB3", "taker"), words("bought", "2", "3.00", "WEB1", "maker")]
    await expect(page.locator("#fills tbody tr")).to_have_text(fills)
    await page.get_by_label("Login", exact=True).select_option("MAKER")
    await expect(page.locator("#holdings tbody tr")).to_have_text(words("LMM1", "\N{MINUS SIGN}6", "3.10"))
    await page.set_viewport_size({"width": 390, "height": 800})
    assert await page.evaluate("document.documentElement.scrollWidth <= innerWidth")
    assert errors == []


async def test_the_keys_and_the_ladders_hidden_prices_and_timers(start_venue, page, expect, errors):
    narrow = {"atr": [{"at_least": "0", "range": "0.05"}], "atr_instances": 3}
    venue = await start_venue(venue=narrow, logins=SMALL["logins"][1:])
    await venue.call("POST", "/api/classes/XYZ/halt")
    await visit(page, venue)
    await expect(page.locator("#chain-head h2")).to_have_text("ABC")  # the one that is trading
    ladder, keys = page.locator("#ladder"), page.keyboard

    async def accept():
        await expect(page.get_by_role("dialog")).to_be_visible()
        await keys.press("Enter")
        await expect(page.get_by_role("dialog")).to_have_count(0)

    await keys.type("/xy\n")
    await expect(page.locator("#chain-head h2")).to_have_text("XYZ")
    await keys.press("h")
    await accept()
    await expect(page.locator("#chain-head .badge")).to_have_text("trading")

    await keys.press("ArrowRight")
    await expect(ladder.locator("h2")).to_contain_text("100 put")
    await keys.press("a")
    await expect(page.get_by_label("Bid", exact=True)).to_be_focused()
    await page.get_by_label("Ask", exact=True).fill("2.00")
    await page.get_by_label("Ask size").fill("3")
    await accept()
    await expect(ladder.locator(".away")).to_have_text(words("2.00", "3", "CBOE"))
    await expect(page.locator("#chain td.chosen.best")).to_have_text("2.00")

    await page.get_by_label("Routing").select_option("seek")
    await keys.press("Escape")
    await keys.type("b5\n")
    hidden = words("2.00", "5", "BRK1", "hidden, shown at 1.99", "Route Timer")
    await expect(ladder.locator(".bids")).to_have_text(hidden)
    await keys.press("Escape")
    await keys.press("t")
    await accept()
    await expect(page.locator("#clock time")).to_have_text("09:30:01.000")
    await expect(page.locator("#trades tbody tr")).to_have_text(words("100P", "3", "2.00", "BRK1", "CBOE"))

    await page.locator("#orders .scroll").focus()
    for key in ("ArrowDown", "ArrowDown", "ArrowDown", "Enter"):
        await keys.press(key)
    await expect(page.locator("#orders")).to_contain_text("BROKER has no open order")

    other = await connect(venue, "otto", "OTHER")
    await other.ask(sell(1, 1, "0.90", "BRK2"), sell(2, 1, "1.20", "BRK2"), buy(3, 9, "1.20", "BRK2"))
    await keys.press("ArrowLeft")
    await expect(ladder).to_contain_text(words("ask not firm", "0.95", "limit 1.20", "Posting Period 250 ms"))
    await keys.press("?")
    await expect(page.get_by_role("dialog", name="Keys")).to_contain_text("Halt or resume the class")
    assert errors == []


async def test_gauges_re_entry_and_a_cut(start_venue, page, expect, errors):
    tight = {"id": "MM1", "market_maker": ["XYZ", "ABC"], "risk": {"interval_ms": 15_000, "volume": 10}}
    others = [each for each in SMALL["participants"] if each["id"] != "MM1"]
    venue = await start_venue(participants=[tight, *others])
    maker, broker = await connect(venue, "sqf", "MAKER"), await connect(venue, "otto", "BROKER")
    await maker.ask(block(quote((50, "1.00"), (50, "1.10"))))
    await venue.advance(1000)
    await broker.ask(buy(1, 8, "1.10"))
    await visit(page, venue)
    await page.set_viewport_size({"width": 390, "height": 800})

    async def fits():
        return await page.evaluate("document.documentElement.scrollWidth <= innerWidth")

    await expect(page.get_by_role("button", name="Puts")).to_be_visible()
    assert await fits()
    await page.keyboard.press("3")
    card = page.get_by_role("region", name="MM1", exact=True)
    xyz = card.locator("tr", has_text="XYZ")
    await expect(xyz).to_have_text(words("8 / 10", "50.00%"))
    await expect(card.locator(".duties")).to_contain_text("33.33%, needs 60%")
    assert await fits()
    await broker.ask(buy(2, 8, "1.10"))
    await expect(xyz).to_contain_text("must re-enter")
    await card.get_by_role("button", name="Explain").click()
    await expect(page.get_by_role("dialog")).to_contain_text(words("XYZ", "16"))
    await page.keyboard.press("Escape")
    await card.get_by_role("button", name="Re-entry…").click()
    await confirm(page, "Allow re-entry")
    await expect(xyz).to_contain_text("0 / 10")

    # A rejected order's client id is not taken for the exchange's id of another order.
    other = await connect(venue, "otto", "OTHER")
    await other.ask(buy(7, 1, "0.50", "BRK2"), buy(3, 0, "0.50", "BRK2"))
    await page.keyboard.press("2")
    await page.locator("#connection-list").get_by_text("OTHER").click()
    await page.locator(".message", has_text="invalid_quantity").get_by_text("Explain").click()
    await expect(page.get_by_role("dialog")).to_contain_text("rejected with code 13")
    await page.keyboard.press("Escape")
    assert await fits()
    await page.keyboard.press("x")
    await confirm(page, "Cut")
    await expect(page.locator("#messages header .badge")).to_have_text("closed")
    assert await other.until_closed() == []
    assert errors == []


async def test_it_outlasts_a_restart_a_reset_and_an_expiration(page, expect, errors):
    later = "XYZ270219C00100000"
    classes = [{**SMALL["classes"][0], "series": [CALL, later]}, SMALL["classes"][1]]
    ladder, token = page.locator("#ladder h2"), page.get_by_role("textbox", name="Token")
    async with Venue(small_config(classes=classes)) as venue:
        await page.goto(address(venue))
        await token.fill("wrong")
        await confirm(page, "Open the console")
        await expect(page.get_by_role("dialog")).to_contain_text("That is not this server's token.")
        await token.fill(venue.token)
        await confirm(page, "Open the console")
        await expect(ladder).to_contain_text("XYZ Jan 15")

        await page.get_by_label("Price", exact=True).fill("1.005")
        await page.keyboard.press("Enter")
        await expect(page.locator("#ticket-answer")).to_contain_text("Price: Expected a price in whole cents")

        await venue.advance(to="2027-01-19T10:00:00")
        await expect(ladder).to_contain_text("XYZ Feb 19")
        await expect(page.get_by_label("Price", exact=True)).to_have_value("")
        await venue.call("POST", "/api/reset")
        await expect(page.locator("#expirations button")).to_have_count(2)
        await page.reload()
        await expect(ladder).to_contain_text("XYZ Feb 19")
    await expect(page.locator("#trouble")).to_contain_text("The server did not answer.")

    async with Venue(small_config(ports=venue.ports), any_ports=False) as venue:
        await expect(page.get_by_role("dialog")).to_contain_text("does not know the token")
        await visit(page, venue)
        await expect(ladder).to_contain_text("XYZ Jan 15")
        await expect(page.locator("#trouble")).to_be_hidden()
        await expect(page.get_by_role("dialog")).to_have_count(0)
    assert [each for each in errors if not each.startswith("Failed to load resource")] == []


async def test_an_untouched_tab_goes_to_the_first_quote_and_a_hidden_one_asks_for_nothing(
    venue, page, expect
):
    await page.clock.install()
    await visit(page, venue)
    await expect(page.locator("#chain-head h2")).to_have_text("XYZ")
    maker = await connect(venue, "sqf", "MAKER")
    await maker.ask(block(quote((1, "1.00"), series=venue.instrument_id(ABC_CALL))))
    await expect(page.locator("#chain-head h2")).to_have_text("ABC")

    await page.evaluate(HIDE, True)
    await page.clock.run_for(20_000)  # a refresh that had begun may end
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    await venue.advance(1000)
    await page.clock.run_for(20_000)
    assert f"{address(venue)}api/clock" not in asked
    await page.evaluate(HIDE, False)
    await expect(page.locator("#clock time")).to_have_text("09:30:01.000")
