from textwrap import dedent

import pytest
import structlog
from typer.testing import CliRunner

from bxsim.clients.scenarios.files import File
from bxsim.exchange.cli.scenario import app
from bxsim.exchange.cli.scenario_runner import Stage


@pytest.fixture
def stage(tmp_path, monkeypatch):
    """Reads a.yaml, whose first two lines are the format and a title unless `head` says otherwise."""
    monkeypatch.chdir(tmp_path)

    def read(text, head="format: 1\ntitle: A test\n"):
        path = (tmp_path / "a.yaml").relative_to(tmp_path)
        path.write_bytes(text if isinstance(text, bytes) else (head + dedent(text).lstrip("\n")).encode())
        return Stage(File("a", path))

    return read


@pytest.fixture
def play(stage):
    """The lines of the failure, or none."""

    async def play_(text):
        staged = stage(text)
        assert staged.mistakes == []
        return (await staged.play(None)).detail.splitlines()

    return play_


@pytest.fixture
def bxsim_scenario(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    logging = structlog.get_config().copy()
    yield lambda *arguments: CliRunner().invoke(app, arguments, catch_exceptions=False)
    structlog.configure(**logging)
