"""An audit's report as text, JSON, JUnit XML and HTML."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from textwrap import indent
from typing import NamedTuple

import msgspec

from bxsim.clients.certification.page import document, escape, table
from bxsim.clients.certification.results import Provenance, printable
from bxsim.clients.certification.transcript import Line
from bxsim.clients.junit import Case, junit_xml
from bxsim.exchange.cli.output_files import write
from bxsim.exchange.gateways.ports import PORTS
from bxsim.exchange.inspection.audit.report import Coverage, Finding, Report, Shown, plural


class Filed(NamedTuple):
    report: Report
    title: str  # `audit`, or the suite
    provenance: Provenance
    output: str = ""  # the tail of the program's

    def print_and_write(self, form: str, junit: Path | None, html: Path | None) -> int:
        """The exit status."""
        print(self.json() if form == "json" else self.text())
        write(junit, self.junit())
        write(html, self.page())
        return 1 if self.report.errors() else 0

    def json(self) -> str:
        content = {**self.provenance._asdict(), **msgspec.structs.asdict(self.report)}
        del content["bots_seed"]
        return msgspec.json.format(msgspec.json.encode(content)).decode()

    def text(self) -> str:
        parts = [self.provenance.text()]
        for heading, coverage, findings in self._sections():
            lines = [line for each in findings for line in _finding_lines(each)]
            lines += [] if coverage is None else _coverage_lines(coverage)
            parts.append("\n".join([heading, indent("\n".join(lines), "  ")]))
        parts += self.report.notes
        if self.output and self.report.errors():
            parts.append(f"The end of the program's output:\n{indent(self.output, '  ')}")
        return printable("\n\n".join([*parts, f"{self.title}: {self.report.summary()}"]))

    def junit(self) -> bytes:
        """A case for each finding, which fails if it is an error, and one for each login's coverage."""
        cases = []
        for _, coverage, findings in self._sections():
            for each in findings:
                failure = each.message if each.severity == "error" else None
                name = each.code if failure else f"{each.code} (warning)"
                cases.append(Case(name, self._group(each), 0, failure, "\n".join(_finding_lines(each))))
            if coverage is not None:
                cases.append(
                    Case("coverage", self._group(coverage), detail="\n".join(_coverage_lines(coverage)))
                )
        return junit_xml(f"bxsim {self.title}", cases, self.provenance.fields())

    def page(self) -> bytes:
        parts = [f'<p class="note">{escape(note)}</p>' for note in self.report.notes]
        for heading, coverage, findings in self._sections():
            parts += [f"<h2>{escape(heading)}</h2>", *map(_finding_html, findings)]
            parts += (
                [] if coverage is None else [f"<p>{escape(each)}</p>" for each in _coverage_lines(coverage)]
            )
        report, body = self.report, "\n".join(parts)
        return document(
            self.title, bool(report.errors()), report.summary(), self.provenance, body, self.output
        )

    def _group(self, of: Finding | Coverage) -> str:
        return ".".join(filter(None, (self.title, of.login, of.port)))

    def _sections(self) -> Iterator[tuple[str, Coverage | None, list[Finding]]]:
        """One for each login and port, after one for what concerns the program as a whole."""
        findings = sorted(self.report.findings, key=lambda each: (each.login, each.port, each.severity))
        groups = {key: list(group) for key, group in groupby(findings, lambda each: (each.login, each.port))}
        if whole := [each for each in findings if not each.port]:
            yield "The program", None, whole
        for each in self.report.logins:
            requests = "" if PORTS[each.port].read_only else f": {plural(each.requests, 'request')}"
            heading = f"{each.login} on {PORTS[each.port].title}{requests}"
            yield heading, each, groups.get((each.login, each.port), [])


def _where(finding: Finding) -> str:
    numbers = finding.connections
    parts = (
        f"{finding.count:,} times" if finding.count > 1 else "",
        f"session {finding.session}" if finding.session else "",
        f"connection{'s' * (len(numbers) > 1)} {', '.join(map(str, numbers))}" if numbers else "",
    )
    return "; ".join(filter(None, parts))


def _numbered(shown: Shown) -> str:
    return shown.text if shown.sequence is None else f"#{shown.sequence} {shown.text}"


def _finding_lines(finding: Finding) -> list[str]:
    where = _where(finding)
    details = [
        finding.message,
        *(f"{each.time[:12]} {each.direction:<3} {_numbered(each)}" for each in finding.messages),
        *([f"See: {finding.paragraph}"] if finding.paragraph else []),
        f"Mend: {finding.mend}",
    ]
    severity = finding.severity.upper() if finding.severity == "error" else finding.severity
    return [f"{severity} {finding.code}{f' ({where})' if where else ''}", *(f"  {each}" for each in details)]


def _coverage_lines(coverage: Coverage) -> list[str]:
    been = ", ".join(f"{name} ({count:,})" for name, count in coverage.been_through.items())
    missing = ", ".join(coverage.not_been_through)
    return [f"Been through: {been or 'nothing'}", *([f"Not been through: {missing}"] if missing else [])]


def _finding_html(finding: Finding) -> str:
    is_error = finding.severity == "error"
    lines = [
        Line("program" if each.direction == "in" else "exchange", each.time[:12], _numbered(each))
        for each in finding.messages
    ]
    notes = (f"Mend: {finding.mend}", finding.paragraph and f"See: {finding.paragraph}", _where(finding))
    return f"""<details class="{"fail" if is_error else "warning"}"{" open" if is_error else ""}>
<summary><span class="badge">{finding.severity}</span><b>{finding.code}</b>\
<span class="step">{escape(finding.message)}</span></summary>
{table(lines) if lines else ""}{"".join(f'<p class="note">{escape(each)}</p>' for each in notes if each)}
</details>"""
