"""An sdist, a wheel made from it, and environments to install them in. Nothing here uses the network."""

import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
FOLDERS = ["bxsim", "clients", "exchange", "protocol"]
FILES = ["LICENSE", "README.md", "pyproject.toml", "setup.py"]


def run(*command, cwd, status=0):
    ours = ("BXSIM_", "PYTEST_", "PYTHON")
    env = {name: value for name, value in os.environ.items() if not name.startswith(ours)}
    env["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
    done = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True, timeout=120)
    assert done.returncode == status, done.stdout + done.stderr
    return done.stdout


def build(kind, source):
    run(
        sys.executable,
        "-c",
        f"from setuptools import build_meta; build_meta.build_{kind}('{kind}')",
        cwd=source,
    )
    [built] = (source / kind).iterdir()
    return built


class Environment:
    """A virtual environment that borrows the dependencies of the one that runs the tests."""

    def __init__(self, folder, wheel):
        venv.create(folder, symlinks=True)
        self.folder, self.python = folder, folder / "bin/python"
        [self.site_packages] = folder.glob("lib/*/site-packages")
        self.pip("install", "--no-index", "--no-deps", "--no-compile", wheel)
        (self.site_packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))

    def pip(self, *arguments):
        run(sys.executable, "-m", "pip", "--isolated", "--python", self.python, *arguments, cwd=self.folder)

    def run(self, *arguments, cwd=None, status=0):
        return run(self.python, *arguments, cwd=cwd or self.folder, status=status)


@pytest.fixture(scope="session")
def checkout(tmp_path_factory):
    folder = tmp_path_factory.mktemp("checkout")
    for name in FOLDERS:
        shutil.copytree(ROOT / name, folder / name, True, shutil.ignore_patterns("__pycache__", "*.so"))
    for name in FILES:
        shutil.copy(ROOT / name, folder)
    return folder


@pytest.fixture(scope="session")
def wheel(checkout, tmp_path_factory):
    folder = tmp_path_factory.mktemp("sdist")
    run("tar", "-xf", build("sdist", checkout), cwd=folder)
    [source] = folder.iterdir()
    for stale in "clients/__init__.py", "bxsim/moved.py":  # what an earlier `pip install .` leaves
        (source / "build/lib" / stale).parent.mkdir(parents=True)
        (source / "build/lib" / stale).touch()
    return build("wheel", source)


@pytest.fixture(scope="session")
def installed(wheel, tmp_path_factory):
    return Environment(tmp_path_factory.mktemp("installed"), wheel)


@pytest.fixture
def own_environment(wheel, tmp_path):
    """For a test that changes its environment."""
    return Environment(tmp_path / "environment", wheel)


@pytest.fixture
def editable(checkout, tmp_path):
    return Environment(tmp_path / "editable", build("editable", checkout))
