"""The manual's commands and examples, taken from its pages and run as a reader would run them."""

import ast
import asyncio
import json
import re
import signal
import socket
from contextlib import closing

import pytest

from bxsim import clients
from bxsim.clients import ControlClient, OrderClient, QuoteClient
from bxsim.exchange.config import load_config
from bxsim.exchange.config.loader import builtin_text
from tests.docs.pages import BLOCKS, ROOT, assert_shows, find
from tests.docs.terminal import Terminal

CALL = "XYZ270115C00100000"
RUN_HERE = []

# A page, words that pick one of its blocks, and the test that covers it.
TESTED_ELSEWHERE = [
    ("audit.md", "bxsim audit data", "audit/test_command.py"),
    ("certification.md", "bxsim certify --suite unscripted", "audit/test_unscripted.py"),
    ("certification.md", "kind,id,quantity", "audit/test_positions.py"),
    ("certification.md", "bxsim certify --suite otto", "certification/test_command.py"),
    ("pytest-plugin.md", "pytest_plugins =", "pytest_plugin/test_plugin.py"),
    ("pytest-plugin.md", "def test_my_client", "pytest_plugin/test_plugin.py"),
    ("pytest-plugin.md", "def test_the_opening", "pytest_plugin/test_plugin.py"),
    ("protocols.md", ">>> ", "protocol/test_reference.py"),
    ("scenarios.md", "halt: ABC", "scenarios/test_library.py"),
    ("scenarios.md", "call: GET", "scenarios/test_library.py"),
]

# The start of a command, or a page and words that pick one of its blocks; and why it is not run.
NOT_RUN = {
    "make": "it installs from the network, and takes the default ports or runs this suite",
    "pip": "it installs from the network",
    "BXSIM_COMPILE=1 pip": "it installs from the network; `make test-compiled` tests that build",
    "docker": "it needs a container runtime",
    "kubectl": "it needs a cluster",
    "python -m benchmarks": "it takes minutes",
    ("architecture.md", "socket -> sequencer"): "a diagram",
    ("audit.md", "ERROR id_reused"): "an abridged report on a reader's faulty client",
    ("certification.md", "runs-on:"): "it needs GitHub Actions",
    ("certification.md", "replace failed:"): "the verdict on a reader's faulty program",
    ("certification.md", "instrument_id,side"): "a sample of a reader's file",
    ("operations.md", "differs at byte"): "an abridged report on a reader's damaged folder",
}


def runs(page, *words):
    """Gives the test, as `blocks`, the page's one block that holds each of these."""
    RUN_HERE.extend((page, each) for each in words)
    return pytest.mark.parametrize("blocks", [(page, words)], indirect=True, ids=[page])


@pytest.fixture
def blocks(request):
    page, words = request.param
    return [find(page, each) for each in words]


@pytest.fixture
def terminal(tmp_path):
    with closing(Terminal(tmp_path)) as terminal:
        yield terminal


@pytest.fixture(scope="module")
def shared_sandbox(tmp_path_factory):
    with closing(Terminal(tmp_path_factory.mktemp("sandbox"))) as terminal:
        terminal.serve("bxsim serve --clock manual")
        yield terminal


@pytest.fixture
async def sandbox(shared_sandbox):
    """A terminal beside a fresh sandbox with no bots. A reset is quicker than a start."""
    async with ControlClient(shared_sandbox.address) as control:
        await control.reset()
    return shared_sandbox


def test_every_block_is_run_or_listed():
    picked = [*RUN_HERE, *(each[:2] for each in TESTED_ELSEWHERE), *(k for k in NOT_RUN if type(k) is tuple)]
    known = {find(*each) for each in picked}
    programs = tuple(each for each in NOT_RUN if type(each) is str)
    left = [
        f"{block.page}, line {block.line}"
        for block in BLOCKS
        if block not in known
        and not all(line.removeprefix(".venv/bin/").startswith(programs) for line, _ in block.commands())
    ]
    assert left == []
    assert [test for *_, test in TESTED_ELSEWHERE if not (ROOT / "tests" / test).exists()] == []


def first_trade(terminal, block):
    """Gives the live lines of `watch` from the trade on."""
    watch, quote, order = (command for command, _ in block.commands())
    watching, quoting = terminal.start(watch), terminal.start(quote)
    watching.prints("watching")
    quoting.prints("staying connected")
    assert terminal.start(order).finish().endswith("bought 4 at 1.10\nfilled 4 of 4\n")
    seen = watching.prints("6@1.10").interrupt()
    assert quoting.prints("sold 4 at 1.10").interrupt().endswith("quote removed\n")
    return re.sub(r"watching .*\n", "", seen).partition("10@1.00 x 10@1.10\n")[2]


