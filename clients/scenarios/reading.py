"""From a file's text to a Scenario, or to all of its mistakes."""

import re
from collections.abc import Collection
from typing import Any, Final, Protocol

from bxsim.clients.scenarios import forms, requests
from bxsim.clients.scenarios.default_venue import SERIES, Listed, Tables, read_venue
from bxsim.clients.scenarios.model import Call, Scenario, Step
from bxsim.clients.scenarios.sentences import Sentence, parse
from bxsim.clients.scenarios.slots import NAME, Names
from bxsim.clients.scenarios.source import (
    Mistake,
    Mistakes,
    Node,
    Refused,
    compose,
    did_you_mean,
    quoted,
    unknown_keys,
)
from bxsim.protocol.symbols import OptionSymbol

_KEYS: Final = ("format", "title", "cites", "reading", "venue", "series", "steps")
_UNIT: Final = re.compile(r"(?<=[0-9])(?=[A-Za-z]+$)")  # the place before the unit in 200ms
_ABSENT: Final = Node(1, None)


class Exchange(Protocol):
    """The checks that only the exchange can make. Each raises Refused."""

    def listed(self, tables: Tables) -> Listed:
        """The series with which this venue starts."""

    def body(self, call: Call) -> object:
        """The call's body, with its text turned into the numbers and flags that the call takes."""


def read(text: str, exchange: Exchange) -> Scenario | list[Mistake]:
    mistakes = Mistakes()
    with mistakes:
        scenario = _scenario(compose(text, mistakes), exchange, mistakes)
        if not mistakes:
            return scenario
    distinct = {each.args: each for each in mistakes}  # an alias repeats its anchor's
    return sorted(distinct.values(), key=lambda each: each.line or 0)


def _scenario(root: Node, exchange: Exchange, mistakes: Mistakes) -> Scenario:
    keys = root.entries("a scenario, with the keys format, title and steps")
    version = keys.get("format")
    if version is None:
        mistakes.append(Mistake(root.line, f'a scenario begins with "format: {forms.FORMAT}"'))
    elif version.text(f"the format, {forms.FORMAT}") != forms.FORMAT:
        problem = f"this release of bxsim reads format {forms.FORMAT}, not {quoted(version.value)}"
        raise Mistake(version.line, problem)
    mistakes += unknown_keys(keys, _KEYS)

    title, cites, reading = "", [], ""
    with mistakes:
        title = keys.get("title", Node(root.line, None)).text("a title")
    with mistakes:
        cites = [each.text("a paragraph of the rules") for each in keys.get("cites", _ABSENT).items()]
    with mistakes:
        reading = keys["reading"].text("a reading of the rules") if "reading" in keys else ""
    tables, listed = read_venue(keys.get("venue", _ABSENT), exchange.listed, mistakes)
    names = Names(tables, listed, SERIES | _series(keys.get("series", _ABSENT), mistakes))

    written = keys.get("steps", Node(root.line, None))
    if not written.items():
        mistakes.append(Mistake(written.line, 'a scenario needs "steps", with at least one'))
    reader = _StepReader(names, listed, exchange, mistakes)
    steps = []
    for node in written.items():
        with mistakes:
            steps.append(reader.step(node))
    return Scenario(title, cites, reading, tables, names, steps)


def _series(written: Node, mistakes: Mistakes) -> dict[str, str]:
    series = {}
    with mistakes:
        for name, node in written.entries("names and OCC symbols, such as LOW: XYZ270115C00095000").items():
            with mistakes:
                if not NAME.fullmatch(name):
                    raise Mistake(node.line, f"a name has up to 16 letters or digits, unlike {quoted(name)}")
                series[name.upper()] = SERIES["CALL"]  # if the symbol is wrong, the name's uses are not
                try:
                    series[name.upper()] = str(OptionSymbol.parse(node.text("an OCC symbol")[:40]))
                except ValueError as error:
                    raise Mistake(node.line, str(error)) from None
    return series


