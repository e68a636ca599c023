"""The quotes suite, on SQF."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any, Final

from bxsim.clients.certification import graded_venue
from bxsim.clients.certification.graded_venue import CALL, SERIES
from bxsim.clients.certification.grader import Grader, Script, name_of, session_script
from bxsim.clients.certification.proxy import Request
from bxsim.clients.certification.transcript import Failure
from bxsim.clients.quote_client import QuoteClient
from bxsim.clients.terms import in_words
from bxsim.protocol import sqf

_BLOCKS: Final = (sqf.QuoteBlock, sqf.QuoteBlockDetailed, sqf.QuoteBlockLong, sqf.QuoteBlockLongDetailed)
_RISK: Final = (sqf.RiskParameterRequest, sqf.RapidFireRequest)
_THRESHOLDS: Final = {"interval": 1000, "percentage": 400, "volume": 25}
_USUAL: Final = (10, Decimal("1.00"), 10, Decimal("1.10"))
_EVERY_SERIES: Final = [symbol for symbols in SERIES.values() for symbol in symbols]
_STRAGGLERS_SECONDS: Final = 0.15

_Prices = tuple[int, Decimal, int, Decimal]


class QuoteGrader(Grader):
    async def answer(self, request: Request, *replies: Any) -> Any:
        reply: Any = await self.forward(request, *replies)
        for status in [reply.status, *(entry.status for entry in getattr(reply, "replies", ()))]:
            if status == sqf.Status.REENTRY_REQUIRED:
                raise Failure(
                    "The program quoted while blocked by a purge, and got status 'I'. Send a Reentry Request "
                    "first, or set `reentry` to 'R' in the quotes."
                )
            if status != sqf.Status.VALID:
                why = in_words(sqf.Status, status)
                raise Failure(f"The exchange refused {name_of(request)} with status {status!r} ({why}).")
        return reply

    async def thresholds(self, request: Request) -> set[str]:
        """The classes that the request sets."""
        message = request.message
        if not isinstance(message, _RISK):
            raise Failure(f"The program sent {name_of(request)} before it had set both classes' thresholds.")
        wrong = [
            f"{name} {getattr(message, name)}, not {value}"
            for name, value in _THRESHOLDS.items()
            if getattr(message, name) != value
        ]
        if wrong:
            raise Failure(
                f"{name_of(request)} has {'; '.join(wrong)}. AE has the interval first, in milliseconds, and "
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
            request = await self.request(f"no quote came for {', '.join(sorted(missing))}. {hint}".strip())
            quoted = await self._quoting(request, wanted, hint)
            missing -= quoted
            for underlying, series in SERIES.items():
                if whole_classes and quoted & set(series) and not quoted >= set(series):
                    raise Failure(
                        f"A block has {len(quoted & set(series))} of the {len(series)} series of "
                        f"{underlying}. Send a class's quotes in one block."
                    )
        # A program may restate more than it must. That is let through before the market moves again.
        held = self.proxy.requests
        for _ in range(len(_EVERY_SERIES) * 2):
            if not await self.transcript.within(_STRAGGLERS_SECONDS, lambda: held):
                break
            if isinstance(held[0].message, sqf.PurgeRequest):
                break
            await self._quoting(self.take(), wanted, hint)

    async def _quoting(self, request: Request, wanted: dict[str, _Prices], hint: str) -> set[str]:
        message = request.message
        if isinstance(message, _RISK):
            await self.thresholds(request)
            return set()
        if isinstance(message, sqf.ReentryRequest):
            await self.answer(request, sqf.ReentryReply)
            return set()
        if not isinstance(message, _BLOCKS):
            raise Failure(f"The program sent {name_of(request)} in place of a quote block. {hint}".strip())
        entries: Iterable[sqf.Quote | sqf.QuoteLong] = message.quotes
        quoted = set()
        for quote in entries:
            quoted.add(symbol := self.symbol(quote.instrument_id))
            actual = (quote.bid_size, quote.bid_price, quote.ask_size, quote.ask_price)
            if actual != (right := wanted.get(symbol, _USUAL)):
                raise Failure(
                    f"The quote in {symbol} is {_shown(actual)}, not {_shown(right)}. {hint}".strip()
                )
        await self.answer(request, sqf.QuoteBlockReply, sqf.QuoteBlockReplyDetailed)
        return quoted


def _classes(underlying: str) -> set[str]:
    return set(SERIES) if underlying == "*" else {underlying.upper()}


def _shown(prices: _Prices) -> str:
    return "{}@{} x {}@{}".format(*prices)


script = Script[QuoteGrader]()
session_script(script, "SQF")


@script(
    "risk-settings",
    "System Event `Q`",
    "In both classes, set the interval to 1000 ms, the percentage to 400 and the volume to 25",
)
async def _(grader: QuoteGrader) -> None:
    await grader.open_market()
    missing = set(SERIES)
    while missing:
        request = await grader.request(f"no thresholds came for {' and '.join(sorted(missing))}.")
        missing -= await grader.thresholds(request)


@script("quote-blocks", "the replies", "Quote every series, with all of a class in the same block")
async def _(grader: QuoteGrader) -> None:
    await grader.quotes(_EVERY_SERIES, "", whole_classes=True)


@script(
    "fill",
    "the first Quote Executed, and no later one",
    "Quote that series with the executed side one cent worse: a lower bid, or a higher offer",
)
async def _(grader: QuoteGrader) -> None:
    await grader.trade("buy", CALL, 4, "1.10")
    hint = "The side in Quote Executed is the firm's own: 'S' means that its offer traded."
    await grader.quotes([CALL], hint, (10, Decimal("1.00"), 10, Decimal("1.11")))


@script("re-entry", "Underlying Purged with reason `S`", "Re-enter that class, and quote all of its series")
async def _(grader: QuoteGrader) -> None:
    for symbol in SERIES["XYZ"][:3]:
        await grader.trade("sell", symbol, 10, "1.00")
    await grader.quotes(SERIES["XYZ"], "A purge removes the quotes in every series of the class.")


@script(
    "no-quoting-while-blocked",
    "Underlying Purged with reason `K`",
    "Send no request until staff allow re-entry",
)
async def _(grader: QuoteGrader) -> None:
    # Another member of the Group gives the second trigger, so no ordinary purge invites a re-entry first.
    grader.note("has another market maker of the firm's Group purged, which reaches the Multi-Trigger")
    symbol = SERIES["ABC"][0]
    async with QuoteClient(grader.stage.address, graded_venue.HOUSE, graded_venue.HOUSE_PASSWORD) as maker:
        await maker.quote(symbol, ask="1.05", ask_size=1)
        await grader.trade("buy", symbol, 1, "1.05")
    await grader.quiet("while blocked by the Multi-Trigger. Only staff can lift that: wait for Reentered K")


@script("multi-trigger", "Reentered with scope `K`", "Quote all the series of that class")
async def _(grader: QuoteGrader) -> None:
    grader.note("allows re-entry, as staff")
    await grader.control.reenter(graded_venue.PARTICIPANT)
    await grader.quotes(_EVERY_SERIES, "A Multi-Trigger purges every class, and each gets its own Reentered.")


@script("resume", "the end of the connection", "Log in again at the next sequence number")
async def _(grader: QuoteGrader) -> None:
    grader.proxy.stop_at = lambda _, message: isinstance(message, sqf.QuoteExecuted)
    await grader.trade("buy", CALL, 1, "1.10")
    await grader.resume()


@script("requote", "that Login Accepted", "Quote every series")
async def _(grader: QuoteGrader) -> None:
    await grader.quotes(_EVERY_SERIES, "A disconnect purges the quotes, and no message says so afterwards.")


@script("purge", "the replies", "Purge both classes")
async def _(grader: QuoteGrader) -> None:
    missing = set(SERIES)
    while missing:
        request = await grader.request(f"no Purge Request came for {' and '.join(sorted(missing))}.")
        if not isinstance(request.message, sqf.PurgeRequest):
            raise Failure(f"The program sent {name_of(request)} in place of a Purge Request.")
        await grader.answer(request, sqf.PurgeReply)
        missing -= _classes(request.message.underlying)


script("logout", "the replies", "Log out")(Grader.logout)
