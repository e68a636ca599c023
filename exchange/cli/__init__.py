"""The `bxsim` command: the one place that wires everything together."""
