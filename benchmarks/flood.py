"""What the crowd and recovery benchmarks share: a venue of two classes, and a flood."""

import os
import platform
from collections.abc import Iterator
from contextlib import AbstractContextManager
from decimal import Decimal
from pathlib import Path

from benchmarks import servers
from benchmarks.client import request
from benchmarks.servers import Server
from bxsim.protocol import otto

FLOODER = "F"
PASSWORD = "secret"
LAST_ID = "the last"
PATIENCE = 900  # seconds for a run

_CYCLES_PER_BLOCK = 250


def serve(folder: Path, participants: list[str]) -> AbstractContextManager[Server]:
    """Two classes, and a login for each participant. It resumes from the data in `folder`."""
    tables = [
        f'[[classes]]\nsymbol = "{each}"\nprice = 100\nseries = ["{each}270115C00100000"]\n' for each in "AB"
    ]
    tables += [
        f'[[participants]]\nid = "{each}"\n'
        f'[[logins]]\nusername = "{each}"\npassword = "{PASSWORD}"\nparticipants = ["{each}"]\n'
        for each in participants
    ]
    (folder / "venue.toml").write_text("[venue]\ndate = 2026-12-21\n" + "".join(tables))
    return servers.exchange_in(folder, "--config", "venue.toml")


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
