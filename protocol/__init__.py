"""The exchange's wire protocols: bytes to messages and back, with no I/O."""
