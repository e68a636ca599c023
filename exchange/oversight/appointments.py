"""Sec. 13: who may be a class's LMM, and until when."""

import datetime as dt
from collections.abc import Container

from bxsim.exchange.listing.calendar import next_business_day
from bxsim.exchange.oversight.records import Appointment


class NotAllowed(Exception):
    def __init__(self, problem: str, paragraph: str) -> None:
        super().__init__(f"{problem} (Chapter VII Sec. 13.{paragraph})")


class Appointments:
    """The methods judge a request and return its outcome. They change nothing."""

    def __init__(self, today: dt.date, approved: list[str], by_class: dict[str, Appointment]) -> None:
        self.today = today
        self.approved = list(approved)
        self.by_class = {symbol: each for symbol, each in by_class.items() if _in_effect(each, today)}

    def lmm(self, symbol: str) -> str:
        return self.by_class[symbol].lmm if symbol in self.by_class else ""

    def approve(self, participant: str, is_market_maker: bool) -> str:
        if not is_market_maker:
            raise NotAllowed(f"{participant} is not a market maker, so it cannot become an LMM", "A(a)")
        return participant

    def allocate(
        self, symbol: str, participant: str, registered: Container[str], until: dt.date
    ) -> Appointment:
        """`registered` is the class's market makers. The sitting LMM may be given a new term."""
        if self.lmm(symbol) not in ("", participant):
            raise NotAllowed(f"{symbol} has an LMM, {self.lmm(symbol)}, and may have only one", "A(a)")
        self._eligible(symbol, participant, registered, "A(a)")
        if until < self.today:
            raise NotAllowed(f"a term that ends on {until} is over already", "D")
        return Appointment(participant, until)

    def transfer(self, symbol: str, participant: str, registered: Container[str]) -> Appointment:
        """The new LMM serves the rest of the term."""
        until = self._sitting(symbol, "D").until
        self._eligible(symbol, participant, registered, "D")
        return Appointment(participant, until)

    def withdraw(self, symbol: str, effective: dt.date | None) -> Appointment:
        sitting = self._sitting(symbol, "B(e)")
        earliest = next_business_day(self.today)
        if effective is not None and effective < earliest:
            raise NotAllowed(
                f"withdrawal takes a business day's notice: the earliest date is {earliest}", "B(e)"
            )
        return Appointment(sitting.lmm, sitting.until, effective or earliest)

    def follows(self, symbol: str, parent: str | None, participant: str) -> None:
        """A class on a Related Security goes to nobody but the LMM of the class that it is related to."""
        if parent is not None and self.lmm(parent) not in ("", participant):
            raise NotAllowed(f"{symbol} is related to {parent}, so it goes to {self.lmm(parent)}", "B(g)")

    def _sitting(self, symbol: str, paragraph: str) -> Appointment:
        if symbol not in self.by_class:
            raise NotAllowed(f"{symbol} has no LMM", paragraph)
        return self.by_class[symbol]

    def _eligible(self, symbol: str, participant: str, registered: Container[str], paragraph: str) -> None:
        if participant not in registered:
            raise NotAllowed(f"{participant} is not a market maker in {symbol}", "A(a)")
        if participant not in self.approved:
            raise NotAllowed(f"{participant} is not an approved LMM", paragraph)


def _in_effect(appointment: Appointment, today: dt.date) -> bool:
    return today <= (appointment.until or today) and today < (appointment.withdraws or dt.date.max)
