"""What the crowd and recovery benchmarks share: a server with a data folder, and a flood."""

import json
import os
import platform
import subprocess
import sys
import time
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Self

from benchmarks import BenchmarkError
from benchmarks.client import request
from bxsim.protocol import otto

FLOODER = "F"
PASSWORD = "secret"
LAST_ID = "the last"
PATIENCE = 900  # seconds for a start, and for a run

_CYCLES_PER_BLOCK = 250


class Served:
    """`bxsim serve --data`, with two classes and a login for each participant. It ends by SIGKILL."""

    def __init__(self, folder: Path, participants: list[str]) -> None:
        self.data = folder / "data"
        self._folder = folder
        tables = [
            f'[[classes]]\nsymbol = "{each}"\nprice = 100\nseries = ["{each}270115C00100000"]\n'
            for each in "AB"
        ]
        tables += [
            f'[[participants]]\nid = "{each}"\n'
            f'[[logins]]\nusername = "{each}"\npassword = "{PASSWORD}"\nparticipants = ["{each}"]\n'
            for each in participants
        ]
        (folder / "venue.toml").write_text("[venue]\ndate = 2026-12-21\n" + "".join(tables))

    def __enter__(self) -> Self:
        ready, log = self._folder / "ready.json", self._folder / "log"
        ready.unlink(missing_ok=True)
        options = ["--config", self._folder / "venue.toml", "--data", self.data, "--ready-file", ready]
        command = [sys.executable, "-m", "bxsim.exchange.cli", "serve", "--any-ports", *map(str, options)]
        began = time.perf_counter()
        with log.open("wb") as output:
            self._process = subprocess.Popen(
                command, cwd=Path(__file__).parents[1], stdout=output, stderr=output
            )
        while not ready.exists():
            if self._process.poll() is not None or time.perf_counter() - began > PATIENCE:
                self.__exit__()
                raise BenchmarkError(f"the server did not start: {log.read_text()[-2000:]}")
            time.sleep(0.005)
        self.seconds_to_start = time.perf_counter() - began
        self.ports: dict[str, int] = json.loads(ready.read_text())
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._process.wait()

    def resident_mib(self) -> float:
        return int(subprocess.check_output(["ps", "-o", "rss=", "-p", str(self._process.pid)])) / 1024

    def file(self, name: str) -> Path:
        return next(self.data.glob(f"*/{name}"))


def order(firm: str, instrument_id: int, cl_ord_id: str, side: str) -> bytes:
    terms = otto.NewOrderShort(
        firm_id=firm,
        instrument_id=instrument_id,
        cl_ord_id=cl_ord_id,
        side=side,
        price=Decimal(1),
        quantity=1,
    )
    return request(terms)


def flood(requests: int) -> Iterator[bytes]:
    """In class A, over and over: a bid, its cancel, a bid, and an offer that fills it. No id comes twice."""
    mark = "#" * 12
    cycle = order(FLOODER, 1, f"a{mark}", "B") + request(
        otto.CancelOrder(firm_id=FLOODER, cl_ord_id=f"a{mark}")
    )
    cycle += order(FLOODER, 1, f"b{mark}", "B") + order(FLOODER, 1, f"c{mark}", "S")
    cycles = range(requests // 4)
    for start in cycles[::_CYCLES_PER_BLOCK]:
        numbers = cycles[start : start + _CYCLES_PER_BLOCK]
        yield b"".join(cycle.replace(mark.encode(), b"%012d" % each) for each in numbers)
    yield request(otto.SubscriptionRequest(firm_id=FLOODER, cl_request_id=LAST_ID, subscription="SHT"))


def machine() -> str:
    return f"Python {platform.python_version()}, {platform.machine()}, {os.cpu_count()} cores"
