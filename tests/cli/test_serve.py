"""`bxsim serve` as a process."""

import json
import os
import signal
import socket
import subprocess

from tests.support.child_process import Child, until
from tests.support.commands import BXSIM
from tests.support.otto_messages import accepted, buy

CONFIG = """
[venue]
date = 2026-12-21

[[classes]]
symbol = "XYZ"
price = "100.00"
series = ["XYZ270115C00100000"]

[[participants]]
id = "BRK1"

[[logins]]
username = "broker"
password = "hush"
participants = ["BRK1"]
"""


def serving(folder, config, *arguments, **options):
    (folder / "venue.toml").write_text(config)
    return Child(folder, arguments=["--config", "venue.toml", *arguments], piped=True, **options)


async def test_it_serves_a_config_until_sigterm(tmp_path):
    environment = {"BXSIM_TOKEN": "from-the-environment"}
    async with serving(tmp_path, CONFIG, "--clock", "manual", environment=environment) as venue:
        ports = json.loads(venue.ready_file.read_text())
        assert sorted(ports) == ["depth", "http", "otto", "sqf", "token", "top"]
        assert ports["token"] == "from-the-environment"

        wire = await venue.connect("otto", "broker", password="hush")
        assert await wire.ask(bid := buy(1, 5, "1.00")) == [accepted(bid)]
        assert (await venue.call("GET", "/api/clock"))["time"] == "09:30:00.000"
        status, banner, log = venue.outcome(signal.SIGTERM)
    assert status == 0
    assert banner.splitlines() == [
        "bxsim is ready on 127.0.0.1 with 1 series",
        "  clock        Mon 2026-12-21 09:30:00 Eastern, manual",
        f"  orders       port {ports['otto']} (OTTO)",
        f"  quotes       port {ports['sqf']} (SQF)",
        f"  market data  port {ports['top']} (Top of Market), port {ports['depth']} (Depth of Market)",
        f"  control API  port {ports['http']}, token from BXSIM_TOKEN",
        f"  console      http://127.0.0.1:{ports['http']}/",
        "  log in as    broker (passwords as in the config)",
    ]
    assert {"logged in", "stopping"} <= {json.loads(line)["event"] for line in log.splitlines()}
    assert "hush" not in log and ports["token"] not in log
    assert not (tmp_path / "ready.json").exists()


def test_the_sandbox_says_how_to_log_in_and_stops_on_an_interrupt(tmp_path):
    venue = Child(tmp_path, arguments=[], piped=True).start()
    status, banner, log = venue.outcome(signal.SIGINT)
    assert status == 0 and "Traceback" not in log
    assert f"token {venue.token}" in banner and "demo / demo" in banner and "Eastern, running" in banner


def test_a_hang_up_with_the_standard_streams_closed_leaves_nothing_behind(tmp_path):
    (temporary := tmp_path / "tmp").mkdir()
    command = ("sh", "-c", 'exec "$@" <&- >&- 2>&-', "sh", *BXSIM)
    venue = serving(tmp_path, CONFIG, command=command, environment={"TMPDIR": str(temporary)}).start()
    assert list(temporary.iterdir())
    assert venue.outcome(signal.SIGHUP)[0] == 0
    assert not venue.ready_file.exists() and not list(temporary.iterdir())


async def test_under_nohup_a_hang_up_is_ignored(tmp_path):
    async with serving(
        tmp_path, CONFIG, command=("sh", "-c", 'trap "" HUP; exec "$@"', "sh", *BXSIM)
    ) as venue:
        venue.process.send_signal(signal.SIGHUP)
        for _ in range(3):
            assert await venue.call("GET", "/healthz") == {"status": "ok"}
        assert venue.ready_file.exists()


async def test_stopped_scenarios_leave_no_folder(tmp_path):
    environment = os.environ | {"TMPDIR": str(tmp_path)}
    with subprocess.Popen(
        [*BXSIM, "scenario", "run", "--only", "routing/"], env=environment, stdout=subprocess.PIPE
    ) as process:
        process.stdout.readline()
        await until(lambda: list(tmp_path.iterdir()))
        process.send_signal(signal.SIGTERM)
        process.communicate(timeout=60)
    assert (process.returncode, list(tmp_path.iterdir())) == (130, [])


def test_a_mistake_in_the_config_exits_with_2(tmp_path):
    venue = serving(tmp_path, CONFIG.replace('"100.00"', '"100.005"'))
    message = 'bxsim: venue.toml, line 7: classes[0].price: expected whole cents, got "100.005"\n'
    assert venue.launch().outcome() == (2, "", message)


def test_a_port_in_use_exits_with_2(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        venue = serving(tmp_path, f"{CONFIG}\n[ports]\notto = {port}\n", any_ports=False)
        assert venue.launch().outcome() == (
            2,
            "",
            f"bxsim: cannot listen for otto on 127.0.0.1 port {port}: Address already in use; "
            "use --any-ports, or set [ports] in the config\n",
        )
    assert not (tmp_path / "ready.json").exists()
