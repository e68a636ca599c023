"""The reason for an outcome, put into words from what the engine decided. No rule is applied again here."""
