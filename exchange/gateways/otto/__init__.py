"""OTTO: orders."""
