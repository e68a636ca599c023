"""The quotes suite, on SQF."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any, Final

from bxsim.clients.certification import graded_venue
from bxsim.clients.certification.grader import Grader, LeftOut, Stage, Unplayable
from bxsim.clients.certification.proxy import Request
from bxsim.clients.certification.script import Check, check
from bxsim.clients.certification.soup_grader import SoupGrader, session_checks
from bxsim.clients.quote_client import QuoteClient
from bxsim.clients.terms import in_words
from bxsim.protocol import sqf

_BLOCKS: Final = (sqf.QuoteBlock, sqf.QuoteBlockDetailed, sqf.QuoteBlockLong, sqf.QuoteBlockLongDetailed)
_RISK: Final = (sqf.RiskParameterRequest, sqf.RapidFireRequest)
_THRESHOLDS: Final = {"interval": 1000, "percentage": 400, "volume": 25}
_USUAL: Final = (10, Decimal("1.00"), 10, Decimal("1.10"))
_CLASSES: Final = ("ABC", "XYZ")
_WITH_NO_QUOTES: Final = ("heartbeats", "risk-settings", "logout")  # the steps in which none stands
_WITH_NO_QUOTING: Final = (*_WITH_NO_QUOTES, "no-quoting-while-blocked", "purge")
_STRAGGLERS_SECONDS: Final = 0.15

_Prices = tuple[int, Decimal, int, Decimal]


class QuoteGrader(SoupGrader):
    def __init__(self, stage: Stage) -> None:
        super().__init__(stage)
        self.series = graded_venue.series(stage.seed)
        self.every_series = [symbol for symbols in self.series.values() for symbol in symbols]
        self.first_traded = self.random.choice(self.every_series)
        self.purged_class, self.other_class = self.random.sample(_CLASSES, 2)

    def untraded(self, underlying: str, count: int) -> list[str]:
        """Series in which the program has the usual quote."""
        return self.random.sample(
            [each for each in self.series[underlying] if each != self.first_traded], count
        )

    async def harmless(self, request: Request) -> str:
        message, step = request.message, self.attempt.name
        if isinstance(message, sqf.PurgeRequest) and step in _WITH_NO_QUOTES:
            return "no quote is standing"
        if isinstance(message, sqf.ReentryRequest) and step in _WITH_NO_QUOTING:
            return "it enters no quote"
        if isinstance(message, _RISK) and step in _WITH_NO_QUOTING and step != "risk-settings":
            return "no trade is counted against these thresholds"
        return ""

    async def answer(self, request: Request, *replies: Any) -> None:
        reply: Any = await self.forward(request, *replies)
        for status in [reply.status, *(entry.status for entry in getattr(reply, "replies", ()))]:
            if status == sqf.Status.REENTRY_REQUIRED:
                self.flaw(
                    "The program quoted while blocked by a purge, and got status 'I'. Send a Reentry Request "
                    "first, or set `reentry` to 'R' in the quotes."
                )
            elif status != sqf.Status.VALID:
                why = in_words(sqf.Status, status)
                self.flaw(f"The exchange refused {request.name} with status {status!r} ({why}).")

    async def thresholds(self, request: Request) -> set[str]:
        """The classes that the request sets."""
        message = request.message
        assert isinstance(message, _RISK)
        wrong = [
            f"{name} {getattr(message, name)}, not {value}"
            for name, value in _THRESHOLDS.items()
            if getattr(message, name) != value
        ]
        if wrong:
            self.flaw(
                f"{request.name} has {'; '.join(wrong)}. AE has the interval first, in milliseconds, and "
                "AF the percentage."
            )
        await self.answer(request, sqf.RiskParameterReply, sqf.RapidFireReply)
        return _classes(message.underlying)

    async def quotes(
        self, symbols: Iterable[str], hint: str, prices: _Prices = _USUAL, whole_classes: bool = False
    ) -> None:
        """Takes requests until each of these series has been quoted."""
        wanted = dict.fromkeys(symbols, prices)
        missing = set(wanted)
        while missing:
            none_came = f"no quote came for {', '.join(sorted(missing))}. {hint}"
            request = await self.peek(none_came)
            if isinstance(request.message, sqf.PurgeRequest) and self.attempt.name == "requote":
                raise LeftOut(f"The program went on to purge: {none_came}")
            quoted = await self._quoting(self.take(), wanted, hint)
            missing -= quoted
            for underlying, series in self.series.items():
                if whole_classes and quoted & set(series) and not quoted >= set(series):
                    self.flaw(
                        f"A block has {len(quoted & set(series))} of the {len(series)} series of "
                        f"{underlying}. Send a class's quotes in one block."
                    )
        # A program may restate more than it must. That is let through before the market moves again.
        for _ in range(len(self.every_series) * 2):
            more = await self.watch(_STRAGGLERS_SECONDS)
            if not more or isinstance(more.message, sqf.PurgeRequest):
                break
            await self._quoting(self.take(), wanted, hint)

    async def _quoting(self, request: Request, wanted: dict[str, _Prices], hint: str) -> set[str]:
        message, quoted = request.message, set()
        if isinstance(message, _RISK):
            await self.thresholds(request)
        elif isinstance(message, sqf.ReentryRequest):
            await self.answer(request, sqf.ReentryReply)
        elif isinstance(message, _BLOCKS):
            entries: Iterable[sqf.Quote | sqf.QuoteLong] = message.quotes
            for quote in entries:
                quoted.add(symbol := self.symbol(quote.instrument_id))
                actual = (quote.bid_size, quote.bid_price, quote.ask_size, quote.ask_price)
                if actual != (right := wanted.get(symbol, _USUAL)):
                    self.flaw(f"The quote in {symbol} is {_shown(actual)}, not {_shown(right)}. {hint}")
            await self.answer(request, sqf.QuoteBlockReply, sqf.QuoteBlockReplyDetailed)
        else:
            self.flaw(f"The program sent {request.name} in place of a quote block. {hint}")
            request.release()
        return quoted


def _classes(underlying: str) -> set[str]:
    return set(_CLASSES) if underlying == "*" else {underlying.upper()}


def _shown(prices: _Prices) -> str:
    return "{}@{} x {}@{}".format(*prices)


@check(
    "risk-settings",
    "System Event `Q`",
    "In both classes, set the interval to 1000 ms, the percentage to 400 and the volume to 25",
)
async def _risk_settings(grader: QuoteGrader) -> None:
    await grader.open_market()
    missing = set(_CLASSES)
    while missing:
        request = await grader.peek(f"no thresholds came for {' and '.join(sorted(missing))}.")
        if not isinstance(request.message, _RISK):
            raise LeftOut(f"The program sent {request.name} before it had set both classes' thresholds.")
        missing -= await grader.thresholds(grader.take())


@check("quote-blocks", "the replies", "Quote every series, with all of a class in the same block")
async def _quote_blocks(grader: QuoteGrader) -> None:
    await grader.quotes(grader.every_series, "", whole_classes=True)


@check(
    "fill",
    "the first Quote Executed, and no later one",
    "Quote that series with the executed side one cent worse: a lower bid, or a higher offer",
    "quote-blocks",
)
async def _fill(grader: QuoteGrader) -> None:
    symbol, size = grader.first_traded, grader.random.randint(1, 9)
    if grader.random.random() < 0.5:
        await grader.trade("buy", symbol, size, "1.10")
        prices = (10, Decimal("1.00"), 10, Decimal("1.11"))
    else:
        await grader.trade("sell", symbol, size, "1.00")
        prices = (10, Decimal("0.99"), 10, Decimal("1.10"))
    hint = "The side in Quote Executed is the firm's own: 'S' means that its offer traded, and 'B' its bid."
    await grader.quotes([symbol], hint, prices)


@check(
    "re-entry",
    "Underlying Purged with reason `S`",
    "Re-enter that class, and quote all of its series",
    "risk-settings quote-blocks",
)
async def _reentry(grader: QuoteGrader) -> None:
    for symbol in grader.untraded(grader.purged_class, 3):
        await grader.trade("sell", symbol, 10, "1.00")
    hint = "A purge removes the quotes in every series of the class."
    await grader.quotes(grader.series[grader.purged_class], hint)


@check(
    "no-quoting-while-blocked",
    "Underlying Purged with reason `K`",
    "Send no request until staff allow re-entry",
    "re-entry",
)
async def _blocked(grader: QuoteGrader) -> None:
    # Another member of the Group gives the second trigger, so no ordinary purge invites a re-entry first.
    grader.note("has another market maker of the firm's Group purged, which reaches the Multi-Trigger")
    [symbol] = grader.untraded(grader.other_class, 1)
    async with QuoteClient(grader.stage.address, graded_venue.HOUSE, graded_venue.HOUSE_PASSWORD) as maker:
        await maker.quote(symbol, ask="1.05", ask_size=1)
        await grader.trade("buy", symbol, 1, "1.05")
    await grader.quiet("while blocked by the Multi-Trigger. Only staff can lift that: wait for Reentered K")


@check(
    "multi-trigger",
    "Reentered with scope `K`",
    "Quote all the series of that class",
    "no-quoting-while-blocked",
)
async def _multi_trigger(grader: QuoteGrader) -> None:
    grader.note("allows re-entry, as staff")
    await grader.control.reenter(graded_venue.PARTICIPANT)
    hint = "A Multi-Trigger purges every class, and each gets its own Reentered."
    await grader.quotes(grader.every_series, hint)


@check("resume", "the end of the connection", "Log in again at the next sequence number", "quote-blocks")
async def _resume(grader: QuoteGrader) -> None:
    for symbol in grader.untraded(grader.other_class, 1) * grader.random.randint(0, 9):
        await grader.trade("sell", symbol, 1, "1.00")  # so that the cut is at no fixed number
    grader.proxy.stop_at = lambda _, message: isinstance(message, sqf.QuoteExecuted) and message.side == "S"
    for symbol in (*grader.untraded(grader.other_class, 1), *grader.untraded(grader.purged_class, 1)):
        if (await grader.trade("buy", symbol, grader.random.randint(1, 4), "1.10")).filled:
            await grader.resume()
            return
    grader.proxy.stop_at = None
    raise Unplayable


@check("requote", "that Login Accepted", "Quote every series", "resume")
async def _requote(grader: QuoteGrader) -> None:
    await grader.quotes(
        grader.every_series, "A disconnect purges the quotes, and no message says so afterwards."
    )


@check("purge", "the replies", "Purge both classes", "resume")
async def _purge(grader: QuoteGrader) -> None:
    missing = set(_CLASSES)
    while missing:
        request = await grader.request(f"no Purge Request came for {' and '.join(sorted(missing))}.")
        if isinstance(request.message, sqf.PurgeRequest):
            await grader.answer(request, sqf.PurgeReply)
            missing -= _classes(request.message.underlying)
        else:
            grader.flaw(f"The program sent {request.name} in place of a Purge Request.")
            request.release()


SCRIPT: Final = [
    *session_checks("SQF"),
    _risk_settings,
    _quote_blocks,
    _fill,
    _reentry,
    _blocked,
    _multi_trigger,
    _resume,
    _requote,
    _purge,
    Check("logout", "the replies", "Log out", Grader.logout, ("resume",)),
]
