"""Sends one routable order with QuickFIX, and prints its reports until it is done. See docs/quickfix.md.

Usage: python quickfix_order.py SETTINGS
"""

import queue
import sys
import uuid
from typing import Any

import quickfix

ORDER = {
    55: "XYZ", 541: "20270115", 201: "1", 202: "100",  # the call XYZ270115C00100000
    54: "1", 38: "5", 40: "2", 44: "1.10",  # buy 5, with a limit of 1.10
    77: "O", 59: "0",  # to open, for the day
    76: "FIND",  # route it, as the rulebook's SEEK
}  # fmt: skip
WAIT = 30  # seconds


class Broker(quickfix.Application):  # type: ignore[misc]
    """QuickFIX calls these on its own thread. They pass each event to the main thread."""

    def __init__(self) -> None:
        super().__init__()
        self.sessions: queue.Queue[Any] = queue.Queue()
        self.reports: queue.Queue[dict[int, str]] = queue.Queue()

    def onLogon(self, session: Any) -> None:
        self.sessions.put(session)

    def fromApp(self, message: Any, session: Any) -> None:
        self.reports.put(fields(message))

    def fromAdmin(self, message: Any, session: Any) -> None:
        if text := fields(message).get(58):  # a Reject or a Logout says why
            print(text, file=sys.stderr)

    def onCreate(self, session: Any) -> None: ...
    def onLogout(self, session: Any) -> None: ...
    def toAdmin(self, message: Any, session: Any) -> None: ...
    def toApp(self, message: Any, session: Any) -> None: ...


def fields(message: Any) -> dict[int, str]:
    pairs = (each.split("=", 1) for each in message.toString().split("\x01") if each)
    return {int(tag): value for tag, value in pairs}


def trade(broker: Broker) -> bool:
    """Whether the order was filled."""
    order, order_id = quickfix.Message(), uuid.uuid4().hex[:20]
    order.getHeader().setField(35, "D")
    for tag, value in {11: order_id, **ORDER}.items():
        order.setField(tag, value)
    quickfix.Session.sendToTarget(order, broker.sessions.get(timeout=WAIT))
    while True:
        report = broker.reports.get(timeout=WAIT)
        if report.get(11) != order_id:
            continue
        if report[150] == "0":
            print("accepted", flush=True)
        elif report[150] in ("1", "2"):
            print(f"bought {report[32]} at {report[31]} on market {report.get(30, 'T')}", flush=True)
        else:
            print(f"ended: {report.get(58)}")
        if report[151] == "0":
            return report[39] == "2"


def main(path: str) -> int:
    broker, settings = Broker(), quickfix.SessionSettings(path)
    store, log = quickfix.FileStoreFactory(settings), quickfix.FileLogFactory(settings)
    initiator = quickfix.SocketInitiator(broker, store, settings, log)
    initiator.start()
    try:
        return 0 if trade(broker) else 1
    except queue.Empty:
        print(f"nothing came in {WAIT} seconds; the folder `fix-log` has the events", file=sys.stderr)
        return 1
    finally:
        initiator.stop()


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]) if len(sys.argv) == 2 else __doc__)