@runs("README.md", "bxsim quote", "trade 4 at")
def test_the_first_trade(terminal, blocks):
    terminal.serve("bxsim serve")
    assert_shows(blocks[1].text, first_trade(terminal, blocks[0]))


@runs("README.md", "bxsim import")
def test_from_a_chain_to_a_routed_fill(terminal, blocks):
    importing, (serve, _), order = blocks[0].commands()
    terminal.run([importing])
    terminal.serve(serve)
    assert terminal.run([order])[0].endswith("bought 4 at 3.65 at an away market\nfilled 4 of 4\n")


@runs("real-markets.md", "$ bxsim import", "--play", "time,symbol")
async def test_a_recording(terminal, blocks):
    terminal.run(blocks[0].commands())
    assert (ROOT / "examples" / "burst.csv").read_text().startswith(blocks[2].text)
    terminal.serve(f"{blocks[1].commands()[0][0]} --clock manual")
    async with ControlClient(terminal.address) as control:
        await control.advance(2000)
        assert (await control.book(CALL))["abbo"] == {"bid": "3.75", "ask": "3.85"}


@runs("sandbox.md", "bxsim watch")
def test_an_order_among_the_bots(terminal, blocks):
    serve, watch, order = (command for command, _ in blocks[0].commands())
    terminal.serve(serve)
    watching = terminal.start(watch)
    offered = re.search(r"ACME\w+", order)[0] + r" \S+ x \d"
    watching.until(lambda: re.search(offered, watching.output))
    assert terminal.start(order).finish().endswith("filled 5 of 5\n")
    watching.interrupt()


@runs("client.md", "async def main", "MoldFeedClient", "as late")
def test_the_clients(terminal, blocks, monkeypatch, capsys):
    trading, listening, starting = blocks
    with socket.socket(type=socket.SOCK_DGRAM) as free:
        free.bind(("127.0.0.1", 0))
        port = str(free.getsockname()[1])
    feeds = find("configuration.md", "[feeds]").text.replace("9202", port)
    (terminal.folder / "venue.toml").write_text(builtin_text() + feeds)
    terminal.serve("bxsim serve --config venue.toml --clock manual")

    monkeypatch.chdir(terminal.folder)
    source = trading.text.replace("Client()", "Client(address)")
    exec(source, {"address": terminal.address})
    assert "quantity=4" in capsys.readouterr().out
    source = listening.text.replace("9202", port)
    asyncio.run(eval(compile(source, "client.md", "exec", ast.PyCF_ALLOW_TOP_LEVEL_AWAIT), {**vars(clients)}))
    assert "ask_size=6" in capsys.readouterr().out
    code = compile(starting.text, "client.md", "exec", ast.PyCF_ALLOW_TOP_LEVEL_AWAIT)
    asyncio.run(eval(code, {**vars(clients), "address": terminal.address}))
    assert "size=6" in capsys.readouterr().out


@runs("terminal.md", "bxsim watch XYZ")
def test_the_commands_that_log_in(sandbox, blocks):
    assert_shows(find("README.md", "trade 4 at").text, first_trade(sandbox, blocks[0]))


def without_client_ids(text):
    return re.sub(r"(id|DEMO's) \w+-\d+", r"\1 ID", text)


@runs("tutorial.md", "buy 4 XYZ", "explain 1", "away CBOE", "explain 2", "buy 10000", "--reentry", "MM1's")
def test_the_tutorial(sandbox, blocks):
    for command, shown in (each for block in blocks for each in block.commands()):
        job = sandbox.start(command)
        output = job.finish(1 if shown.startswith("bxsim: rejected") else 0) + job.errors
        assert without_client_ids(output) == without_client_ids(shown)


@runs("terminal.md", "$ bxsim away")
def test_the_commands_that_use_the_api(sandbox, blocks):
    for command in blocks[0].commands():
        sandbox.run([command])


@pytest.mark.curl
@runs("control-api.md", "$ curl")
def test_the_ticket(sandbox, blocks):
    assert json.loads(sandbox.run(blocks[0].commands())[0])["reject"] is None


async def shared_trade(address):
    """An order for 40 that a customer, the LMM and another market maker fill."""
    async with (
        QuoteClient(address) as other,
        QuoteClient(address, "maker", "maker") as lmm,
        OrderClient(address, "broker", "broker") as seller,
        OrderClient(address) as buyer,
    ):
        for maker in other, lmm:
            await maker.quote(CALL, ask="1.10", ask_size=30)
        await seller.sell(CALL, 7, "1.10")
        await (await buyer.buy(CALL, 40, "1.10", id="mine")).wait()


@pytest.mark.curl
@runs("control-api.md", "-X PUT", "$ bxsim explain", "explain --participant")
async def test_the_control_api(sandbox, blocks):
    curl, story, purges = blocks
    await shared_trade(sandbox.address)
    sandbox.run(story.commands() + purges.commands() + curl.commands())
    async with ControlClient(sandbox.address) as control:
        assert "CBOE" in str(await control.book(CALL))


