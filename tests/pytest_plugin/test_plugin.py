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
    manual = (ROOT / "docs/certification.md").read_text().partition("## The pytest plugin")[2]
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
