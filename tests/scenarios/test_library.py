"""The built-in library, and the pages that name its scenarios."""

import re
from pathlib import Path

import pytest

from bxsim.clients.scenarios import forms
from bxsim.clients.scenarios.files import library
from bxsim.exchange.cli.scenario_runner import Stage

DOCS = Path(__file__).parents[2] / "docs"
LIBRARY = library()


@pytest.mark.parametrize("file", LIBRARY, ids=lambda file: file.name)
async def test_it_cites_its_rule_and_passes_with_the_same_messages_twice(file):
    stage = Stage(file)
    assert stage.mistakes == []
    assert stage.scenario.cites
    first, second = [], []
    for trace in (first, second):
        case = await stage.play(trace.append)
        assert case.failure is None, case.detail
    assert first == second
    assert any(" < " in line for line in first)


NOT_OVER_FIX = re.findall(r"(?m)^\| `([a-z-]+/[a-z-]+)` \|", (DOCS / "scenarios.md").read_text())


@pytest.mark.parametrize("file", LIBRARY, ids=lambda file: file.name)
async def test_it_passes_over_fix_unless_the_manual_says_why_not(file):
    case = await Stage(file).play(None, "fix")
    assert (case.detail, bool(case.skipped)) == ("", file.name in NOT_OVER_FIX)


async def test_over_fix_the_orders_use_that_port_alone():
    trace = []
    await Stage(next(file for file in LIBRARY if file.name == "routing/seek")).play(trace.append, "fix")
    assert any(" fix > NewOrderSingle" in line for line in trace)
    assert [line for line in trace if " otto " in line] == []


def test_it_uses_every_step_and_every_message():
    steps = [step for file in LIBRARY for step in Stage(file).scenario.steps]
    assert len(LIBRARY) >= 60
    assert {step.kind for step in steps} == set(forms.STEPS)
    assert {message.form for step in steps for message in step.expected} == set(forms.MESSAGES)


def test_the_rule_reference_names_scenarios_that_exist_and_all_of_its_own():
    names = {file.name for file in LIBRARY}
    pages = "".join(page.read_text() for page in DOCS.glob("rules*.md"))
    named = set(re.findall(r"`([a-z-]+/[a-z0-9-]+)`", pages))
    assert named - names == set()
    assert {name for name in names - named if not name.startswith(("listing/", "market-makers/"))} == set()


def test_the_manual_has_every_form():
    page = (DOCS / "scenarios.md").read_text()
    every = [*forms.MESSAGES, *(form for step in forms.STEPS.values() for form in step)]
    assert [form.pattern for form in every if f"`{form.pattern}`" not in page] == []


async def test_the_manuals_examples_pass(stage):
    examples = re.findall(r"```yaml\n(.*?)```", (DOCS / "scenarios.md").read_text(), re.DOTALL)
    assert examples
    for example in examples:
        staged = stage(example, head="" if example.startswith("format") else "format: 1\ntitle: Part\n")
        assert staged.mistakes == []
        assert (await staged.play(None)).detail == ""
