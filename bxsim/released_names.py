"""The import names of the first release, `exchange`, `clients` and `protocol`, as aliases of ours.

Packages of those names would overwrite a firm's own. So `bxsim.pth`, which setup.py writes, calls
`find_package` when one of the names is imported, and an alias is made only if nothing else has the name.
"""

import os
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from types import CodeType, ModuleType
from typing import Final

MOVED: Final = {
    "clients.orders": "clients.order_client",
    "clients.quotes": "clients.quote_client",
    "exchange.cli.pytest_plugin": "pytest_plugin",
}
_PTH_FINDER: Final = "BxsimReleasedNames"


def find_package(name: str) -> ModuleSpec | None:
    """The spec of whatever else has this top-level name, or failing that of an alias."""
    for finder in sys.meta_path:
        if hasattr(finder, "find_spec") and getattr(finder, "__name__", None) != _PTH_FINDER:
            spec = finder.find_spec(name, None)
            if spec is not None and not _is_left_over(spec):
                return spec
    return _alias_spec(name)


def alias(name: str) -> None:
    """Puts our module in the place of the one that is being imported under a released name."""
    if _SUBMODULES not in sys.meta_path:
        # First, because the path finder would load a second copy of a submodule from its parent's folder.
        sys.meta_path.insert(0, _SUBMODULES)
    sys.modules[name] = import_module(_real_name(name))


def _is_left_over(spec: ModuleSpec) -> bool:
    """Whether this is a folder with nothing but cached bytecode, which Python takes for a namespace package.

    When pip removes the first release, it leaves `exchange/` behind if pytest has cached the plugin there.
    """
    if spec.origin is not None or spec.loader is not None or not spec.submodule_search_locations:
        return False
    return all(
        os.path.isdir(location) and _holds_only_caches(location)
        for location in spec.submodule_search_locations
    )


def _holds_only_caches(folder: str) -> bool:
    return not any(
        files
        for path, _, files in os.walk(folder, followlinks=True)
        if os.path.basename(path) != "__pycache__"
    )


def _real_name(name: str) -> str:
    name = name.removeprefix("bxsim.")
    return f"bxsim.{MOVED.get(name, name)}"


def _alias_spec(name: str) -> ModuleSpec | None:
    real = find_spec(_real_name(name))
    if real is None:
        return None
    spec = ModuleSpec(name, _AliasLoader(real), origin=real.origin)  # type: ignore[arg-type]
    spec.submodule_search_locations = real.submodule_search_locations
    return spec


class _AliasLoader:
    """Lets the import system make a module and then replaces it, so the real one keeps its `__spec__`."""

    def __init__(self, real: ModuleSpec) -> None:
        self._real = real

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        alias(module.__name__)

    def get_code(self, name: str) -> CodeType | None:
        """For `python -m`."""
        return self._real.loader.get_code(self._real.name)  # type: ignore[union-attr, no-any-return]


class _SubmoduleFinder:
    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        package, dot, _ = name.partition(".")
        if package == "bxsim":  # `from clients import orders` asks under the package's real name
            return _alias_spec(name) if name.removeprefix("bxsim.") in MOVED else None
        ours = sys.modules.get(f"bxsim.{package}")
        return _alias_spec(name) if dot and ours is not None and sys.modules.get(package) is ours else None


_SUBMODULES: Final = _SubmoduleFinder()
