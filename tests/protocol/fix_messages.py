"""FIX messages written with `|`, and framed without the code under test."""

TIME = "20261221-14:30:00.000"
ORDER = "11=first|55=XYZ|541=20270115|201=1|202=100|54=1|38=10|40=2|44=1.10|77=O|"
REPORT = (
    "37=1|17=1|20=0|150=0|39=0|55=XYZ|201=1|202=100|167=OPT|200=202701|205=15|54=1|38=10|77=O|32=0|31=0|14=0|"
    "151=10|6=0|"
)


def soh(text):
    return text.replace("|", "\x01").encode("latin-1")


def bars(data):
    return data.decode("latin-1").replace("\x01", "|")


def framed(content, version="FIX.4.2", length_error=0):
    start = soh(f"8={version}|9={len(content) + length_error}|{content}")
    return start + b"10=%03d\x01" % (sum(start) % 256)


def message(msg_type, number, rest="", sender="BRKR", target="NSDQ", **framing):
    return framed(f"35={msg_type}|34={number}|49={sender}|52={TIME}|56={target}|{rest}", **framing)


def again(msg_type, number, rest="", **header):
    return message(msg_type, number, f"43=Y|122={TIME}|{rest}", **header)