class _StepReader:
    """Reads steps in order, knowing what the earlier ones have named, watched and disconnected."""

    def __init__(self, names: Names, listed: Listed | None, exchange: Exchange, mistakes: Mistakes) -> None:
        self._names = names
        # None once it is not known
        self._listed = listed and {symbol for series in listed.values() for symbol in series}
        self._exchange = exchange
        self._mistakes = mistakes
        self._orders: dict[str, Step] = {}
        self._watched: Collection[str] = ()
        self._disconnected: set[tuple[str, str]] = set()

    def step(self, node: Node) -> Step:
        keys = node.entries("a step, such as halt: XYZ")
        kinds = [key for key in keys if key in forms.STEPS]
        if len(kinds) > 1:
            raise Mistake(keys[kinds[1]].line, f'begin each step with "- ": this one is part of {kinds[0]}')
        kind = kinds[0] if kinds else next(iter(keys), "")
        step = Step(keys.get(kind, node).line, kind, "", {})
        with self._mistakes:
            try:
                self._action(step, keys)
            except ValueError as error:
                raise Mistake(step.line, f"{kind}: {error}") from None
        for each in keys.get("expect", _ABSENT).items():
            with self._mistakes:
                step.expected.append(self._expectation(each))
        if step.fields:
            self._acknowledge(step)
        return step

    def _action(self, step: Step, keys: dict[str, Node]) -> None:
        kind = step.kind
        self._note_id(keys.get(kind, _ABSENT))
        if kind not in forms.STEPS:
            hint = did_you_mean(kind, forms.STEPS) or f"; expected one of {', '.join(forms.STEPS)}"
            raise Mistake(step.line, f"unknown step {quoted(kind)}{hint}")
        extra = ("expect", "body", "status", "reply") if kind == "call" else ("expect",)
        self._mistakes += unknown_keys({key: keys[key] for key in keys if key != kind}, extra)
        step.text = keys[kind].text(forms.STEPS[kind][0].pattern)
        text = _UNIT.sub(" ", step.text) if kind == "advance" else step.text
        if kind == "watch":
            self._watched = forms.TOPICS.values()  # if this step is wrong, the messages after it are not
        step.fields = fields = parse(text, forms.STEPS[kind], self._names.slots).fields
        if kind in forms.PORTS:
            self._request(step)
        elif kind in ("disconnect", "connect"):
            self._connection(kind, fields)
        elif kind == "watch":
            self._watched = fields
        else:
            self._call(step, keys)

    def _note_id(self, sentence: Node) -> None:
        """Before the rest is read, so that one mistake is not reported again at each use of the id."""
        if isinstance(sentence.value, str):
            name, equals, _ = (part.strip() for part in sentence.value.partition("="))
            if equals and NAME.fullmatch(name) and name.upper() not in self._names.participants:
                self._names.orders.setdefault(name.upper(), name)

    def _request(self, step: Step) -> None:
        fields = step.fields
        if "id" in fields:
            name = fields["id"].upper()
            if name in self._names.participants:
                raise ValueError(f"{fields['id']} is a participant, so it cannot be an order's id too")
            if name in self._orders:
                raise ValueError(f"the id {fields['id']} is already used on line {self._orders[name].line}")
            self._orders[name] = step
        if "order" in fields:
            earlier = self._orders.get(fields["order"].upper())
            if earlier is step:
                raise ValueError("a replace needs a new id, as in B2 = B1 for 5 at 1.05")
            if earlier is None or "participant" not in earlier.fields:
                return  # its own mistake is reported
            if earlier.kind == "sweep":
                raise ValueError(f"{fields['order']} is a sweep, which never rests")
            fields["participant"] = earlier.fields["participant"]
            fields.setdefault("tif", earlier.fields["tif"])
        fields.setdefault("tif", "day")
        who, port = fields["participant"], forms.PORTS[step.kind]
        if (who.upper(), port) in self._disconnected:
            raise ValueError(f"{who} is disconnected from {port.upper()}; add a connect step first")

    def _connection(self, kind: str, fields: dict[str, Any]) -> None:
        ports = [fields["port"]] if "port" in fields else ["otto", "sqf"]
        lines = {(fields["login"].upper(), port) for port in ports}
        before = self._disconnected
        self._disconnected = before | lines if kind == "disconnect" else before - lines
        if self._disconnected == before:
            raise ValueError(f"{fields['login']} is already {kind}ed")

    def _call(self, step: Step, keys: dict[str, Node]) -> None:
        call = requests.call(step, self._names)
        assert call
        if call.method != "GET" and (step.kind == "call" or _may_end_the_day(step)):
            self._listed = None
        body = keys.get("body", Node(step.line, None))
        if step.kind == "call":
            call = call._replace(body=body.plain())
            step.reply = keys.get("reply", _ABSENT).plain()
            with self._mistakes:
                step.status = _status(keys["status"]) if "status" in keys else 200
        try:
            step.call = call._replace(body=self._exchange.body(call))
        except Refused as refused:
            line = body.way_to(refused.key)[-1].line if refused.key else step.line
            raise Mistake(line, f"{step.kind}: {refused.problem}") from None

    def _expectation(self, node: Node) -> Sentence:
        text = node.text("a message, such as B bought 5 at 1.05")
        try:
            message = parse(text, forms.MESSAGES, self._names.slots)
        except ValueError as error:
            raise Mistake(node.line, f"expect: {error}") from None
        topic = forms.TOPICS.get(message.form)
        if topic is not None and topic not in self._watched:
            raise Mistake(node.line, f'expect: this message needs an earlier step "watch: {topic}"')
        return message

    def _acknowledge(self, step: Step) -> None:
        """Adds the implied `accepted`. A step that expects no reject must name a series that is listed."""
        sender = step.fields.get("id") or step.fields.get("participant")
        answers = [
            each.form
            for each in step.expected
            if each.fields.get("sender") == sender and sender and "login" not in each.fields
        ]
        if step.kind in forms.ACKNOWLEDGED and not answers:
            step.expected.insert(0, forms.ACCEPTED(sender=sender))
        if "series" in step.fields and self._listed and forms.REJECTED not in answers:
            symbol = self._names.symbol_of(step.fields["series"])
            if symbol not in self._listed:
                hint = did_you_mean(symbol, self._listed)
                raise Mistake(step.line, f"{step.kind}: the venue does not list {symbol}{hint}")


def _may_end_the_day(step: Step) -> bool:
    return step.kind == "advance" and step.fields.get("unit") != "ms"


def _status(node: Node) -> int:
    text = node.text("an HTTP status")
    if text not in map(str, (200, *range(400, 600))):
        raise Mistake(
            node.line, f"expected the status 200 or that of a refusal, such as 409, got {quoted(text)}"
        )
    return int(text)
