"""The base of commands and events."""

from mypy_extensions import mypyc_attr


@mypyc_attr(acyclic=True)
class Value:
    """Equal when of one class with equal fields.

    Subclasses write out their `__init__`, because mypyc compiles that to a few stores, while a dataclass's
    or a Struct's stays a call into Python: about a quarter of the time that a message takes. None can be
    part of a cycle, and `acyclic` on a common one keeps it from the cycle collector.
    """

    def fields(self) -> dict[str, object]:
        names = getattr(self, "__mypyc_attrs__", None) or getattr(self, "__dict__", ())
        return {name: getattr(self, name) for name in names}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Value) and type(self) is type(other) and self.fields() == other.fields()

    def __repr__(self) -> str:
        fields = ", ".join([f"{name}={value!r}" for name, value in self.fields().items()])
        return f"{type(self).__name__}({fields})"
