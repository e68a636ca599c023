"""A run as one HTML page, which loads nothing and runs no script."""

import html
import re
from collections.abc import Iterable
from importlib import resources

from bxsim.clients.certification.results import Provenance, Report, Result, printable
from bxsim.clients.certification.transcript import Line

_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_SOURCES = {"program": "program →", "exchange": "← exchange", "grader": "grader"}
_MESSAGE_NAME = re.compile(r"^(#\d+ )?([A-Z]\w+)", re.MULTILINE)


def page(report: Report) -> bytes:
    body = "\n".join([*map(_failure, report.failures), "<h2>Checks</h2>", *map(_check, report.results)])
    return document(
        report.suite, bool(report.failed), report.summary(), report.provenance, body, report.output
    )


def document(
    title: str, failed: bool, summary: str, provenance: Provenance | None, body: str, output: str
) -> bytes:
    """`body` is HTML, and `output` the tail of the program's."""
    style = resources.files("bxsim.clients.certification").joinpath("page.css").read_text(encoding="utf-8")
    verdict, outcome = ("Failed", "fail") if failed else ("Passed", "pass")
    tail = f"<h2>The end of the program's output</h2>\n<pre>{escape(output)}</pre>"
    return f"""<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<title>{verdict}: bxsim certification, {title}</title>
<style>
{style}</style>
</head>
<body>
<h1>bxsim certification: {title}</h1>
<p class="verdict {outcome}"><span class="badge">{verdict}</span> {summary}</p>
{_provenance(provenance) if provenance else ""}
{body}
{tail if output else ""}
<footer>bxsim is a simulator and is not affiliated with Nasdaq. This is not the exchange's own
certification.</footer>
</body>
</html>
""".encode()


def escape(text: str) -> str:
    return html.escape(printable(text))


def _provenance(provenance: Provenance) -> str:
    rows = [f"<dt>{name}</dt><dd>{escape(value)}</dd>" for name, value in provenance.fields().items()]
    return f"<dl>{''.join(rows)}</dl>"


def _failure(result: Result) -> str:
    return f'<p class="failure"><a href="#{result.name}">{result.name}</a>: {escape(result.failure)}</p>'


def _check(result: Result) -> str:
    notes = "".join(f'<p class="note">{escape(each)}</p>' for each in (result.reason, *result.notes) if each)
    nothing = "" if notes else '<p class="nothing">No messages.</p>'
    return f"""<details id="{result.name}" class="{result.outcome.replace(" ", "-")}"\
{" open" if result.failure else ""}>
<summary><span class="badge">{result.outcome}</span><b>{result.name}</b>\
<span class="step">{escape(result.step)}{" <i>With a note.</i>" if result.notes else ""}</span></summary>
{notes}{table(result.lines) if result.lines else nothing}
{f'<p class="failure">{escape(result.failure)}</p>' if result.failure else ""}
</details>"""


def table(lines: Iterable[Line]) -> str:
    return "<table>" + "\n".join(map(_row, lines)) + "</table>"


def _row(line: Line) -> str:
    text = _MESSAGE_NAME.sub(r"\1<b>\2</b>", escape(line.text))
    text = text.replace(" [instrument_id=", "\n  [instrument_id=").replace(" [quote_id=", "\n  [quote_id=")
    cells = "".join(f"<td>{cell}</td>" for cell in (_SOURCES[line.source], line.channel, text))
    return f'<tr class="{line.source}">{cells}</tr>'
