from pathlib import Path

import pytest

from bxsim.exchange.config import load_config
from tests.support.commands import bxsim


class Importer:
    """Runs `bxsim import` on files with these contents, in a folder of its own each time."""

    def __init__(self):
        self.runs = 0
        self.said = ""

    def run(self, contents, flags):
        self.runs += 1
        self.folder = Path(f"venue{self.runs}")
        contents = contents if isinstance(contents, list) else [contents]
        names = [f"{'abc'[index]}.csv" for index in range(len(contents))]
        for name, content in zip(names, contents, strict=True):
            Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return bxsim("import", *names, "--output", self.folder, *flags)

    def __call__(self, contents, *flags):
        result = self.run(contents, flags)
        assert (result.exit_code, result.stderr) == (0, "")
        self.said = result.stdout
        return load_config(self.folder / "venue.toml")

    def refusal(self, contents, *flags):
        result = self.run(contents, flags)
        assert (result.exit_code, self.folder.exists()) == (2, False)
        return result.stderr.removeprefix("bxsim: ").strip()


@pytest.fixture
def imported(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Importer()
