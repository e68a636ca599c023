"""One option class: give it a command and the time, and it returns what happened."""

from collections.abc import Callable
from typing import Any, Final

from bxsim.exchange.matching import away, commands, orders, phases, quotes, reinstatement, timers
from bxsim.exchange.matching.commands import Command
from bxsim.exchange.matching.display import show_tops
from bxsim.exchange.matching.events import Event
from bxsim.exchange.matching.settings import ClassSettings
from bxsim.exchange.matching.state import ClassState

_RULES: Final[dict[type[Command], Callable[[ClassState, Any], None]]] = {
    commands.CarryOrder: orders.carry_order,
    commands.ReplaceOrder: orders.replace_order,
    commands.MassCancel: orders.mass_cancel,
    commands.EndOrder: reinstatement.end_order,
    commands.Reinstate: reinstatement.reinstate,
    commands.Purge: quotes.purge_quotes,
    commands.Reenter: quotes.reenter,
    commands.SetRisk: quotes.set_risk,
    commands.AwayQuote: away.away_quote,
    commands.SetAwayMarket: away.set_away_market,
    commands.TimerExpired: timers.timer_expired,
    commands.BeginPhase: phases.begin_phase,
    commands.Halt: phases.halt,
    commands.Resume: phases.resume,
    commands.Appoint: phases.appoint,
    commands.ListSeries: phases.list_series,
    commands.DelistSeries: phases.delist_series,
}


class Engine:
    def __init__(self, settings: ClassSettings) -> None:
        self.state = ClassState(settings)

    def handle(self, command: Command, now: int) -> list[Event]:
        """`now` is in nanoseconds since midnight, and never goes back."""
        state = self.state
        state.now = now
        state.events = []
        if isinstance(command, commands.NewOrder):  # compiled, the commonest three are plain calls
            orders.new_order(state, command)
        elif isinstance(command, commands.CancelOrder):
            orders.cancel_order(state, command)
        elif isinstance(command, commands.NewQuote):
            quotes.new_quote(state, command)
        else:
            _RULES[type(command)](state, command)
        if state.first_touched is not None:
            show_tops(state)
        return state.events
