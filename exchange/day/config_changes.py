"""How a config differs from the one that a session runs under, and which part of that applies at once."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any, Final

from msgspec import Struct
from msgspec.structs import replace

from bxsim.exchange.config import ClassConfig, Config
from bxsim.exchange.config.listing import given_series
from bxsim.exchange.gateways.ports import PORTS
from bxsim.exchange.gateways.tickets import Ticket
from bxsim.exchange.matching.terms import Capacity

# What names an entry of each list of tables.
_NAMES: Final = {"classes": "symbol", "away_markets": "name", "participants": "id", "logins": "username"}


class NextConfig:
    """The config that the next session will run under."""

    def __init__(self, config: Config, joined: Mapping[str, list[str]]) -> None:
        self.config = config
        self._joined = joined  # the session's own, as it changes
        self._series: dict[str, tuple[set[str], set[str]]] = {}

    @cached_property
    def classes(self) -> dict[str, ClassConfig]:
        return {each.symbol: each for each in self.config.classes}

    @cached_property
    def registrations(self) -> dict[str, set[str]]:
        """Each participant's classes."""
        return {each.id: set(each.market_maker) for each in self.config.participants}

    @cached_property
    def entitlements(self) -> dict[str, tuple[str, ...]]:
        """Each login's participants."""
        return {each.username.upper(): each.participants for each in self.config.logins}

    @cached_property
    def fix_logins(self) -> set[str]:
        return {each.username.upper() for each in self.config.logins if each.fix is not None}

    def has_place_for(self, ticket: Ticket) -> bool:
        participant, product = ticket.participant.name, ticket.instrument.product
        if participant not in self.entitlements.get(ticket.account.login.name, ()):
            return False
        if PORTS[ticket.account.port].is_fix and ticket.account.login.name not in self.fix_logins:
            return False
        if ticket.instructions.capacity is Capacity.MARKET_MAKER and not self.registers(
            participant, product.symbol
        ):
            return False
        return self.lists(product.config, ticket.instrument.name)

    def registers(self, participant: str, symbol: str) -> bool:
        """One that an appointment has registered in a related class stays while it is a market maker."""
        own, option_class = self.registrations.get(participant, ()), self.classes.get(symbol)
        if own and option_class and option_class.related_to and participant in self._joined.get(symbol, ()):
            return True
        return symbol in own

    def lists(self, was: ClassConfig, series: str) -> bool:
        """Whether a series that is listed under `was` stays."""
        now = self.classes.get(was.symbol)
        if now is None or (now.series is was.series and now.adjusted is was.adjusted):
            return now is not None
        if was.symbol not in self._series:
            self._series[was.symbol] = set(given_series(was)), set(given_series(now))
        before, after = self._series[was.symbol]
        chain_is_ended = bool(now.series) and not was.series
        return series in after or not (series in before or chain_is_ended)


def of_the_session(given: Config, running: Config) -> Config:
    """`given` without its passwords, and with what no message depends on taken from `running`."""
    limits = replace(running.limits, open_orders=given.limits.open_orders)
    free = {name: getattr(running, name) for name in ("ports", "storage", "feeds", "bots", "playback", "fix")}
    return replace(without_passwords(given), limits=limits, **free)


def without_passwords(config: Config) -> Config:
    return replace(
        config, logins=tuple(replace(each, password="", password_env=None) for each in config.logins)
    )


def with_additions(running: Config, given: Config) -> Config:
    """New entries go at the end of their lists, so that product ids and the routing table stay."""
    new = {table: _added(table, running, given) for table in _NAMES}
    symbols, ids = {each.symbol for each in new["classes"]}, {each.id for each in new["participants"]}
    wanted = _by_name("participants", given)
    participants = []
    for each in running.participants:
        more = tuple(symbol for symbol in wanted.get(each.id, each).market_maker if symbol in symbols)
        risk = each.risk or wanted.get(each.id, each).risk
        participants.append(replace(each, market_maker=each.market_maker + more, risk=risk) if more else each)
    wanted = _by_name("logins", given)
    logins = []
    for login in running.logins:
        now = wanted.get(login.username.upper(), login)
        more = tuple(each for each in now.participants if each in ids)
        # A `fix` table that is removed stays for the session, since its streams do. A `cti` table does not
        # change either, or a login could be sent the bust of a trade that it never had.
        fix, cti = now.fix or login.fix, login.cti or now.cti
        logins.append(replace(login, participants=login.participants + more, fix=fix, cti=cti))
    groups = tuple(each for each in given.multi_triggers if ids.issuperset(each.members))
    return replace(
        running,
        classes=running.classes + new["classes"],
        away_markets=running.away_markets + new["away_markets"],
        participants=tuple(participants) + new["participants"],
        logins=tuple(logins) + new["logins"],
        multi_triggers=running.multi_triggers + groups,
    )


def additions(running: Config, given: Config) -> list[str]:
    known = _by_name("logins", running)
    return [
        f"{table}.{getattr(each, _NAMES[table])}"
        for table in _NAMES
        for each in _added(table, running, given)
    ] + [
        f"logins.{each.username}.{table}"
        for each in given.logins
        for table in ("fix", "cti")
        if getattr(each, table) and not getattr(known.get(each.username.upper(), each), table)
    ]


def differences(running: Config, given: Config) -> list[str]:
    """In words. `running` has had the additions."""
    found: list[str] = []
    for table in running.__struct_fields__:
        if table not in _NAMES:
            found += _differences(table, getattr(running, table), getattr(given, table))
            continue
        now = _by_name(table, given)
        for name, was in _by_name(table, running).items():
            key = f"{table}.{getattr(was, _NAMES[table])}"
            found += _differences(key, was, now[name]) if name in now else [f"{key} is removed"]
    routing = [list(_by_name("away_markets", each)) for each in (running, given)]
    if [name for name in routing[0] if name in routing[1]] != routing[1]:
        found.append("away_markets are in another order")
    return found


def _differences(key: str, was: Any, now: Any) -> Iterator[str]:
    if was == now:
        return
    if isinstance(was, Struct) and type(was) is type(now):
        for name in was.__struct_fields__:
            yield from _differences(f"{key}.{name}", getattr(was, name), getattr(now, name))
    elif any(isinstance(each, Struct | tuple | dict) for each in (was, now)):
        if not (key.endswith(".market_maker") and set(was) == set(now)):
            yield f"{key} has changed"
    else:
        yield f"{key} was {was} and is now {now}"


def _by_name(table: str, config: Config) -> dict[str, Any]:
    names = ((getattr(each, _NAMES[table]), each) for each in getattr(config, table))
    return {name.upper() if table == "logins" else name: each for name, each in names}


def _added(table: str, running: Config, given: Config) -> tuple[Any, ...]:
    known = _by_name(table, running)
    return tuple(each for name, each in _by_name(table, given).items() if name not in known)
