"""Follows the fix script with QuickFIX as the session, under the trading of fix.py.

Run it with: bxsim certify --suite fix -- python fix_quickfix.py
"""

import os
import queue
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import quickfix
from fix import Fields, follow

from bxsim.protocol.fix import data_dictionary

SETTINGS = """
[SESSION]
ConnectionType=initiator
BeginString=FIX.4.2
SenderCompID={BXSIM_SENDER_COMP_ID}
TargetCompID={BXSIM_TARGET_COMP_ID}
SocketConnectHost={BXSIM_HOST}
SocketConnectPort={BXSIM_FIX_PORT}
HeartBtInt=2
StartTime=00:00:00
EndTime=00:00:00
DataDictionary={dictionary}
"""


class Engine(quickfix.Application):  # type: ignore[misc]
    """QuickFIX calls the `on`, `to` and `from` methods on its own thread."""

    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.received: queue.Queue[Fields] = queue.Queue()
        (dictionary := folder / "bx.xml").write_text(data_dictionary())
        text = "[DEFAULT]\nReconnectInterval=1\n" + SETTINGS.format(dictionary=dictionary, **os.environ)
        (path := folder / "settings.cfg").write_text(text)
        # The initiator does not keep these alive.
        self.store, self.settings = quickfix.MemoryStoreFactory(), quickfix.SessionSettings(str(path))
        self.initiator = quickfix.SocketInitiator(self, self.store, self.settings)
        self.initiator.start()

    def onCreate(self, session: Any) -> None:
        self.session = session

    def onLogon(self, session: Any) -> None:
        self.received.put({35: "A"})

    def fromApp(self, message: Any, session: Any) -> None:
        pairs = (each.partition("=") for each in message.toString().split("\x01")[:-1])
        self.received.put({int(tag): value for tag, _, value in pairs})

    def onLogout(self, session: Any) -> None: ...
    def toAdmin(self, message: Any, session: Any) -> None: ...
    def fromAdmin(self, message: Any, session: Any) -> None: ...
    def toApp(self, message: Any, session: Any) -> None: ...

    def message(self) -> Fields:
        return self.received.get()

    def send(self, kind: str, fields: Fields) -> None:
        message = quickfix.Message()
        message.getHeader().setField(35, kind)
        for tag, value in fields.items():
            message.setField(tag, value)
        quickfix.Session.sendToTarget(message, self.session)

    def log_out(self) -> None:
        self.initiator.stop()
        del self.initiator  # it must be destroyed before its store and its application


if __name__ == "__main__":
    with TemporaryDirectory() as folder:
        follow(Engine(Path(folder)))
