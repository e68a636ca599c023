"""Calls about a participant: its thresholds and blocks, and what staff can do to them."""

from typing import Any

from bxsim.exchange.control.calls import ApiError, Body, Call, Routes
from bxsim.exchange.day import inputs
from bxsim.exchange.gateways.members import Participant
from bxsim.exchange.gateways.products import Product

routes = Routes()


class Purge(Body):
    """`symbol` names one class. Without it, the quotes are purged in every class."""

    symbol: str | None = None


@routes("GET", "/api/participants")
def participants(call: Call) -> list[dict[str, Any]]:
    """Every participant's live percentage, volume, trigger count and blocks.

    Answer: A list, with what `GET /api/participants/{id}` gives for each participant.
    """
    return [_standing(call, each) for each in call.day.venue.participants.values()]


@routes("GET", "/api/participants/{id}")
def participant(call: Call) -> dict[str, Any]:
    """One participant's live percentage, volume, trigger count and blocks.

    Answer: The `id`, whether a `kill_switch` is in effect, the group's `multi_trigger` count and limit, and
    the market maker's `classes`. Each class has the `percentage` and the `volume` with their limits, whether
    the badge is `blocked`, and its number of `quotes`.
    """
    return _standing(call, call.participant())


@routes("POST", "/api/participants/{id}/reentry")
def reentry(call: Call) -> dict[str, Any]:
    """Staff re-entry: clears the trigger count and every block of the participant's whole group.

    Answer: The same as `GET /api/participants/{id}`.
    """
    call.sequencer.act(inputs.StaffReentry(_market_maker(call).name))
    return participant(call)


@routes("POST", "/api/participants/{id}/purge")
def purge(call: Call, body: Purge) -> dict[str, Any]:
    """Purges a market maker's quotes. The market maker must then re-enter.

    Answer: The same as `GET /api/participants/{id}`.
    """
    maker = _market_maker(call)
    product = None if body.symbol is None else call.product(body.symbol)
    if product is not None and product.underlying not in maker.products:
        raise ApiError(409, f"{maker.name} is not a market maker in {product.symbol}", "symbol")
    call.sequencer.act(inputs.StaffPurge(maker.name, "" if product is None else product.symbol))
    return participant(call)


@routes("POST", "/api/participants/{id}/release")
def release(call: Call) -> dict[str, Any]:
    """Lifts the kill switch.

    Answer: The same as `GET /api/participants/{id}`.
    """
    firm = call.participant()
    if not firm.killed:
        raise ApiError(409, f"no kill switch is in effect for {firm.name}", "id")
    call.sequencer.act(inputs.KillSwitchReleased(firm.name))
    return participant(call)


def _market_maker(call: Call) -> Participant:
    maker = call.participant()
    if not maker.products:
        raise ApiError(409, f"{maker.name} is not a market maker", "id")
    return maker


def _standing(call: Call, participant: Participant) -> dict[str, Any]:
    group = call.day.groups.get(participant.name)
    return {
        "id": participant.name,
        "kill_switch": participant.killed,
        "multi_trigger": None
        if group is None
        else {
            "members": group.members,
            "triggers": group.count(call.sequencer.time()),
            "limit": group.triggers,
            "interval_ms": group.interval_ms,
            "reached": group.reached,
        },
        "classes": [_thresholds(call, participant, product) for product in participant.products.values()],
    }


def _thresholds(call: Call, participant: Participant, product: Product) -> dict[str, Any]:
    maker = call.day.state_of(product).market_makers[participant.name]
    thresholds = maker.thresholds
    # Expiring ahead of the class is safe only up to a time that no input can come before.
    thresholds.expire(min(call.sequencer.time(), call.day.schedule.next_due))
    return {
        "symbol": product.symbol,
        "percentage": thresholds.issue_percentage(),
        "percentage_limit": thresholds.risk.percentage or None,
        "volume": thresholds.volume,
        "volume_limit": thresholds.risk.volume or None,
        "interval_ms": thresholds.risk.interval_ms,
        "blocked": maker.blocked,
        "quotes": len(maker.quotes),
    }
