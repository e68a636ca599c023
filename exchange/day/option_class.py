"""Each option class's engine, built from the config, and what becomes of it if it fails."""

from typing import Final

import structlog

from bxsim.exchange.config import ClassConfig, Config, ParticipantConfig
from bxsim.exchange.day.books_in_use import BooksInUse
from bxsim.exchange.gateways.codes import cents
from bxsim.exchange.gateways.products import Product
from bxsim.exchange.matching import commands
from bxsim.exchange.matching.commands import Command
from bxsim.exchange.matching.engine import Engine
from bxsim.exchange.matching.events import Event, QuoteRejected, Rejected, StateChanged
from bxsim.exchange.matching.settings import (
    NICKEL,
    PENNY,
    PENNY_ALL,
    AwayMarket,
    ClassSettings,
    Registration,
    Risk,
)
from bxsim.exchange.matching.terms import Refusal, Request, TradingState

MPVS: Final = {"penny_all": PENNY_ALL, "penny": PENNY, "nickel": NICKEL}


class OptionClass:
    def __init__(self, product: Product, config: Config, in_use: BooksInUse) -> None:
        self._in_use = in_use
        self.product = product
        self.engine = Engine(_settings(product.config, config))
        self.failed = False
        self.last_batch = 0

    def drain(self) -> None:
        """Matches everything in the inbox."""
        inbox, self.product.inbox = self.product.inbox, []
        self.last_batch = len(inbox) or self.last_batch
        for job in inbox:
            command = job.command
            assert command is not None
            if self.failed:
                job.events = refusal(command)
                continue
            try:
                job.events = self.engine.handle(command, job.time)
            except Exception:
                self.fail(command)
                job.events = [*refusal(command), StateChanged(TradingState.HALTED)]
        state = self.engine.state
        if state.used:
            used, state.used = state.used, []
            self._in_use.add(self._pack, used)

    def _pack(self, series: int) -> None:
        """It may run while another class is drained, so a failure has to stay with this one."""
        try:
            if not self.failed:
                self.engine.state.pack(series)
        except Exception:
            self.fail(None)

    def fail(self, command: Command | None) -> None:
        """Its books can no longer be trusted, so it trades no more today. The other classes go on."""
        self.failed = True
        structlog.get_logger().exception(
            "class halted for the day by an internal error", symbol=self.product.symbol, command=repr(command)
        )


def refusal(command: Command) -> list[Event]:
    """What a failed class answers."""
    if isinstance(command, commands.NewOrder):
        return [Rejected(command.order_id, Request.ORDER, Refusal.CLASS_FAILED)]
    if isinstance(command, commands.ReplaceOrder):
        return [Rejected(command.new_order_id, Request.REPLACE, Refusal.CLASS_FAILED)]
    if isinstance(command, commands.CancelOrder):
        return [Rejected(command.order_id, Request.CANCEL, Refusal.CLASS_FAILED)]
    return [QuoteRejected(Refusal.CLASS_FAILED)]


def _settings(option_class: ClassConfig, config: Config) -> ClassSettings:
    venue = config.venue
    bands = venue.atr if option_class.atr is None else option_class.atr
    return ClassSettings(
        pro_rata=option_class.algorithm == "pro_rata",
        mpv=MPVS[option_class.mpv],
        market_makers=tuple(
            registration(each, venue.anti_internalization)
            for each in config.participants
            if option_class.symbol in each.market_maker
        ),
        away_markets=tuple(
            AwayMarket(each.name, each.delay_ms, each.fill_percent, each.sweeps)
            for each in config.away_markets
        ),
        route_timer_ms=venue.route_timer_ms,
        posting_period_ms=venue.posting_period_ms,
        market_order_spread=cents(venue.market_order_spread),
        atr=tuple((cents(band.at_least), cents(band.range)) for band in bands),
        atr_instances=venue.atr_instances,
        max_open_orders=config.limits.open_orders,
    )


def registration(participant: ParticipantConfig, anti_internalization: str) -> Registration:
    shared = {"account": participant.account, "firm": participant.firm}.get(anti_internalization)
    owner = f"{anti_internalization} {shared}" if shared else participant.id
    risk = participant.risk
    assert risk is not None  # Sec. 18(c)(2)(G), which the config's checks hold
    return Registration(participant.id, owner, Risk(risk.interval_ms, risk.percentage or 0, risk.volume or 0))
