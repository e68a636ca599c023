"""Reads the files that firms download or record: option chains, and timed quotes."""
