"""A venue's configuration: its tables, and loading them with every mistake explained."""

from exchange.config.errors import ConfigError
from exchange.config.loader import builtin_config, load_config, parse_config
from exchange.config.model import (
    AtrBand,
    AwayMarketConfig,
    ClassConfig,
    Config,
    LoginConfig,
    MultiTriggerConfig,
    ParticipantConfig,
    PortsConfig,
    RiskConfig,
    VenueConfig,
)

__all__ = [
    "AtrBand",
    "AwayMarketConfig",
    "ClassConfig",
    "Config",
    "ConfigError",
    "LoginConfig",
    "MultiTriggerConfig",
    "ParticipantConfig",
    "PortsConfig",
    "RiskConfig",
    "VenueConfig",
    "builtin_config",
    "load_config",
    "parse_config",
]
