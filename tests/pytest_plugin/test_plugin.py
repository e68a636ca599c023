"""The pytest plugin, as a firm's own test files would use it."""

import re
import threading
from pathlib import Path

import pytest
import structlog

pytest_plugins = ["pytester"]

ROOT = Path(__file__).parents[2]
PLUGIN = ("-p", "bxsim.pytest_plugin")
CALL = "XYZ270115C00100000"


@pytest.fixture
def run(pytester, monkeypatch):
    """Runs a test file in this process, where everything is imported already."""
    import bxsim.pytest_plugin  # noqa: F401

    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    pytester.makeini("[pytest]\nasyncio_mode = auto\nasyncio_default_fixture_loop_scope = function")

    def run(source, *options):
        pytester.makepyfile(source.replace("CALL", repr(CALL)))
        return pytester.runpytest("-p", "pytest_asyncio.plugin", *options)

    return run


def test_it_is_off_until_asked_for(run):
    result = run("def test(bxsim): pass")
    result.assert_outcomes(errors=1)
    result.stdout.fnmatch_lines(["*fixture 'bxsim' not found*"])


def test_the_manuals_examples_pass_in_a_process_without_pytest_asyncio(pytester, monkeypatch):
    manual = (ROOT / "docs/pytest-plugin.md").read_text()
    conftest, *tests = re.findall(r"```python\n(.*?)```", manual, re.DOTALL)
    pytester.makeconftest(conftest)
    pytester.makepyfile(**{f"test_{number}": source for number, source in enumerate(tests)})
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    pytester.runpytest_subprocess("-W", "error").assert_outcomes(passed=len(tests))


def test_each_test_gets_a_fresh_venue_which_is_gone_afterwards(run):
    source = """
        import socket
        import pytest

        ports = []

        @pytest.mark.parametrize("again", [1, 2])
        def test_fresh(bxsim, again):
            ports.append(bxsim.address.otto)
            assert str(bxsim.now()) == "2026-12-21 09:30:00-05:00"
            assert bxsim.feed().best(CALL).bid is None
            assert bxsim.orders().buy(CALL, 1, "1.00").order_id == 1
            bxsim.advance(1500)
            assert str(bxsim.now().time()) == "09:30:01.500000"

        def test_gone():
            with socket.socket() as successor:
                successor.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
                successor.bind(("127.0.0.1", ports[-1]))
    """
    configured = structlog.is_configured()
    run(source, *PLUGIN).assert_outcomes(passed=3)
    assert not [thread for thread in threading.enumerate() if "bxsim" in thread.name]
    assert structlog.is_configured() == configured


def test_blocking_clients_trade_raise_and_time_out(run):
    source = """
        import pytest
        from bxsim.clients import Rejected

        def test(bxsim):
            maker, depth = bxsim.quotes("OTHER"), bxsim.depth()
            maker.quote(CALL, bid="1.00", bid_size=10, ask="1.10", ask_size=10)
            bxsim.orders("other")  # this must not purge the quote
            broker = bxsim.orders()
            order = bxsim.run(broker.buy(CALL, 4, "1.10").wait())
            assert (order.participant, order.filled) == ("BRK1", 4)
            depth.sync()
            assert [level.size for level in depth.asks(CALL)] == [6]
            with pytest.raises(Rejected):
                broker.buy(CALL, 4, "9.00")
            resting = broker.buy(CALL, 1, "0.50")
            assert list(broker.open_orders) == [resting.id]
            with pytest.raises(TimeoutError):
                bxsim.run(resting.wait(), timeout=0.01)
            with pytest.raises(LookupError, match="no login 'nobody'; it has"):
                bxsim.orders("nobody")
    """
    run(source, *PLUGIN).assert_outcomes(passed=1)


def test_an_asyncio_test_uses_its_own_loop_beside_the_blocking_calls(run):
    source = """
        from bxsim.clients import OrderClient

        async def test(bxsim):
            bxsim.control.away_quote("CBOE", CALL, ask="1.05", ask_size=5)
            async with OrderClient(bxsim.address) as client:
                order = await client.buy(CALL, 5, "1.05", routing="seek")
                bxsim.advance(200)
                assert [fill.liquidity for fill in (await order.wait()).fills] == [10]
    """
    run(source, *PLUGIN).assert_outcomes(passed=1)


def test_a_config_can_be_a_file_or_a_parameter(run):
    source = f"""
        import pytest

        @pytest.mark.parametrize("bxsim_config", [{str(ROOT / "configs/venue.toml")!r}])
        def test(bxsim):
            assert bxsim.quotes().participants == ["LMM1", "MM1"]
    """
    run(source, *PLUGIN).assert_outcomes(passed=1)


def test_a_mistake_in_the_config_is_named(run):
    source = """
        import pytest

        @pytest.mark.parametrize("bxsim_config", [{"clases": []}, "missing.toml", 7])
        def test(bxsim):
            pass
    """
    result = run(source, *PLUGIN)
    result.assert_outcomes(errors=3)
    result.stdout.fnmatch_lines(["bxsim_config*clases*", "*missing.toml*", "*a path or a dict, not int"])


def test_the_venues_log_stays_out_of_the_tests_output(run, monkeypatch):
    monkeypatch.setattr(structlog._config, "_CONFIG", structlog._config._Configuration())
    structlog.reset_defaults()
    source = """
        import logging

        def test(capsys, caplog, bxsim):
            caplog.set_level(logging.INFO, "bxsim")
            bxsim.orders()
            assert capsys.readouterr() == ("", "")
            assert "logged in" in caplog.text
    """
    run(source, *PLUGIN).assert_outcomes(passed=1)


