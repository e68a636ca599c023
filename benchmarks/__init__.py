"""Benchmarks of bxsim. `python -m benchmarks --help` lists the cases and the options."""


class BenchmarkError(Exception):
    """A run went wrong, so its time means nothing."""


def expect(what: str, found: int, expected: int) -> None:
    if found != expected:
        raise BenchmarkError(f"{what}: expected {expected:,}, got {found:,}")
