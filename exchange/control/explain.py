"""Calls that give the reason for an outcome."""

from typing import Any, Literal

from bxsim.exchange.control.calls import ApiError, Body, Call, Routes, Text
from bxsim.exchange.inspection.explain.stories import Step, Story, locate, order_story, quotes_story

routes = Routes()


class Told(Body):
    format: Literal["json", "text"] = "json"


class OrderQuery(Told):
    """`login` is needed only if two logins have used the client order id, and `protocol` only if one login
    has used it on both ports.
    """

    login: str | None = None
    protocol: Literal["otto", "fix"] | None = None


@routes("GET", "/api/orders/{order_id}/explain")
async def explain_order(call: Call, query: OrderQuery) -> Story | Text:
    """What happened to an order, named by its exchange id or its client id, and under which rule.

    Answer: The `order_id` (null if the order was rejected), `cl_ord_id`, `login`, `series` and `steps`. Each
    step has a `time`, a `text` and a `paragraph`. With `format=text`, the same as lines of text.
    """
    session, name = call.sequencer.session, call.path["order_id"][:40]
    logins = list(call.day.venue.logins.values()) if query.login is None else [call.login(query.login)]
    found = await locate(session, logins, name)
    found = [each for each in found if query.protocol in (None, each[0].port)]
    if len(found) > 1 and found[0][0].login is found[-1][0].login:
        raise ApiError(
            409,
            f"{found[0][0].login.name} has used the id {name!r} on both ports: name the protocol",
            "protocol",
        )
    if len(found) > 1:
        users = ", ".join(dict.fromkeys(account.login.name for account, _ in found))
        raise ApiError(409, f"{users} have each used the id {name!r}: name the login", "login")
    story = await order_story(session, *found[0]) if found else None
    if story is None or not story.steps:
        raise ApiError(404, f"there is no order {name!r} in this session", "order_id")
    if query.format == "json":
        return story
    heading = (
        f"order {story.order_id or '(rejected)'}: {story.login}'s {story.cl_ord_id} {story.series or ''}"
    )
    return _text(heading.rstrip(), story.steps)


@routes("GET", "/api/participants/{id}/explain")
def explain_quotes(call: Call, query: Told) -> dict[str, Any] | Text:
    """Why a market maker's quotes were purged, removed or re-priced: the latest thousand decisions.

    Answer: The `participant` and the `steps`, as for an order. With `format=text`, lines of text.
    """
    name = call.participant().name
    steps = quotes_story(call.sequencer.session, name)
    if query.format == "json":
        return {"participant": name, "steps": steps}
    return _text(f"{name}'s quotes{'' if steps else ': none was purged, removed or re-priced'}", steps)


def _text(heading: str, steps: list[Step]) -> Text:
    lines = [
        f"{step.time[:12]}  {step.text}{f'  [{step.paragraph}]' if step.paragraph else ''}" for step in steps
    ]
    return Text("text/plain", ["\n".join([heading, *lines, ""])])
