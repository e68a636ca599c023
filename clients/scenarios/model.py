"""A scenario that has been read and found right."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from bxsim.clients.scenarios.default_venue import Tables
from bxsim.clients.scenarios.sentences import Sentence
from bxsim.clients.scenarios.slots import Names


class Call(NamedTuple):
    """Of the control API."""

    method: str
    path: str
    body: object = None


@dataclass
class Step:
    """`fields` are the sentence's, and for a replace or a cancel what it takes from its order."""

    line: int
    kind: str
    text: str
    fields: dict[str, Any]
    expected: list[Sentence] = field(default_factory=list)
    call: Call | None = None
    status: int = 200
    reply: object = None

    def __str__(self) -> str:
        return f"{self.kind}: {self.text}"


@dataclass
class Scenario:
    title: str
    cites: list[str]
    reading: str
    tables: Tables
    names: Names
    steps: list[Step]
