"""Benchmarks of bxsim. `python -m benchmarks --help` lists the options."""


class BenchmarkError(Exception):
    """A run went wrong, so its time means nothing."""
