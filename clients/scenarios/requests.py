"""What each step sends: a message on OTTO or SQF, or a call of the control API."""

import re
from typing import Any
from urllib.parse import quote

from bxsim.clients.order_terms import TIFS, OrderTerms, limit, new_order, price_fields
from bxsim.clients.scenarios.model import Call, Step
from bxsim.clients.scenarios.slots import MILLISECONDS, Names, QuoteSide
from bxsim.clients.scenarios.source import did_you_mean, quoted
from bxsim.protocol import otto, sqf
from bxsim.protocol.message import Message


def request_id(number: int) -> str:
    """Of the step with this number, if it has no id of its own. No scenario can write it."""
    return f"#{number}"


def message(step: Step, number: int, instrument_id: int) -> Message:
    """On SQF the step's number is the message id."""
    fields = step.fields
    who = fields["participant"]
    head: dict[str, Any] = {"badge": who, "message_id": number}
    underlying = fields.get("class", "*")
    match step.kind:
        case "order":
            terms = order_terms(fields)
            return new_order(
                who, instrument_id, fields["id"], fields["side"], fields["quantity"], fields["limit"], terms
            )
        case "replace":
            return otto.ReplaceOrder(
                firm_id=who,
                orig_cl_ord_id=fields["order"],
                cl_ord_id=fields["id"],
                quantity=fields["quantity"],
                tif=TIFS.get(fields["tif"], "I"),  # an order for the opening only is IOC on the wire
                **price_fields(limit(fields["limit"])),
            )
        case "cancel":
            return otto.CancelOrder(firm_id=who, cl_ord_id=fields["order"])
        case "mass_cancel":
            return otto.MassCancel(
                firm_id=who,
                cl_request_id=request_id(number),
                scope="I" if "series" in fields else "P" if "class" in fields else "F",
                instrument_id=instrument_id,
                underlying_symbol=fields.get("class", ""),
            )
        case "kill_switch":
            return otto.KillSwitchRequest(firm_id=who, cl_request_id=request_id(number), target_firm_id=who)
        case "quote":
            bid, ask = fields["bid"], fields["ask"]
            entry = sqf.Quote(
                instrument_id=instrument_id,
                bid_price=bid.price,
                bid_size=bid.size,
                ask_price=ask.price,
                ask_size=ask.size,
                reentry="R" if "reentry" in fields else "N",
            )
            return sqf.QuoteBlock(**head, quotes=(entry,))
        case "sweep":
            hits = sqf.SweepSide.OFFER if fields["side"] == "buy" else sqf.SweepSide.BID
            price, contracts = fields["price"], fields["quantity"]
            return sqf.SweepRequest(
                **head, instrument_id=instrument_id, price=price, side=hits.value, contracts=contracts
            )
        case "purge":
            return sqf.PurgeRequest(**head, underlying=underlying)
        case "reentry":
            return sqf.ReentryRequest(**head, underlying=underlying)
    return sqf.RiskParameterRequest(
        **head,
        underlying=underlying,
        interval=fields["interval"],
        percentage=fields.get("percent", 0),
        volume=fields.get("quantity", 0),
    )


def call(step: Step, names: Names) -> Call | None:
    """None for a step that makes no call. Raises ValueError."""
    fields = step.fields
    match step.kind:
        case "call":
            path = re.sub(r"\{(.*?)\}", lambda named: _symbol(named[1], names), fields["path"])
            return Call(fields["method"].upper(), path)
        case "away":
            path = _path("away", fields["market"], names.symbol_of(fields["series"]))
            return Call("PUT", path, _away_quote(fields["bid"], fields["ask"]))
        case "away_settings":
            keys = {"delay": "delay_ms", "percent": "fill_percent", "yes_or_no": "sweeps"}
            body = {key: fields[name] for name, key in keys.items() if name in fields}
            return Call("PATCH", _path("away", fields["market"]), body)
        case "advance":
            return Call("POST", "/api/clock/advance", _advance(fields))
        case "halt" | "resume":
            return Call("POST", _path("classes", fields["class"], step.kind))
        case "staff" if "cross_id" in fields:
            return Call("POST", _path("trades", fields["cross_id"], "bust"))
        case "staff":
            path = _path("participants", fields["participant"], step.text.split()[0].lower())
            return Call("POST", path, {"symbol": fields["class"]} if "class" in fields else None)
    return None


def order_terms(fields: dict[str, Any]) -> OrderTerms:
    opening_only = fields["tif"] == "opening_only"
    return OrderTerms(
        tif="ioc" if opening_only else fields["tif"],
        opening_only=opening_only,
        capacity=fields.get("capacity", "customer"),
        routing=fields.get("routing", "dnr"),
        iso="iso" in fields,
        post_only=fields.get("post_only", False),
        min_quantity=fields.get("minimum", 0),
    )


def _away_quote(bid: QuoteSide, ask: QuoteSide) -> dict[str, object]:
    body: dict[str, object] = {}
    for name, side in (("bid", bid), ("ask", ask)):
        if side.size and (not side.price or side.price * 100 % 1):
            raise ValueError(f"an away market's {name} is a price in whole cents, unlike {side.price}")
        if side.size:
            body |= {name: str(side.price), f"{name}_size": side.size}
    if ask.size and bid.price >= ask.price:
        raise ValueError("an away market's bid must be below its own ask")
    return body


def _advance(fields: dict[str, Any]) -> dict[str, object]:
    if "time" in fields:
        return {"to": f"{fields['date']}T{fields['time']}" if "date" in fields else str(fields["time"])}
    count, unit = fields["count"], fields["unit"]
    return {"days": count} if unit == "days" else {"ms": count * MILLISECONDS[unit]}


def _symbol(name: str, names: Names) -> str:
    if names.symbol_of(name) == name:
        raise ValueError(f"no series has the name {quoted(name)}{did_you_mean(name, names.series)}")
    return names.symbol_of(name)


def _path(*parts: object) -> str:
    return "/".join(["/api", *(quote(str(part), safe="") for part in parts)])
