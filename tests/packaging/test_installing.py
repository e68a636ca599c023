"""An installed bxsim has one import name, and the released names wherever a firm has not taken them."""

import zipfile

import pytest

NAMES = ["clients", "exchange", "protocol"]
OLD_PLUGIN, PLUGIN = "exchange.cli.pytest_plugin", "bxsim.pytest_plugin"

SAME_OBJECTS = """
import importlib, sys

for old, new in [
    ("protocol.otto.requests", "bxsim.protocol.otto.requests"),
    ("protocol.soup", "bxsim.protocol.soup"),
    ("protocol", "bxsim.protocol"),
    ("clients", "bxsim.clients"),
    ("clients.errors", "bxsim.clients.errors"),
    ("clients.orders", "bxsim.clients.order_client"),
    ("exchange.config", "bxsim.exchange.config"),
    ("exchange", "bxsim.exchange"),
]:
    module = importlib.import_module(old)
    assert module is sys.modules[new] is sys.modules[old], old
    assert module.__name__ == module.__spec__.name == new, old

from clients import QuoteClient, quotes
from exchange.cli import pytest_plugin
import exchange.cli.pytest_plugin, bxsim.pytest_plugin

assert quotes.QuoteClient is QuoteClient
assert pytest_plugin is exchange.cli.pytest_plugin is bxsim.pytest_plugin
assert importlib.util.find_spec("clients.absent") is None
print("same")
"""

TRADE = """
def test_a_trade(bxsim):
    bxsim.quotes("other").quote("XYZ270115C00100000", ask="1.10", ask_size=10)
    assert bxsim.run(bxsim.orders().buy("XYZ270115C00100000", 4, "1.10").wait()).filled == 4
"""

BOTH = """
from importlib.util import find_spec

import clients.own, exchange.own, protocol.own
from bxsim.clients import errors
from bxsim.protocol import soup

def test_the_firms_packages_are_its_own():
    assert [clients.own.NAME, exchange.own.NAME, protocol.own.NAME] == ["clients", "exchange", "protocol"]
    for ours in "clients.errors", "clients.orders", "exchange.cli", "protocol.soup":
        assert find_spec(ours) is None
"""


def firm_packages(folder, regular, names=NAMES):
    for name in names:
        (folder / name).mkdir()
        (folder / name / "own.py").write_text(f"NAME = {name!r}")
        if regular:
            (folder / name / "__init__.py").touch()


def run_pytest(environment, folder, source, *options):
    (folder / "test_firm.py").write_text(source)
    return environment.run("-m", "pytest", "-W", "error", "test_firm.py", *options, cwd=folder)


def test_the_wheel_holds_each_file_once_and_under_one_name(wheel, checkout):
    with zipfile.ZipFile(wheel) as archive:
        held = [name for name in archive.namelist() if ".dist-info/" not in name]
    sources = [path for name in ["bxsim", *NAMES] for path in (checkout / name).rglob("*") if path.is_file()]
    paths = {str(path.resolve().relative_to(checkout)) for path in sources if path.suffix != ".pyc"}
    assert sorted(held) == sorted(["bxsim.pth", *(f"bxsim/{path.removeprefix('bxsim/')}" for path in paths)])
    assert "bxsim/py.typed" in held


def test_starting_python_imports_nothing_of_ours(installed):
    assert (
        installed.run("-c", "import sys; print([n for n in sys.modules if n.startswith('bxsim')])") == "[]\n"
    )


def test_the_released_names_give_the_same_objects(installed):
    assert installed.run("-c", SAME_OBJECTS) == "same\n"


@pytest.mark.parametrize(
    "first", ["", "import sys; del sys.meta_path[:-3]"], ids=["installed", "not installed"]
)
def test_they_do_at_the_top_of_a_checkout(installed, checkout, first):
    assert installed.run("-c", first + SAME_OBJECTS, cwd=checkout) == "same\n"


def test_an_editable_install_has_the_released_names_and_trades(editable, tmp_path):
    assert editable.run("-c", SAME_OBJECTS) == "same\n"
    assert "1 passed" in run_pytest(editable, tmp_path, TRADE, "-p", OLD_PLUGIN)


def test_the_released_modules_run_as_programs(installed):
    assert installed.run("-m", "exchange.cli", "--version") == installed.run("bin/bxsim", "--version") != ""
    assert installed.run("-m", "protocol.reference") == installed.run("-m", "bxsim.protocol.reference") != ""


@pytest.mark.parametrize(
    ("option", "listed"), [(OLD_PLUGIN, [PLUGIN]), (PLUGIN, [OLD_PLUGIN]), (None, [OLD_PLUGIN, PLUGIN])]
)
def test_the_plugin_can_be_asked_for_by_both_names(installed, tmp_path, option, listed):
    (tmp_path / "conftest.py").write_text(f"pytest_plugins = {listed}")
    assert "1 passed" in run_pytest(installed, tmp_path, TRADE, *(["-p", option] if option else []))


@pytest.mark.parametrize("regular", [True, False], ids=["regular", "namespace"])
def test_a_firms_repository_keeps_its_packages_and_uses_the_plugin(installed, tmp_path, regular):
    firm_packages(tmp_path, regular)
    assert "2 passed" in run_pytest(installed, tmp_path, BOTH + TRADE, "-p", PLUGIN)


def test_each_name_is_decided_by_itself(installed, tmp_path):
    firm_packages(tmp_path, False, ["clients"])
    source = """
import importlib.util, protocol.soup, bxsim.clients, clients.own
print(protocol.__name__, clients.__name__, importlib.util.find_spec("clients.orders"))
"""
    assert installed.run("-c", source, cwd=tmp_path) == "bxsim.protocol clients None\n"


def test_a_finder_that_comes_after_ours_wins(installed, tmp_path):
    """That is how a firm's editable install is found."""
    firm_packages(tmp_path, True)
    source = f"""
import importlib.machinery, sys

class Finder:
    def find_spec(name, path, target=None):
        return importlib.machinery.PathFinder.find_spec(name, [{str(tmp_path)!r}])

sys.meta_path.append(Finder)
import clients.own
print(clients.own.NAME)
"""
    assert installed.run("-c", source) == "clients\n"


def test_the_cache_that_the_first_release_leaves_behind_is_not_a_package(installed, tmp_path):
    (tmp_path / "exchange/cli/__pycache__").mkdir(parents=True)
    (tmp_path / "exchange/cli/__pycache__/pytest_plugin.cpython-311-pytest-9.2.0.pyc").touch()
    assert installed.run("-c", SAME_OBJECTS, cwd=tmp_path) == "same\n"


def test_a_firms_installed_packages_outlast_ours(own_environment, tmp_path):
    environment = own_environment
    firm_packages(environment.site_packages, True, ["clients", "exchange"])
    firm_packages(environment.site_packages, False, ["protocol"])
    use_them = ("-c", "import clients.own, exchange.own, protocol.own; print(clients.own.NAME)")
    assert "2 passed" in run_pytest(environment, tmp_path, BOTH + TRADE, "-p", PLUGIN)

    (environment.site_packages / "bxsim/released_names.py").unlink()  # a broken install
    assert environment.run(*use_them) == "clients\n"

    environment.pip("uninstall", "--yes", "bxsim")
    assert environment.run(*use_them) == "clients\n"
    assert not (environment.site_packages / "bxsim.pth").exists()
