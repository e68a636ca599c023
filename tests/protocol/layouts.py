"""Reads samples/: one message of every layout, written out from the specifications' tables.

A sample's first line is its class, type code, sender and stated length. Each further line is a field: its
name, its value (a number, "text", $price, or - for reserved bytes) and its bytes in hex.
"""

from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from types import ModuleType

from bxsim.protocol import cti, depth, otto, sqf, top

FILES = {otto: ["otto"], sqf: ["sqf"], top: ["feed", "top"], depth: ["feed", "depth"], cti: ["cti"]}


@dataclass
class Sample:
    module: ModuleType
    cls: type
    code: bytes
    sender: str
    length: str
    values: dict
    wire: dict

    def __str__(self):
        return f"{self.module.__name__}.{self.cls.__name__}"

    @property
    def data(self):
        return self.code + b"".join(self.wire.values())

    @property
    def message(self):
        fields = {name: value for name, value in self.values.items() if "." not in name}
        if group := self.cls.layout.group:
            entries = [{}, {}]
            for path in self.values.keys() - fields.keys():
                _, index, name = path.split(".")
                entries[int(index)][name] = self.values[path]
            fields[group.name] = tuple(group.entry(**entry) for entry in entries)
        return self.cls(**fields)


def read(module, text):
    heading, *lines = text.strip().splitlines()
    name, code, sender, length = heading.split()
    sample = Sample(module, getattr(module, name), code.encode(), sender, length, {}, {})
    for field, value, wire in map(str.split, lines):
        sample.wire[field] = bytes.fromhex(wire)
        if value.startswith('"'):
            sample.values[field] = value.strip('"')
        elif value != "-":
            sample.values[field] = Decimal(value[1:]) if value.startswith("$") else int(value)
    return sample


SAMPLES = [
    read(module, text)
    for module, names in FILES.items()
    for name in names
    for text in (Path(__file__).parent / "samples" / f"{name}.txt").read_text().split("\n\n")
]
