"""Scenario files: reading them, and playing them against a venue. The format is public; this code is not."""

__all__: list[str] = []
