"""A venue's configuration: its tables, and loading them with every mistake explained."""

from bxsim.exchange.config.errors import ConfigError
from bxsim.exchange.config.loader import builtin_config, load_config, parse_config
from bxsim.exchange.config.model import (
    AdjustedConfig,
    AtrBand,
    AwayMarketConfig,
    BotsConfig,
    ClassConfig,
    Config,
    FeedsConfig,
    LimitsConfig,
    LoginConfig,
    MoldConfig,
    MultiTriggerConfig,
    ParticipantConfig,
    PlaybackConfig,
    PortsConfig,
    QuoteConfig,
    RiskConfig,
    StorageConfig,
    VenueConfig,
)

__all__ = [
    "AdjustedConfig",
    "AtrBand",
    "AwayMarketConfig",
    "BotsConfig",
    "ClassConfig",
    "Config",
    "ConfigError",
    "FeedsConfig",
    "LimitsConfig",
    "LoginConfig",
    "MoldConfig",
    "MultiTriggerConfig",
    "ParticipantConfig",
    "PlaybackConfig",
    "PortsConfig",
    "QuoteConfig",
    "RiskConfig",
    "StorageConfig",
    "VenueConfig",
    "builtin_config",
    "load_config",
    "parse_config",
]
