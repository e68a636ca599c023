"""`bxsim scenario`."""

from pathlib import Path
from xml.etree import ElementTree

import pytest

PASSES = "format: 1\ntitle: It rests\nsteps:\n  - order: B = BRK1 buy 5 CALL at 1.10\n"
FAILS = PASSES.replace("It rests", '"<b>\\e[2J"') + "    expect: B cancelled\n"


def write(**files):
    for name, text in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(text)


def cases(path):
    listed = ElementTree.parse(path).iter("testcase")
    return [
        (case.get("classname"), case.get("name"), [each.get("message") for each in case]) for case in listed
    ]


def test_a_folder_with_a_failure(bxsim_scenario):
    write(**{"mine/a.yaml": FAILS, "mine/deep/b.YML": PASSES, "mine/.git/c.yaml": "", "mine/notes.txt": ""})
    result = bxsim_scenario("run", "mine", "mine/a.yaml", "--junit", "reports/out.xml")
    assert result.exit_code == 1
    assert result.stdout.splitlines() == [
        "FAIL  mine/a: <b>\\x1b[2J",
        "      mine/a.yaml, line 4: order: B = BRK1 buy 5 CALL at 1.10",
        "        expected      actual",
        "        B accepted    B accepted",
        "      ! B cancelled   nothing",
        "",
        "pass  mine/deep/b: It rests",
        "1 passed, 1 failed",
    ]
    assert cases("reports/out.xml") == [
        ("scenarios.mine", "a", ["mine/a.yaml, line 4: order: B = BRK1 buy 5 CALL at 1.10"]),
        ("scenarios.mine.deep", "b", []),
    ]


def test_nothing_runs_while_any_file_has_a_mistake(bxsim_scenario):
    write(**{"a.yaml": PASSES, "b.yaml": f"{PASSES}  - halt: ABC\n"})
    result = bxsim_scenario("run", "a.yaml", "b.yaml", "c.yaml", "--junit", "out.xml")
    mistakes = [
        'b.yaml, line 5: halt: expected a class (XYZ), got "ABC"; the form is CLASS',
        "c.yaml: cannot read the file: No such file or directory",
    ]
    assert (result.exit_code, result.stdout) == (2, "")
    assert result.stderr.splitlines() == [*mistakes, "bxsim: nothing was run: 2 of 3 files had mistakes"]
    assert cases("out.xml") == [("scenarios", "b", mistakes[:1]), ("scenarios", "c", mistakes[1:])]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("run empty", "there is no .yaml or .yml file in empty"),
        ("run --only nonesuch", "no scenario's name holds 'nonesuch'"),
        ("run --junit a.yaml", "--junit would overwrite a.yaml; give it a file such as scenarios.xml"),
        ("run a.yaml --junit empty", "cannot write empty: Is a directory"),
        ("show routing/seak", 'no built-in scenario is named "routing/seak" (did you mean "routing/seek"?)'),
    ],
)
def test_usage_errors(bxsim_scenario, arguments, message):
    write(**{"a.yaml": PASSES, "empty/notes.txt": ""})
    result = bxsim_scenario(*arguments.split())
    assert (result.exit_code, result.stdout, result.stderr) == (2, "", f"bxsim: {message}\n")
    assert Path("a.yaml").read_text() == PASSES


def test_a_built_in_scenario_is_listed_run_and_a_starting_point(bxsim_scenario):
    title = "An intermarket sweep order ignores away markets"
    listed = bxsim_scenario("list", "--only", "routing/iso").stdout
    assert listed == f"routing/iso: {title} (Chapter VI Sec. 11(a); our reading)\n"
    assert (
        bxsim_scenario("run", "--only", "/ISO").stdout == f"pass  routing/iso: {title}\n1 passed, 0 failed\n"
    )
    write(**{"mine.yaml": bxsim_scenario("show", "routing/iso").stdout})
    result = bxsim_scenario("run", "mine.yaml")
    assert (result.exit_code, result.stdout) == (0, f"pass  mine: {title}\n1 passed, 0 failed\n")


def test_messages_are_printed_decoded_under_their_step(bxsim_scenario):
    write(**{"a.yaml": PASSES})
    step, *messages, _, _ = bxsim_scenario("run", "a.yaml", "--messages").stdout.splitlines()
    assert step == "line 4: order: B = BRK1 buy 5 CALL at 1.10"
    assert all("price=1.10" in line for line in messages)
    assert [line.partition("=")[0].rsplit(" ", 1)[0] for line in messages] == [
        "  BRK1 otto > NewOrderShort",
        "  BRK1 otto < OrderAcceptedShort",
        "  top < BestBidShort",
        "  depth < AddOrderShort",
    ]


def test_over_fix_a_failure_is_shown_and_a_skip_is_explained(bxsim_scenario, tmp_path):
    head = "format: 1\ntitle: T\nsteps:\n  - order: B = BRK1 buy 5 CALL at 1.10\n"
    killed = "  - kill_switch: BRK1\n    expect: [BRK1 killed, B cancelled kill_switch]\n"
    (tmp_path / "a.yaml").write_text(head + "  - mass_cancel: BRK1\n")
    (tmp_path / "b.yaml").write_text(head + "  - cancel: B\n")
    (tmp_path / "c.yaml").write_text(head + killed + "  - staff: release BRK1\n    expect: BRK1 released\n")
    result = bxsim_scenario("run", "a.yaml", "b.yaml", "c.yaml", "--protocol", "fix", "--junit", "out.xml")
    assert result.exit_code == 1
    assert result.output.startswith("skip  a, line 5: FIX has no mass cancel\nFAIL  b")
    assert "B cancelled user" in result.output
    assert result.output.endswith("1 passed, 1 failed, 1 skipped\n")
    assert '<skipped message="line 5: FIX has no mass cancel"' in (tmp_path / "out.xml").read_text()
