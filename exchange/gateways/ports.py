"""The exchange's ports. Everything outside this package learns of them here."""

from typing import Final

from bxsim.exchange.gateways.clearing.gateway import CTI
from bxsim.exchange.gateways.feeds.depth import DEPTH
from bxsim.exchange.gateways.feeds.top import TOP
from bxsim.exchange.gateways.fix.drop import DROP
from bxsim.exchange.gateways.fix.gateway import FIX
from bxsim.exchange.gateways.gateway import Port
from bxsim.exchange.gateways.glimpse.depth import DEPTH_GLIMPSE
from bxsim.exchange.gateways.glimpse.top import TOP_GLIMPSE
from bxsim.exchange.gateways.otto.gateway import OTTO
from bxsim.exchange.gateways.sqf.gateway import SQF

PORTS: Final[dict[str, Port]] = {
    port.name: port for port in (OTTO, SQF, TOP, DEPTH, FIX, DROP, CTI, TOP_GLIMPSE, DEPTH_GLIMPSE)
}
FEEDS: Final = [port.name for port in PORTS.values() if port.is_feed]


def port_of(stream: str) -> str:
    """A stream is named by its port, and then by its login if it has one."""
    return stream.partition("-")[0]
