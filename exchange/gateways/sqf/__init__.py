"""SQF: market makers' quotes, sweeps and risk settings."""
