"""An audit's outcome. Its JSON is the format of `bxsim audit --format json`: add fields, and rename none."""

from typing import Literal

from msgspec import Struct

Severity = Literal["error", "warning"]


class Shown(Struct):
    """A message, as a finding quotes it."""

    direction: Literal["in", "out"]  # from the client, or to it
    time: str
    connection: int | None  # None for a message that goes to all of a login's
    sequence: int | None
    text: str


class Finding(Struct, kw_only=True):
    """The message and the messages are those of the first time."""

    code: str
    severity: Severity
    login: str
    port: str = ""
    session: str = ""
    connections: list[int] = []
    count: int = 1
    message: str
    paragraph: str = ""
    mend: str
    messages: list[Shown] = []


class Coverage(Struct):
    login: str
    port: str
    requests: int
    been_through: dict[str, int]  # and how often
    not_been_through: list[str]


class Report(Struct, kw_only=True):
    sessions: list[str] = []
    bots_seed: int = 0
    findings: list[Finding] = []
    logins: list[Coverage] = []
    notes: list[str] = []  # on what could not be audited

    def errors(self) -> int:
        return sum(each.severity == "error" for each in self.findings)

    def summary(self) -> str:
        errors, logins = self.errors(), len({each.login for each in self.logins})
        warnings = plural(len(self.findings) - errors, "warning")
        return f"{plural(errors, 'error')} and {warnings} for {plural(logins, 'login')}"

    def add(self, other: "Report") -> None:
        """A later session's."""
        self.sessions += other.sessions
        self.bots_seed = other.bots_seed
        self.findings += other.findings
        self.notes += other.notes
        known = {(each.login, each.port): each for each in self.logins}
        for more in other.logins:
            coverage = known.get((more.login, more.port))
            if coverage is None:
                self.logins.append(more)
                continue
            coverage.requests += more.requests
            for name, count in more.been_through.items():
                coverage.been_through[name] = coverage.been_through.get(name, 0) + count
            coverage.not_been_through = [
                name for name in coverage.not_been_through if name not in more.been_through
            ]

    def keep_only(self, logins: set[str]) -> None:
        self.findings = [each for each in self.findings if each.login in logins]
        self.logins = [each for each in self.logins if each.login in logins]


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
