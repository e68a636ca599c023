"""`bxsim init`: the built-in sandbox's config, as a starting point."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from bxsim.exchange.cli.usage import fail


def init(
    file: Annotated[Path, typer.Argument(help="Where to write it. It must not exist.")] = Path("venue.toml"),
) -> None:
    """Write the built-in sandbox's config, with comments, to start your own from."""
    from bxsim.exchange.config.loader import builtin_text

    try:
        with file.open("x", encoding="utf-8") as output:
            output.write(builtin_text())
    except FileExistsError:
        fail(f"{file} exists already, and is left as it is; name another file")
    except OSError as error:
        fail(f"cannot write {file}: {error.strerror}")
    print(f"Wrote {file}. Run it with: bxsim serve --config {shlex.quote(str(file))}")
