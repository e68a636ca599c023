"""The exchange: matching rules, gateways and the server around them. Not a public API."""