def test_a_frozen_clock_leaves_the_venue_alone(pytester, monkeypatch):
    source = """
        import socket
        import pytest
        from freezegun import freeze_time
        from bxsim.protocol import soup

        @pytest.fixture
        def frozen():
            with freeze_time("2020-03-02"):
                yield

        def trade_for_two_days(bxsim):
            broker = bxsim.orders()
            order = broker.buy(CALL, 4, "1.00", tif="gtc")
            bxsim.control.call("POST", "/api/clock/advance", {"to": "2026-12-22T10:00:00"})
            bxsim.orders("other").sell(CALL, 4, "1.00")
            assert bxsim.run(order.wait()).filled == 4
            assert str(bxsim.now()) == "2026-12-22 10:00:00-05:00"
            assert bxsim.control.call("GET", "/api/classes/XYZ/series")

        def test_frozen_first(frozen, bxsim):
            with socket.create_connection(("127.0.0.1", bxsim.address.sqf), timeout=5) as line:
                login = soup.LoginRequest("demo", "demo", "", 0)
                line.sendall(soup.packet(soup.LOGIN_REQUEST, login.encode()))
                while not line.recv(4096).endswith(soup.packet(soup.SERVER_HEARTBEAT)):
                    pass
            trade_for_two_days(bxsim)

        @freeze_time("2030-03-02")
        def test_frozen_later(bxsim):
            trade_for_two_days(bxsim)
    """
    pytester.makepyfile(source.replace("CALL", repr(CALL)))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    monkeypatch.setenv("PYTEST_DISABLE_PLUGIN_AUTOLOAD", "1")
    pytester.runpytest_subprocess(*PLUGIN, timeout=60).assert_outcomes(passed=2)


def test_a_handler_can_send_orders_and_attributes_can_be_set(run):
    source = """
        import pytest
        from bxsim.protocol import otto

        @pytest.mark.parametrize("kind", ["def", "async def"])
        def test_hedging(bxsim, kind):
            broker, hedges = bxsim.orders(), []

            def hedge(message):
                if isinstance(message, otto.OrderExecuted):
                    hedges.append(broker.sell(CALL, message.quantity, "1.20"))

            async def hedge_async(message):
                hedge(message)

            broker.on_message = handler = hedge if kind == "def" else hedge_async
            assert broker.on_message is handler
            broker.buy(CALL, 9, "1.00")
            for size in (1, 2):
                bxsim.orders("other").sell(CALL, size, "1.00")
            broker.sync()
            assert [(order.side, order.open) for order in hedges] == [("sell", 1), ("sell", 2)]

        def test_the_state_is_that_of_the_message(bxsim):
            broker, seen = bxsim.orders(), []
            order = broker.buy(CALL, 3, "1.00")
            broker.on_message = lambda m: isinstance(m, otto.TradeDetails) and seen.append(order.open)
            for _ in range(3):
                bxsim.orders("other").sell(CALL, 1, "1.01")
            broker.replace(order, price="1.01")
            broker.sync()
            assert seen == [2, 1, 0]

        def test_a_handlers_error(bxsim):
            broker = bxsim.orders(on_message=lambda message: 1 / 0)
            with pytest.raises(ZeroDivisionError):
                broker.buy(CALL, 1, "1.00")
                broker.sync()

        def test_setting(bxsim):
            broker = bxsim.orders()
            broker.participant = "MM1"
            assert broker.buy(CALL, 1, "1.00").participant == "MM1"
    """
    run(source, *PLUGIN).assert_outcomes(passed=5)


def test_a_wait_for_the_clock_says_so(run, monkeypatch):
    monkeypatch.setattr("bxsim.clients.blocking.PATIENCE", 0.1)
    source = """
        import pytest

        def test(bxsim):
            bxsim.control.call("PATCH", "/api/away/CBOE", {"delay_ms": 50})
            bxsim.control.away_quote("CBOE", CALL, ask="1.05", ask_size=5)
            broker = bxsim.orders()
            order = broker.buy(CALL, 5, "1.05", routing="seek")
            with pytest.raises(TimeoutError, match="stands still at 09:30:00, and only bxsim.advance"):
                bxsim.run(order.wait(), timeout=0.01)
            bxsim.advance(200)
            with pytest.raises(TimeoutError, match="until an away market answers, but the manual clock"):
                broker.cancel(order)
    """
    run(source, *PLUGIN).assert_outcomes(passed=1)


def test_fix_is_there_for_each_login_that_has_a_comp_id(run):
    source = """
        import pytest

        def test_default(bxsim):
            bxsim.fix("other").sell(CALL, 4, "1.10")
            assert bxsim.run(bxsim.fix().buy(CALL, 4, "1.10").wait()).filled == 4
            assert bxsim.address.drop not in (None, 9105)

        class TestWithOneCompId:
            @pytest.fixture
            def bxsim_config(self, bxsim_config):
                del bxsim_config["logins"][0]["fix"]
                bxsim_config["logins"][1]["fix"] = {"comp_id": "FIRM"}
                return bxsim_config

            def test(self, bxsim):
                assert bxsim.fix().buy(CALL, 1, "1.00").participant == "BRK2"
                with pytest.raises(LookupError, match="those that have are other"):
                    bxsim.fix("demo")
    """
    run(source, *PLUGIN).assert_outcomes(passed=2)
