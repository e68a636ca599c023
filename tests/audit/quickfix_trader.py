"""A correct program on QuickFIX: `quickfix_trader.py SEED`."""

import os
import signal
import subprocess
import sys
import tempfile
import threading
from collections import Counter
from itertools import count
from pathlib import Path
from random import Random

import quickfix

ENV = os.environ
random = Random(sys.argv[1])
stop, lock = threading.Event(), threading.Lock()
positions, orders = Counter(), {}  # orders by id, as last reported


class Trader(quickfix.Application):
    session = None

    def onLogon(self, session):
        self.session = session

    def onLogout(self, session):
        self.session = None

    def fromApp(self, message, session):
        pairs = (each.split("=", 1) for each in message.toString().split("\x01") if each)
        report = {int(tag): value for tag, value in pairs}
        if report.get(150) not in ("0", "1", "2", "4", "5"):
            return
        with lock:
            orders.pop(report.get(41), None)
            orders[report[11]] = report
            if report[151] == "0":
                del orders[report[11]]
            series = f"XYZ270115{'PC'[int(report[201])]}00100000"
            positions[series] += int(report[32]) * (1 if report[54] == "1" else -1)

    def onCreate(self, session): ...
    def fromAdmin(self, message, session): ...
    def toAdmin(self, message, session): ...
    def toApp(self, message, session): ...


def request():
    with lock:
        live = list(orders.values())
    terms = {55: "XYZ", 541: "20270115", 202: "100", 40: "2", 59: "0"}
    if len(live) < 3:
        kind, side, strategy = "D", random.choice("12"), random.choice(("DNR", "FIND", "SRCH"))
        terms |= {201: random.choice("01"), 54: side, 38: random.randint(1, 12), 77: "O", 76: strategy}
    else:
        kind, old = random.choice("FG"), random.choice(live)
        terms |= {201: old[201], 54: old[54], 38: max(int(old[38]) + random.randint(-3, 3), 1), 41: old[11]}
    return kind, terms | {44: f"{(100 + random.randint(-1, 4) * (-1 if terms[54] == '1' else 1)) / 100:.2f}"}


def main():
    signal.signal(signal.SIGTERM, lambda *_: stop.set())
    bxsim = sys.executable, "-m", "bxsim.exchange.cli", "fix"
    Path("bxsim.xml").write_bytes(subprocess.check_output([*bxsim, "dictionary"]))
    Path("settings").write_text(
        "[DEFAULT]\nConnectionType=initiator\nReconnectInterval=1\n[SESSION]\nBeginString=FIX.4.2\n"
        f"SenderCompID={ENV['BXSIM_SENDER_COMP_ID']}\nTargetCompID={ENV['BXSIM_TARGET_COMP_ID']}\n"
        f"SocketConnectHost={ENV['BXSIM_HOST']}\nSocketConnectPort={ENV['BXSIM_FIX_PORT']}\n"
        "HeartBtInt=30\nStartTime=00:00:00\nEndTime=00:00:00\nDataDictionary=bxsim.xml\n"
    )
    trader, store, settings = Trader(), quickfix.MemoryStoreFactory(), quickfix.SessionSettings("settings")
    initiator = quickfix.SocketInitiator(trader, store, settings)
    initiator.start()
    for number in count(1):
        if stop.wait(random.uniform(0, 0.1)):
            break
        if (session := trader.session) is not None:
            message, (kind, terms) = quickfix.Message(), request()
            message.getHeader().setField(35, kind)
            for tag, value in {11: f"Q{number}", **terms}.items():
                message.setField(tag, str(value))
            quickfix.Session.sendToTarget(message, session)
    initiator.stop()
    rows = [f"position,{name},{held}" for name, held in positions.items()]
    rows += [f"order,{name},{report[151]}" for name, report in orders.items()]
    Path(ENV["BXSIM_POSITIONS_FILE"]).write_text("\n".join(["kind,id,quantity", *rows]))


with tempfile.TemporaryDirectory() as folder:
    os.chdir(folder)
    main()
