"""What every port is told: system events, the directory and trading actions."""

from collections.abc import Callable, Container, Iterable
from typing import Final

from bxsim.exchange.gateways.executions import Execution
from bxsim.exchange.gateways.gateway import Gateway, RiskSetting
from bxsim.exchange.gateways.products import Instrument, Product
from bxsim.exchange.matching.terms import TradingState
from bxsim.protocol.values import EventCode

_RESUMED: Final = (TradingState.PRE_OPEN, TradingState.TRADING)


class Announcements:
    def __init__(self, gateways: list[Gateway], only_to: Container[str] | None = None) -> None:
        """`only_to` names accounts, and leaves the feeds out."""
        self._audience = [(gateway, gateway.accounts) for gateway in gateways]
        if only_to is not None:
            self._audience = [
                (gateway, [each for each in accounts if each.name in only_to])
                for gateway, accounts in self._audience
                if accounts
            ]

    def system_event(self, code: EventCode) -> None:
        for gateway, accounts in self._audience:
            gateway.system_event(accounts, code)

    def directory(self, product: Product, instruments: list[Instrument], tradable: bool) -> None:
        for gateway, accounts in self._audience:
            gateway.directory(accounts, product, instruments, tradable)

    def permissions(self, products: list[Product], risks: list[RiskSetting]) -> None:
        for gateway, accounts in self._audience:
            gateway.permissions(accounts, products, risks)

    def opening_multiplier(self, product: Product, multiplier: int) -> None:
        for gateway, accounts in self._audience:
            gateway.opening_multiplier(accounts, product, multiplier)

    def earlier_trades(self, crosses: Callable[[], Iterable[tuple[list[Execution], bool]]]) -> None:
        for gateway, accounts in self._audience:
            gateway.earlier_trades(accounts, crosses())

    def state_changed(self, product: Product, state: TradingState) -> None:
        was_halted = product.halted
        product.state = state
        product.halted = state is TradingState.HALTED or (was_halted and state not in _RESUMED)
        self.trading_action(product, list(product.instruments), was_halted)

    def trading_action(self, product: Product, series: list[int], was_halted: bool) -> None:
        state = product.state
        if state is not None:
            halted = state is TradingState.HALTED
            changed = halted or (was_halted and state in _RESUMED)
            for gateway, accounts in self._audience:
                gateway.trading_action(accounts, product, series, halted if changed else None)
