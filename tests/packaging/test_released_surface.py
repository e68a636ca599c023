"""Everything that a release offered is still there. A release's list is never edited: see surface.py."""

from itertools import takewhile
from pathlib import Path

import pytest
from typer.testing import CliRunner

from bxsim.exchange.cli.main import app
from tests.packaging.surface import surface

LISTS = sorted(Path(__file__).parent.glob("released-*.txt"))


def losses(released, present):
    for heading, words in released.items():
        if heading not in present:
            yield f"{heading} is gone"
        elif heading.startswith("call "):
            if present[heading] is not None and not takes_the_same_calls(words, present[heading]):
                yield f"{heading} took {' '.join(words)}, and now takes {' '.join(present[heading])}"
        else:
            yield from (f"{heading} has lost {word}" for word in words if word not in present[heading])


def takes_the_same_calls(old, new):
    def positional(words):
        return [word.rstrip("=") for word in takewhile(lambda word: not word.startswith("*"), words)]

    return (
        positional(new)[: len(positional(old))] == positional(old)
        and all(word in new or f"{word}=" in new for word in old if word != "*")
        and all(word in old for word in new if word.isidentifier())
    )


def decodes(protocol):
    """`--protocol` is checked against the ports when the command runs, so its choices are not declared."""
    heartbeat = "00 01 48"
    return CliRunner().invoke(app, ["decode", "-", "--protocol", protocol], input=heartbeat).exit_code == 0


def test_the_first_release_is_listed():
    assert LISTS[0].name == "released-0.1.0.txt"


@pytest.mark.parametrize("path", LISTS, ids=lambda path: path.stem)
def test_nothing_of_a_release_is_lost(path):
    lines = (line.partition(":") for line in path.read_text().splitlines())
    released, present = {heading: words.split() for heading, _, words in lines}, surface()
    present["command bxsim decode"] += [
        word
        for word in released["command bxsim decode"]
        if word.startswith("--protocol=") and decodes(word.removeprefix("--protocol="))
    ]
    assert list(losses(released, present)) == []


@pytest.mark.parametrize(
    ("now", "same"),
    [
        ("a b= * c=", True),
        ("a= b= d= c= * e=", True),
        ("b= a * c=", False),
        ("a * b= c=", False),
        ("a b * c=", False),
        ("a b=", False),
        ("a b= * c= d", False),
    ],
)
def test_a_change_of_parameters_is_judged_by_the_calls_that_it_breaks(now, same):
    assert takes_the_same_calls(["a", "b=", "*", "c="], now.split()) is same


def test_a_loss_is_noticed():
    assert not decodes("ouch")
    released = {"command bxsim serve": ["--host", "--data"], "command bxsim init": []}
    assert list(losses(released, {"command bxsim serve": ["--host", "--new"]})) == [
        "command bxsim serve has lost --data",
        "command bxsim init is gone",
    ]
