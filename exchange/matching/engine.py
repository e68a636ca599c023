"""One option class: give it a command and the time, and it returns what happened."""

from collections.abc import Callable
from typing import Any, Final

from exchange.matching import away, commands, day, orders, quotes, timers
from exchange.matching.commands import Command
from exchange.matching.display import show_top
from exchange.matching.events import Event
from exchange.matching.settings import ClassSettings
from exchange.matching.state import ClassState

_RULES: Final[dict[type[Command], Callable[[ClassState, Any], None]]] = {
    commands.NewOrder: orders.new_order,
    commands.CarryOrder: orders.carry_order,
    commands.ReplaceOrder: orders.replace_order,
    commands.CancelOrder: orders.cancel_order,
    commands.MassCancel: orders.mass_cancel,
    commands.NewQuote: quotes.new_quote,
    commands.Purge: quotes.purge_quotes,
    commands.Reenter: quotes.reenter,
    commands.SetRisk: quotes.set_risk,
    commands.AwayQuote: away.away_quote,
    commands.SetAwayMarket: away.set_away_market,
    commands.TimerExpired: timers.timer_expired,
    commands.BeginPhase: day.begin_phase,
    commands.Halt: day.halt,
    commands.Resume: day.resume,
    commands.Appoint: day.appoint,
    commands.ListSeries: day.list_series,
    commands.DelistSeries: day.delist_series,
}


class Engine:
    def __init__(self, settings: ClassSettings) -> None:
        self.state = ClassState(settings)

    def handle(self, command: Command, now: int) -> list[Event]:
        """`now` is in nanoseconds since midnight, and never goes back."""
        state = self.state
        state.now = now
        state.events = []
        _RULES[type(command)](state, command)
        if state.touched:
            for book in state.touched:
                book.touched = False
                show_top(state, book)
            state.touched.clear()
        return state.events
