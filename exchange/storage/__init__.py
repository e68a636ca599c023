"""The data folder: journals, streams, recovery and upgrades."""
