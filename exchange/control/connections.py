"""Calls about connections: who is there, what they say, and faults on demand."""

from typing import TYPE_CHECKING, Annotated, Any, Literal

from msgspec import Meta
from msgspec.structs import asdict

from bxsim.exchange.control.calls import ApiError, Body, Call, Routes
from bxsim.exchange.gateways.ports import FEEDS, PORTS
from bxsim.exchange.inspection.recent_messages import Seen, latest_messages
from bxsim.exchange.network.connection import Connection
from bxsim.exchange.network.faults import Faults

routes = Routes()

_OF_FIX = ("skip_every", "repeat_every", "garble_every")

if TYPE_CHECKING:
    PortName = str
else:  # so that requests are checked against the ports, and the API's description lists them
    PortName = Literal[tuple(PORTS)]


class OnePort(Body):
    """Without a `port`, the call covers every port."""

    port: PortName | None = None


class Delivery(Body):
    """A fault that is left out is off."""

    stall: bool = False
    withhold_heartbeats: bool = False
    delay_ms: Annotated[int, Meta(ge=0, le=60_000)] = 0
    split_bytes: Annotated[int, Meta(ge=0, le=65_535)] = 0


class LoginFaults(Delivery):
    """A fault that is left out is off. Without a `port`, the faults apply on every port. The three `_every`
    faults are for FIX, and count its application messages.
    """

    port: PortName | None = None
    skip_every: Annotated[int, Meta(ge=0, le=1_000_000)] = 0
    repeat_every: Annotated[int, Meta(ge=0, le=1_000_000)] = 0
    garble_every: Annotated[int, Meta(ge=0, le=1_000_000)] = 0


class FeedFaults(Delivery):
    """A fault that is left out is off. The two `_every` faults count MoldUDP64 packets of messages."""

    drop_every: Annotated[int, Meta(ge=0, le=1_000_000)] = 0
    repeat_every: Annotated[int, Meta(ge=0, le=1_000_000)] = 0


@routes("GET", "/api/connections")
def connections(call: Call) -> list[dict[str, Any]]:
    """The open connections, with the bytes received and sent, and how far each is behind its stream.

    Answer: A list, with each `connection`'s number, `port`, `login`, `address`, bytes `received` and `sent`,
    and `behind_bytes`.
    """
    return [
        {
            "connection": each.number,
            "port": each.port.name,
            "login": each.login or None,
            "address": each.address,
            "received": each.received,
            "sent": each.sent,
            "behind_bytes": 0 if each.cursor is None else each.cursor.behind(),
        }
        for each in _open(call)
    ]


@routes("GET", "/api/connections/{connection}/messages")
def messages(call: Call) -> list[Seen]:
    """A connection's latest hundred messages, decoded.

    Answer: A list of messages. Each has its `direction`, `text`, `order_id` and `cl_ord_id`, and in `series`
    the OCC symbols of its instrument ids.
    """
    return latest_messages(_connection(call), call.day.venue)


@routes("POST", "/api/connections/{connection}/cut")
def cut(call: Call) -> dict[str, int]:
    """Cuts one connection, with no warning to its client.

    Answer: The number of connections that were `cut`.
    """
    return _cut(call, [_connection(call)])


@routes("POST", "/api/logins/{login}/cut")
def cut_login(call: Call, body: OnePort) -> dict[str, int]:
    """Cuts a login's connections, with no warning.

    Answer: The number of connections that were `cut`.
    """
    login = call.login(call.path["login"]).name
    return _cut(
        call, [each for each in _open(call) if each.login == login and body.port in (None, each.port.name)]
    )


@routes("POST", "/api/feeds/{feed}/cut")
def cut_feed(call: Call) -> dict[str, int]:
    """Cuts every connection to a feed, with no warning.

    Answer: The number of connections that were `cut`.
    """
    feed = _feed(call)
    return _cut(call, [each for each in _open(call) if each.port.name == feed])


@routes("GET", "/api/faults")
def faults(call: Call) -> list[dict[str, Any]]:
    """The faults in effect.

    Answer: A list, with the `login` (null for a feed), the `port` and the value of each fault.
    """
    return [
        {"login": login or None, "port": port, **asdict(each)}
        for (login, port), each in call.server.faults.items()
    ]


@routes("PUT", "/api/logins/{login}/faults")
def login_faults(call: Call, body: LoginFaults) -> list[dict[str, Any]]:
    """Sets the faults on a login's connections, present and future. An empty object ends them.

    Answer: The same as `GET /api/faults`.
    """
    login, wanted = call.login(call.path["login"]), asdict(body)
    del wanted["port"]
    ports = [each for each in PORTS.values() if each.is_feed or each.name in login.accounts]
    ports = ports if body.port is None else [PORTS[body.port]]
    for name in _OF_FIX:
        if wanted[name] and not any(each.is_fix and each.name in login.accounts for each in ports):
            raise ApiError(409, "this fault is for the FIX ports of a login that has a `fix` table", name)
    for port in ports:
        own = wanted if port.is_fix else wanted | dict.fromkeys(_OF_FIX, 0)
        call.server.set_faults(login.name, port.name, Faults(**own))
    return faults(call)


@routes("PUT", "/api/feeds/{feed}/faults")
def feed_faults(call: Call, body: FeedFaults) -> list[dict[str, Any]]:
    """Sets the faults on a feed's connections and its MoldUDP64 packets. An empty object ends them.

    Answer: The same as `GET /api/faults`.
    """
    feed = _feed(call)
    if (body.drop_every or body.repeat_every) and feed not in call.server.mold_feeds:
        field = "drop_every" if body.drop_every else "repeat_every"
        raise ApiError(409, f"the feed is not sent over MoldUDP64: set [feeds.{feed}] in the config", field)
    call.server.set_faults("", feed, Faults(**asdict(body)))
    return faults(call)


def _open(call: Call) -> list[Connection]:
    return [each for each in call.server.connections.values() if not each.closing]


def _connection(call: Call) -> Connection:
    number = call.number("connection")
    if number not in call.server.connections:
        raise ApiError(404, f"there is no connection {number}", "connection")
    return call.server.connections[number]


def _feed(call: Call) -> str:
    if call.path["feed"] not in FEEDS:
        raise ApiError(404, f"the feeds are {', '.join(FEEDS)}", "feed")
    return call.path["feed"]


def _cut(call: Call, chosen: list[Connection]) -> dict[str, int]:
    for connection in chosen:
        connection.cut()
        connection.leave()  # now, so that its cancels and purges are published before the call returns
    call.sequencer.publish()
    return {"cut": len(chosen)}
