"""The control API: what the exchange's staff, and a test, can see and do."""
