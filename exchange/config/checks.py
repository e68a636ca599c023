"""How a config's tables bear on each other: duplicates, references and the rules that span keys."""

import datetime as dt
import os
from collections.abc import Mapping, Sequence

from msgspec.structs import asdict, replace

from bxsim.exchange.config import listing_checks, values
from bxsim.exchange.config.errors import Key, Mistake, did_you_mean, no_repeats, no_repeats_in, show
from bxsim.exchange.config.listing import estimate_series
from bxsim.exchange.config.model import (
    EVERY_CLASS,
    ONE_LMM,
    AtrBand,
    BotsConfig,
    ClassConfig,
    Config,
    LoginConfig,
    MultiTriggerConfig,
    ParticipantConfig,
    VenueConfig,
)
from bxsim.exchange.config.related import allocate_related_options
from bxsim.exchange.listing import calendar

MAX_CLASSES = 65_535  # OTTO's product_id has two bytes
MAX_SERIES = 3_000_000


class _Names:
    """The names that a list of tables declares. Letter case does not tell two apart."""

    def __init__(self, noun: str, table: str, field: str, names: Sequence[str]) -> None:
        no_repeats((name.upper(), (table, index, field)) for index, name in enumerate(names))
        self._noun = noun
        self._table = table
        self._spellings = {name.upper(): name for name in names}

    def find(self, name: str, *key: str | int) -> str:
        """The name as it was declared."""
        if name.upper() not in self._spellings:
            hint = did_you_mean(name, self._spellings.values())
            raise Mistake(f"no {self._noun} {show(name)} is declared under [[{self._table}]]{hint}", *key)
        return self._spellings[name.upper()]

    def find_all(self, names: Sequence[str], *key: str | int) -> tuple[str, ...]:
        found = tuple(self.find(name, *key, index) for index, name in enumerate(names))
        no_repeats_in(found, *key)
        return found


def check(config: Config) -> Config:
    """Returns the config with references spelled as declared and passwords fetched, or raises a Mistake."""
    day = trading_day(config.venue)
    config = _with_every_class(listing_checks.with_named_etfs(config))
    check_size(config, day)
    _check_atr(config.venue.atr, "venue", "atr")
    _check_ports(config)
    _check_risk_intervals(config)
    no_repeats((m.name.upper(), ("away_markets", i, "name")) for i, m in enumerate(config.away_markets))
    _check_one_lmm(config.classes)
    symbols = _Names("class", "classes", "symbol", [c.symbol for c in config.classes])
    ids = _Names("participant", "participants", "id", [p.id for p in config.participants])
    usernames = _Names("login", "logins", "username", [login.username for login in config.logins])
    no_repeats(
        (each.fix.comp_id, ("logins", index, "fix", "comp_id"))
        for index, each in enumerate(config.logins)
        if each.fix is not None
    )
    listing_checks.check_listings(config.classes, config.venue.date)
    if not config.away_markets and any(q.bid or q.ask for each in config.classes for q in each.quotes):
        raise Mistake("the series' quotes need an away market: add an [[away_markets]] table", "away_markets")
    config = allocate_related_options(config)
    participants = {
        p.id: _participant(p, symbols, usernames, "participants", i)
        for i, p in enumerate(config.participants)
    }
    config = replace(
        config,
        classes=tuple(_class(c, ids, participants, "classes", i) for i, c in enumerate(config.classes)),
        participants=tuple(participants.values()),
        multi_triggers=_multi_triggers(config.multi_triggers, ids, participants),
        logins=tuple(_login(login, ids, "logins", i) for i, login in enumerate(config.logins)),
    )
    return replace(config, bots=_bots(config, symbols, usernames))


def check_size(config: Config, day: dt.date) -> None:
    if not config.classes:
        raise Mistake("expected at least one [[classes]] table, or classes_csv under [venue]", "classes")
    if len(config.classes) > MAX_CLASSES:
        raise Mistake(f"{len(config.classes):,} classes are above the limit of {MAX_CLASSES:,}", "classes")
    series = 0
    for count, option_class in enumerate(config.classes, 1):
        series += estimate_series(option_class, day)
        if series > MAX_SERIES:
            these = "the classes" if count == len(config.classes) else f"the first {count:,} classes alone"
            problem = f"{these} come to at least {series:,} series, above the limit of {MAX_SERIES:,}"
            raise Mistake(problem, "classes")


def _with_every_class(config: Config) -> Config:
    symbols = tuple(each.symbol for each in config.classes)
    participants = (
        replace(each, market_maker=symbols) if EVERY_CLASS in each.market_maker else each
        for each in config.participants
    )
    return replace(config, participants=tuple(participants))


def trading_day(venue: VenueConfig) -> dt.date:
    """The venue's first day."""
    if venue.date is None:
        return calendar.business_day_on_or_after(dt.datetime.now(calendar.EASTERN).date())
    if reason := calendar.closed_reason(venue.date):
        reopens = calendar.next_business_day(venue.date)
        problem = f"the exchange is closed on {venue.date}, {reason}; the next business day is {reopens}"
        raise Mistake(problem, "venue", "date")
    return venue.date


def _check_atr(bands: Sequence[AtrBand], *key: str | int) -> None:
    if bands and bands[0].at_least != 0:
        problem = f"expected 0 in the first band, so that every price has a range, got {bands[0].at_least}"
        raise Mistake(problem, *key, 0, "at_least")
    for index in range(1, len(bands)):
        before, this = bands[index - 1].at_least, bands[index].at_least
        if this <= before:
            problem = f"expected more than the {before} of the band before, got {this}"
            raise Mistake(problem, *key, index, "at_least")


