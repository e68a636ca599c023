"""The run's venue: the sandbox or the firm's config, with the logins that play the rest of the market."""

import datetime as dt
import secrets
from collections.abc import Container
from itertools import count
from typing import Final, NamedTuple

from msgspec.structs import replace

from bxsim.clients.certification import graded_venue
from bxsim.exchange.cli.usage import fail
from bxsim.exchange.config import Config, builtin_config
from bxsim.exchange.config.model import (
    AwayMarketConfig,
    FixLoginConfig,
    LoginConfig,
    ParticipantConfig,
    RiskConfig,
)

_LOOSE: Final = RiskConfig(interval_ms=1000, volume=10_000)
_MOST_LIVE_CLASSES: Final = 5
_OPENING, _LATEST_START = dt.time(9, 30), dt.time(12)


class RunVenue(NamedTuple):
    config: Config
    house: str  # the login that trades with the program
    logins: list[LoginConfig]  # the program's. Its variables name the first


def run_venue(own: Config | None, seed: int) -> RunVenue:
    config = own or _sandbox()
    bots = replace(config.bots, seed=seed)
    of_bots = {name.upper() for name in (*bots.quote_logins, *bots.order_logins)}
    logins = [each for each in config.logins if each.username.upper() not in of_bots]
    if not logins:
        fail("the config has no login for the program: those under [bots] are the market's")
    config, house = _with_login(config, "HOUSE", "HSE", ())
    if not bots.quote_logins:
        live = bots.live_classes or tuple(each.symbol for each in config.classes[:_MOST_LIVE_CLASSES])
        config, maker = _with_login(config, "HMAKE", "HMM", live)
        bots = replace(bots, quote_logins=(maker,), live_classes=live)
    if not bots.order_logins:
        config, broker = _with_login(config, "HFLOW", "HBR", ())
        bots = replace(bots, order_logins=(broker,))
    start = config.venue.start if _OPENING <= config.venue.start <= _LATEST_START else _OPENING
    config = replace(
        config,
        bots=bots,
        venue=replace(config.venue, start=start),
        away_markets=config.away_markets or (AwayMarketConfig(name=graded_venue.AWAY_MARKET),),
    )
    return RunVenue(config, house, sorted(logins, key=lambda each: not each.participants))


def _sandbox() -> Config:
    """With the login of the scripted suites."""
    config = builtin_config()
    classes = tuple(each.symbol for each in config.classes)
    firm = ParticipantConfig(id=graded_venue.PARTICIPANT, market_maker=classes, risk=_LOOSE)
    login = LoginConfig(
        username=graded_venue.USER,
        password=graded_venue.PASSWORD,
        participants=(firm.id,),
        fix=FixLoginConfig(comp_id=graded_venue.USER),
    )
    return replace(config, participants=(*config.participants, firm), logins=(login, *config.logins))


def _with_login(config: Config, username: str, firm: str, classes: tuple[str, ...]) -> tuple[Config, str]:
    username = _unused(username, 6, {each.username.upper() for each in config.logins})
    firm = _unused(firm, 4, {each.id.upper() for each in config.participants})
    participant = ParticipantConfig(id=firm, market_maker=classes, risk=_LOOSE if classes else None)
    login = LoginConfig(username=username, password=secrets.token_hex(5), participants=(firm,))
    added = replace(config, participants=(*config.participants, participant), logins=(*config.logins, login))
    return added, username


def _unused(name: str, longest: int, used: Container[str]) -> str:
    numbered = (f"{name[: longest - len(str(number))]}{number}" for number in count(1))
    return name if name not in used else next(each for each in numbered if each not in used)
