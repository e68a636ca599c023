"""A session goes on under a changed config: what is new is there at once, and the rest waits for the next."""

from msgspec.structs import replace

from bxsim.exchange.config import Config
from bxsim.exchange.config.listing import first_series
from bxsim.exchange.day import checkpointing, inputs
from bxsim.exchange.day.announcements import Announcements
from bxsim.exchange.day.config_changes import with_additions
from bxsim.exchange.day.oversight import first_record
from bxsim.exchange.day.trading_day import TradingDay
from bxsim.exchange.gateways.products import Product
from bxsim.exchange.matching.commands import Purge
from bxsim.exchange.matching.terms import PurgeReason
from bxsim.protocol.values import EventCode


def reconfigure(before: TradingDay, given: Config) -> TradingDay:
    """The same session as a new object. Its outlets hold only what the change has caused."""
    running, date = before.start.config, before.start.date
    config = with_additions(running, given)
    series = {each.symbol: first_series(each, date) for each in config.classes[len(running.classes) :]}
    start = replace(before.start, carry=replace(before.start.carry, series=series))
    checkpoint = replace(checkpointing.save(before), config=config, next_config=given)
    day = checkpointing.restore(start, checkpoint, *(each.blocks() for each in before.logs().values()))

    products = day.venue.products
    old, new = products[: len(running.classes)], products[len(running.classes) :]
    waiting = {scheduled for _, scheduled in checkpoint.schedule}
    past = [code for code in day.timetable() if inputs.SystemEventDue(code.value) not in waiting]
    _tell_logins(day, before, old, past)
    _open_classes(day, new, past)
    for product in old:
        day.cancel_what_is_removed(product)
    _purge_what_is_removed(day, old)
    day.settle()
    return day


def _tell_logins(day: TradingDay, before: TradingDay, products: list[Product], past: list[EventCode]) -> None:
    """A new stream has the day so far in short, and a login with a new participant hears its permissions."""
    gateways, known = list(day.gateways.values()), before.venue.logins
    newcomers = Announcements(gateways, day.venue.accounts.keys() - before.venue.accounts.keys())
    newcomers.system_event(EventCode.START_OF_MESSAGES)
    for product in products:
        newcomers.directory(product, list(product.instruments.values()), True)
    changed = {
        account.name
        for name, login in day.venue.logins.items()
        if name not in known or login.participants.keys() != known[name].participants.keys()
        for account in login.accounts.values()
    }
    entitled = Announcements(gateways, changed)
    entitled.permissions(products, day.risk_settings(products))
    for product in products:
        if (multiplier := day.oversight.of(product).width.opening_multiplier) != 1:
            entitled.opening_multiplier(product, multiplier)
    for code in past:
        newcomers.system_event(code)
    for product in products:
        newcomers.trading_action(product, list(product.instruments), False)
    newcomers.earlier_trades(day.publisher.trade_log.crosses)


def _open_classes(day: TradingDay, products: list[Product], past: list[EventCode]) -> None:
    first, approved = first_record(day.start.config), day.oversight.appointments.approved
    approved += [each for each in first.approved_lmms if each not in approved]
    day.listing.begin(products)
    day.announcements.permissions(products, day.risk_settings(products))
    for product in products:
        term = first.appointments.get(product.symbol)
        if term is not None and day.start.date <= (term.until or day.start.date):
            day.oversight.appoint(inputs.LmmAppointed(product.symbol, term.lmm, term.until, None))
        for code in past:
            day.begin_phase(product, code)


def _purge_what_is_removed(day: TradingDay, products: list[Product]) -> None:
    quoting = {each for participants in day.next_config.entitlements.values() for each in participants}
    for product in products:
        for name, maker in day.state_of(product).market_makers.items():
            if maker.quotes and not (name in quoting and day.next_config.registers(name, product.symbol)):
                day.venue.submit(product, Purge(name, PurgeReason.DISCONNECT))