def _check_ports(config: Config) -> None:
    users: dict[int, str] = {}
    defaults = asdict(type(config.ports)())
    # Defaults first, so that the blame falls on a key that the user wrote.
    for name, port in sorted(asdict(config.ports).items(), key=lambda item: item[1] != defaults[item[0]]):
        if port is not None and users.setdefault(port, name) != name:
            raise Mistake(f"{port} is already the {users[port]} port", "ports", name)


def _check_risk_intervals(config: Config) -> None:
    most = config.venue.max_risk_interval_ms
    for index, each in enumerate(config.participants):
        if each.risk and each.risk.interval_ms > most:
            problem = (
                f"expected at most {most:,}, got {each.risk.interval_ms:,}: the rule allows 15 seconds "
                "(Chapter VI Sec. 18(c)(2)(A) and (B)), and max_risk_interval_ms under [venue] up to 30"
            )
            raise Mistake(problem, "participants", index, "risk", "interval_ms")


def _check_one_lmm(classes: Sequence[ClassConfig]) -> None:
    lmms: dict[str, str] = {}
    for index, each in enumerate(classes):
        if each.lmm and lmms.setdefault(each.symbol, each.lmm).upper() != each.lmm.upper():
            problem = f"{each.symbol} already has the LMM {show(lmms[each.symbol])}: {ONE_LMM}"
            raise Mistake(problem, "classes", index, "lmm")


def _class(
    option_class: ClassConfig,
    ids: _Names,
    participants: Mapping[str, ParticipantConfig],
    *key: str | int,
) -> ClassConfig:
    _check_atr(option_class.atr or (), *key, "atr")
    if option_class.lmm is None:
        if option_class.lmm_until is not None:
            raise Mistake("a term needs an LMM: give lmm too", *key, "lmm_until")
        return option_class
    lmm = ids.find(option_class.lmm, *key, "lmm")
    if option_class.symbol not in participants[lmm].market_maker:
        raise Mistake(
            f"only a market maker may be the LMM (Chapter VII Sec. 13.A(a)); "
            f'add "{option_class.symbol}" to the market_maker list of participant {show(lmm)}',
            *key,
            "lmm",
        )
    return replace(option_class, lmm=lmm)


def _participant(
    participant: ParticipantConfig, symbols: _Names, usernames: _Names, *key: str | int
) -> ParticipantConfig:
    symbols.find_all(participant.market_maker, *key, "market_maker")
    risk = participant.risk
    if (participant.market_maker or risk) and not (risk and (risk.percentage or risk.volume)):
        raise Mistake(
            "a market maker must have a percentage or a volume threshold (Chapter VI Sec. 18(c)(2)(G)), "
            "as in risk = { interval_ms = 1000, volume = 500 }",
            *key,
            "risk",
        )
    if participant.clearing_login is None:
        return participant
    username = usernames.find(participant.clearing_login, *key, "clearing_login")
    return replace(participant, clearing_login=username)


def _multi_triggers(
    groups: Sequence[MultiTriggerConfig], ids: _Names, participants: Mapping[str, ParticipantConfig]
) -> tuple[MultiTriggerConfig, ...]:
    checked = []
    places: list[tuple[str, Key]] = []
    for index, group in enumerate(groups):
        key = ("multi_triggers", index, "members")
        members = ids.find_all(group.members, *key)
        if not members:
            raise Mistake("expected at least one participant id", *key)
        places += [(member, (*key, position)) for position, member in enumerate(members)]
        checked.append(replace(group, members=members))
    for member, place in places:
        if not participants[member].market_maker:
            problem = f"{show(member)} is no market maker, as a member must be (Chapter VI Sec. 18(c)(2)(C))"
            raise Mistake(problem, *place)
    no_repeats(places, ": a participant can be in only one Multi-Trigger group")
    return tuple(checked)


def _login(login: LoginConfig, ids: _Names, *key: str | int) -> LoginConfig:
    participants = ids.find_all(login.participants, *key, "participants")
    cti = login.cti
    if cti is not None:
        cti = replace(cti, participants=ids.find_all(cti.participants, *key, "cti", "participants"))
    return replace(login, participants=participants, password=_password(login, *key), cti=cti)


def _bots(config: Config, symbols: _Names, usernames: _Names) -> BotsConfig:
    bots, acts_for = config.bots, {login.username: login.participants for login in config.logins}
    live = bots.live_classes and symbols.find_all(bots.live_classes, "bots", "live_classes")
    quoting = usernames.find_all(bots.quote_logins, "bots", "quote_logins")
    ordering = usernames.find_all(bots.order_logins, "bots", "order_logins")
    makers = {each.id for each in config.participants if each.market_maker}
    for index, name in enumerate(quoting):
        if makers.isdisjoint(acts_for[name]):
            raise Mistake(f"the login {show(name)} acts for no market maker", "bots", "quote_logins", index)
    for index, name in enumerate(ordering):
        if not acts_for[name]:
            raise Mistake(f"the login {show(name)} acts for no participant", "bots", "order_logins", index)
    return replace(bots, live_classes=live, quote_logins=quoting, order_logins=ordering)


def _password(login: LoginConfig, *key: str | int) -> str:
    variable = login.password_env
    if variable is None:
        if not login.password:
            raise Mistake("expected a password, or password_env to name an environment variable", *key)
        return login.password
    if login.password:
        raise Mistake("expected password or password_env, not both", *key, "password_env")
    if variable not in os.environ:
        raise Mistake(f"the environment variable {variable} is not set", *key, "password_env")
    try:
        return values.password(os.environ[variable])
    except Mistake as mistake:
        raise Mistake(
            f"in the environment variable {variable}, {mistake.problem}", *key, "password_env"
        ) from None
