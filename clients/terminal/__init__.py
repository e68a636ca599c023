"""What `bxsim order`, `quote` and `watch` do and print. Not part of the public surface."""

from bxsim.clients.terminal.running import PATIENCE, run
from bxsim.clients.terminal.trading import order, quote
from bxsim.clients.terminal.watching import watch

__all__ = ["PATIENCE", "order", "quote", "run", "watch"]
