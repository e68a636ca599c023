"""MoldUDP64 by multicast, where no datagram can leave the test."""

import json
import subprocess
import sys
from pathlib import Path


def test_every_member_of_a_group_gets_its_feed_and_no_other(in_a_namespace):
    command = [*in_a_namespace, sys.executable, "-m", "tests.network.multicast_day"]
    done = subprocess.run(
        command, cwd=Path(__file__).parents[2], capture_output=True, text=True, timeout=60, check=False
    )
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout) == {"first": ["BestBidShort", "AddOrderShort"], "sizes": [3, 3, 3, 3]}
