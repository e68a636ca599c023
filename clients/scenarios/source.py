"""YAML as text with line numbers. No scalar is converted, so `NO`, `1.10` and `007` stay as written."""

import difflib
import json
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass
from typing import Any, Final

import yaml

MAX_CHARACTERS: Final = 1_000_000  # with aliases written out
MAX_DEPTH: Final = 30

_NOTHING: Final = ("", "~", "null")  # not NULL, which may be a symbol
_OTHER_SPACES: Final = re.compile("[\t\x85\xa0\u2028\u2029\u202f]")
_TAB_INDENT: Final = re.compile(r" *\t\s*[^\s#]")
_HINTS: Final = {
    "mapping values are not allowed here": 'check the indentation, and put quotes around text that holds ": "'
}


class Mistake(Exception):
    def __init__(self, line: int | None, problem: str) -> None:
        super().__init__(line, problem)
        self.line = line
        self.problem = problem


class Mistakes(list[Mistake]):
    """`with mistakes:` notes a Mistake and goes on after the block."""

    def __enter__(self) -> None:
        pass

    def __exit__(self, _kind: object, error: object, _traceback: object) -> bool:
        if isinstance(error, Mistake):
            self.append(error)
        return isinstance(error, Mistake)


class Refused(Exception):
    """The exchange's own check of a venue or a call. `key` is the way to the value at fault."""

    def __init__(self, problem: str, *key: str | int) -> None:
        super().__init__(problem)
        self.problem = problem
        self.key = key


@dataclass(eq=False)
class Node:
    """A mapping's value has the line of its key. Line 0 is what the file did not write."""

    line: int
    value: "str | list[Node] | dict[str, Node] | None"

    def text(self, what: str) -> str:
        if not isinstance(self.value, str) or not self.value.strip():
            raise self._expected(what)
        return " ".join(self.value.split())

    def items(self) -> "list[Node]":
        """One item may stand for a list of one."""
        return self.value if isinstance(self.value, list) else [] if self.value is None else [self]

    def entries(self, what: str) -> "dict[str, Node]":
        if not isinstance(self.value, dict | None):
            raise self._expected(what)
        return self.value or {}

    def plain(self) -> object:
        if isinstance(self.value, dict):
            return {key: node.plain() for key, node in self.value.items()}
        return [node.plain() for node in self.value] if isinstance(self.value, list) else self.value

    def way_to(self, key: Iterable[str | int]) -> "list[Node]":
        """The nodes along a key, from this one, for as far as there are any."""
        way = [self]
        for step in key:
            value = way[-1].value
            children: Any = dict(enumerate(value)) if isinstance(value, list) else value
            if not isinstance(children, dict) or step not in children:
                break
            way.append(children[step])
        return way

    def _expected(self, what: str) -> Mistake:
        kinds = {list: "a list", dict: "keys and values", type(None): "nothing"}
        return Mistake(self.line, f"expected {what}, got {kinds.get(type(self.value)) or quoted(self.value)}")


def quoted(word: object) -> str:
    text = str(word)
    return json.dumps(text if len(text) <= 40 else f"{text[:40]}...")


def did_you_mean(word: str, known: Iterable[str]) -> str:
    by_lower_case = {each.lower(): each for each in known}
    near = difflib.get_close_matches(word[:40].lower(), by_lower_case, n=1)
    return f' (did you mean "{by_lower_case[near[0]]}"?)' if near else ""


def unknown_keys(entries: dict[str, Node], known: Collection[str]) -> Iterator[Mistake]:
    for key, node in entries.items():
        if key not in known:
            hint = did_you_mean(key, known) or f"; expected one of {', '.join(known)}"
            yield Mistake(node.line, f"unknown key {quoted(key)}{hint}")


def compose(text: str, mistakes: Mistakes) -> Node:
    """The file's one document. Raises a Mistake where reading cannot go on."""
    if len(text) > MAX_CHARACTERS:
        raise Mistake(None, f"a scenario may have at most {MAX_CHARACTERS:,} characters")
    for number, line in enumerate(text.split("\n"), 1):
        if _TAB_INDENT.match(line):
            raise Mistake(number, "this line is indented with a tab; YAML is indented with spaces")
    try:
        return _Composer(yaml.parse(_OTHER_SPACES.sub(" ", text), yaml.SafeLoader), mistakes).document()
    except yaml.MarkedYAMLError as error:
        problem = error.problem or ""
        context = error.context_mark and f" {error.context} from line {error.context_mark.line + 1}"
        hint = f"; {_HINTS[problem]}" if problem in _HINTS else ""
        at = error.problem_mark.line + 1 if error.problem_mark else None
        raise Mistake(at, f"not valid YAML: {problem}{context or ''}{hint}") from None
    except yaml.reader.ReaderError as error:
        at = text.count("\n", 0, error.position) + 1
        raise Mistake(at, f"remove the control character {text[error.position]!a}") from None
    except (ValueError, OverflowError):  # PyYAML passes on what chr() says of an escape
        raise Mistake(None, "not valid YAML: a \\U escape names no character") from None


class _Composer:
    """PyYAML's own composer bounds neither nesting nor aliases, and lets a repeated key pass."""

    def __init__(self, events: Iterator[yaml.Event], mistakes: Mistakes) -> None:
        self._events = events
        self._mistakes = mistakes
        self._anchors: dict[str | None, tuple[Node, int, int]] = {}  # with its size and height
        self._size = 0
        self._deepest = 0

    def document(self) -> Node:
        root = Node(1, None)
        for event in self._events:
            if isinstance(event, yaml.NodeEvent):
                node = self._node(event, 0)
                if root.value is None:
                    root = node
                elif node.value is not None:
                    raise Mistake(node.line, "a second document begins here; give each scenario its own file")
        return root

    def _node(self, event: yaml.Event, depth: int) -> Node:
        assert isinstance(event, yaml.NodeEvent)
        assert event.start_mark
        node = Node(event.start_mark.line + 1, None)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise Mistake(node.line, f"no anchor {quoted(event.anchor)} is complete before this alias")
            anchored, size, height = self._anchors[event.anchor]
            self._grow(node, size, depth + height)
            return Node(node.line, anchored.value)

        size, deepest, self._deepest = self._size, self._deepest, depth
        self._grow(node, 1, depth)
        if isinstance(event, yaml.ScalarEvent):
            self._grow(node, len(event.value), depth)
            node.value = None if not event.style and event.value in _NOTHING else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            node.value = list(self._children(depth))
        else:
            node.value = self._mapping(self._children(depth))
        if event.anchor:
            self._anchors[event.anchor] = node, self._size - size, self._deepest - depth
        self._deepest = max(self._deepest, deepest)
        return node

    def _children(self, depth: int) -> Iterator[Node]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield self._node(event, depth + 1)

    def _mapping(self, children: Iterator[Node]) -> dict[str, Node]:
        entries: dict[str, Node] = {}
        for key, value in zip(children, children, strict=True):
            with self._mistakes:
                name = key.text("a key")
                if name in entries:
                    raise Mistake(key.line, f"{quoted(name)} is already given on line {entries[name].line}")
                entries[name] = Node(key.line, value.value)
        return entries

    def _grow(self, node: Node, size: int, depth: int) -> None:
        self._size += size
        self._deepest = max(self._deepest, depth)
        if self._size > MAX_CHARACTERS:
            raise Mistake(node.line, f"aliases make the scenario longer than {MAX_CHARACTERS:,} characters")
        if depth > MAX_DEPTH:
            raise Mistake(node.line, f"lists and keys may be nested at most {MAX_DEPTH} deep")