@runs("market-makers.md", "bxsim report")
async def test_the_reports(sandbox, blocks):
    await shared_trade(sandbox.address)
    obligations, trades, positions, small_orders = sandbox.run(blocks[0].commands())
    assert "quoted_seconds" in obligations
    assert [",MM1," in row for row in trades.splitlines()] == [False, True]
    assert [row.split()[0] for row in positions.splitlines()[1:]] == ["BRK1", "BRK2", "LMM1", "MM1"]
    assert "40" in small_orders


@pytest.mark.curl
@runs("listing.md", "$ bxsim series list", "bxsim serve")
def test_listing(terminal, blocks):
    terminal.run(blocks[0].commands(), statuses=[0, 1])
    (serve, _), move, advance = blocks[1].commands()
    terminal.serve(serve)
    assert json.loads(terminal.run([move])[0])["listed"]
    assert "2026-12-24" in terminal.run([advance])[0]


@runs("operations.md", "bxsim replay data", "bxsim decode -")
async def test_a_data_folder(terminal, blocks):
    (serve, _), *readers = blocks[0].commands()
    (terminal.folder / "venue.toml").write_text(find("configuration.md", "[[logins]]").text)
    server = terminal.serve(serve)
    async with OrderClient(terminal.address, "broker", "secret") as broker:
        await broker.buy(CALL, 4, "1.10", id="mine")
    assert server.stop(signal.SIGINT) == 0
    replayed, decoded, _ = terminal.run(readers + blocks[1].commands())
    assert "identical" in replayed
    assert "cl_ord_id=mine" in decoded


@pytest.mark.curl
@pytest.mark.quickfix
@runs("quickfix.md", "bxsim serve", "bxsim fix dictionary", "curl", "$ python")
def test_a_routed_fill_with_quickfix(terminal, blocks):
    serve, files, away, trade = (block.commands() for block in blocks)
    terminal.serve(serve[0][0])
    terminal.run(files + away)
    terminal.run(trade)


@runs("scenarios.md", "format: 1", "FAIL")
def test_a_scenario_that_fails(terminal, blocks):
    (terminal.folder / "seek.yaml").write_text(blocks[0].text.replace("bought 6", "bought 5"))
    assert_shows(blocks[1].text + "...", terminal.start("bxsim scenario run seek.yaml").finish(1))


@runs("configuration.md", "[[logins]]", "expected whole cents")
def test_a_mistake_in_the_config(terminal, blocks):
    (terminal.folder / "venue.toml").write_text(blocks[0].text.replace("100.00", "100.005"))
    status, _, errors = terminal.server("bxsim serve --config venue.toml", piped=True).launch().outcome()
    assert status == 2 and errors.endswith(blocks[1].text)


def loaded(folder, text):
    (folder / "venue.toml").write_text(text)
    return load_config(folder / "venue.toml")


def small_venue(settings=""):
    return find("configuration.md", "[[logins]]").text.replace("[venue]\n", f"[venue]\n{settings}")


@runs("configuration.md", "atr = [", "[feeds]")
def test_the_default_trade_range_and_a_feed(tmp_path, blocks):
    assert loaded(tmp_path, small_venue(blocks[0].text)) == loaded(tmp_path, small_venue())
    assert loaded(tmp_path, small_venue() + blocks[1].text).feeds.top.port == 9202


@runs("feeds.md", "[feeds]")
def test_the_feeds_table(tmp_path, blocks):
    assert loaded(tmp_path, small_venue() + blocks[0].text).feeds.replay_only


@runs("snapshots.md", "[ports]")
def test_the_glimpse_ports(tmp_path, blocks):
    assert loaded(tmp_path, small_venue() + blocks[0].text).ports.depth_glimpse == 9108


@runs("clearing.md", "[ports]")
def test_the_clearing_logins(tmp_path, blocks):
    trader, office = loaded(tmp_path, small_venue() + blocks[0].text).logins[-2:]
    assert (trader.cti.occ_numbers, office.cti.occ_numbers) == ((), (123,))


@runs("sandbox.md", "[bots]")
def test_the_bots_table(tmp_path, blocks):
    without = re.sub(r"(?m)^\[bots\].*\n(?:(?!\[).*\n)*", "", builtin_text())
    assert list(loaded(tmp_path, without + blocks[0].text).bots.quote_logins) == ["botmm"]


@runs("listing.md", "symbol,price")
def test_classes_from_a_csv_file(tmp_path, blocks):
    (tmp_path / "classes.csv").write_text(blocks[0].text)
    config = loaded(tmp_path, small_venue('classes_csv = "classes.csv"\n'))
    assert [each.symbol for each in config.classes] == ["XYZ", "ACME", "BOLT"]
