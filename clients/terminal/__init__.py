"""What `bxsim order`, `quote` and `watch` do and print. Not part of the public surface."""

from clients.terminal.running import PATIENCE, run
from clients.terminal.trading import order, quote
from clients.terminal.watching import watch

__all__ = ["PATIENCE", "order", "quote", "run", "watch"]
