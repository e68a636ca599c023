"""Prints constraints for pip that hold each dependency, and each of the tests', at its lower bound."""

import re
import sys
import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text())["project"]
for requirement in project["dependencies"] + project["optional-dependencies"]["test"]:
    bound = re.match(r"([\w.-]+)>=([\w.]+)", requirement)
    if bound is None:
        sys.exit(f"pyproject.toml: write {requirement} with a lower bound, as NAME>=VERSION")
    print(f"{bound[1]}=={bound[2]}")
