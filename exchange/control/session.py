"""Calls about the whole venue: its health, its clock and its session."""

import datetime as dt
from typing import Annotated, Any, Final

from msgspec import Meta

from bxsim.exchange.control.calls import ApiError, Body, Call, Routes
from bxsim.exchange.day.times import HOUR, eastern, instant_of
from bxsim.exchange.listing import calendar
from bxsim.exchange.matching.terms import NS_PER_MS

MAX_DAYS: Final = 400  # in one advance; each business day on the way is opened and closed
_MAX_ADVANCE: Final = MAX_DAYS * 24 * HOUR
_LAST_YEAR: Final = 2095  # an OCC symbol's year has two digits, and series are listed years ahead

routes = Routes("venue")


class Advance(Body):
    """Give exactly one of the fields. `ms` is milliseconds. `days` is business days, to the same time of day.
    `to` is a moment in Eastern Time, such as `16:00:00` or `2027-01-04T09:30:00`.
    """

    ms: Annotated[int, Meta(ge=0, le=_MAX_ADVANCE // NS_PER_MS)] | None = None
    days: Annotated[int, Meta(ge=0, le=MAX_DAYS)] | None = None
    to: str | None = None


@routes("GET", "/healthz")
def health(call: Call) -> dict[str, Any]:
    """Whether the exchange is taking input. Needs no token.

    Answer: Status 200 while the exchange takes input, with the `status` `ok` or `degraded`. A degraded venue
    also gives its `failed_classes`, and `disk` if the disk is nearly full. The status is 503 while the data
    folder cannot be written.
    """
    if call.sequencer.disk_error is not None:
        raise ApiError(503, f"the data folder cannot be written: {call.sequencer.disk_error}")
    failed = [each.product.symbol for each in call.day.classes if each.failed]
    disk = call.server.disk
    if not failed and not disk.short:
        return {"status": "ok"}
    degraded: dict[str, Any] = {"status": "degraded", "failed_classes": failed}
    if disk.short:  # with no names, since this call needs no token
        degraded["disk"] = {
            "free_bytes": disk.free,
            "reserve_bytes": disk.reserve,
            "refused_logins": len(disk.refused),
        }
    return degraded


@routes("GET", "/api/venue")
def venue(call: Call) -> dict[str, Any]:
    """The session, the clock, the classes, the away markets and the participants.

    Answer: The fields of `GET /api/clock`, and the lists `classes`, `away_markets` and `participants`.
    """
    day = call.day
    return {
        **clock(call),
        "classes": [
            {
                "symbol": product.symbol,
                "product_id": product.product_id,
                "algorithm": product.config.algorithm,
                "mpv": product.config.mpv,
                "lmm": day.state_of(product).lmm or None,
                "state": product.state,
                "series": len(product.instruments),
            }
            for product in day.venue.products
        ],
        "away_markets": list(day.state_of(day.venue.products[0]).away_markets.values()),
        "participants": [
            {"id": each.name, "market_maker": each.config.market_maker}
            for each in day.venue.participants.values()
        ],
    }


@routes("GET", "/api/clock")
def clock(call: Call) -> dict[str, Any]:
    """The market's clock. After the day's last message, `date` is already the next session's.

    Answer: The kind of `clock`, the moment `now`, its `time` of day, and the session's `date` and name
    (`session`).
    """
    sequencer = call.sequencer
    now = eastern(sequencer.clock.now())
    return {
        "clock": sequencer.clock.kind,
        "now": now.isoformat(timespec="milliseconds"),
        "time": now.time().isoformat(timespec="milliseconds"),
        "date": sequencer.day.start.date,
        "session": sequencer.session.name,
    }


@routes("POST", "/api/clock/advance")
async def advance(call: Call, body: Advance) -> dict[str, Any]:
    """Moves the manual clock. A timer that is due at exactly the new time fires.

    One call moves the clock by at most 400 days. Other calls wait until the advance has ended.

    Answer: The same as `GET /api/clock`.
    """
    given = [name for name in body.__struct_fields__ if getattr(body, name) is not None]
    if len(given) != 1:
        raise ApiError(400, "give exactly one of ms, days and to", given[-1] if given else "ms")
    if call.sequencer.clock.kind != "manual":
        raise ApiError(409, "only the manual clock can be moved: start the server with --clock manual")
    now = call.sequencer.clock.now()
    target = _target(now, body)
    if not 0 <= target - now <= _MAX_ADVANCE or eastern(target).year > _LAST_YEAR:
        problem = f"the clock moves forward only, by at most {MAX_DAYS} days; it is now {eastern(now)}"
        raise ApiError(400, problem, given[0])
    del call.day  # or the first day would stay in memory to the end
    await call.sequencer.advance_to(target)
    return clock(call)


@routes("POST", "/api/reset")
def reset(call: Call) -> dict[str, Any]:
    """Ends the session and starts the config's first day afresh, on the same ports.

    Answer: The same as `GET /api/clock`.
    """
    call.server.clear_faults()
    call.server.disk.make_room()
    try:
        call.sequencer.reset()
    except OSError as error:
        raise ApiError(
            507, f"the data folder cannot be written ({error.strerror}); nothing was done"
        ) from None
    return clock(call)


def _target(now: int, body: Advance) -> int:
    moment = eastern(now)
    if body.to is not None:
        try:
            today = body.to[2:3] == ":"
            return instant_of(dt.datetime.fromisoformat(f"{moment.date()}T{body.to}" if today else body.to))
        except (ValueError, OverflowError):
            raise ApiError(400, "expected a time such as 16:00:00 or 2027-01-04T09:30:00", "to") from None
    if body.days is not None:
        date = moment.date()
        for _ in range(body.days):
            date = calendar.next_business_day(date)
        return instant_of(dt.datetime.combine(date, moment.time()))
    return now + (body.ms or 0) * NS_PER_MS
