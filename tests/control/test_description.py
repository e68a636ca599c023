"""The OpenAPI description, the manual and the metrics, against the server."""

import re
from pathlib import Path

from prometheus_client.parser import text_string_to_metric_families

from bxsim.exchange.control import reference
from bxsim.exchange.control.app import ROUTES, application
from tests.support.otto_messages import buy
from tests.support.sqf_messages import block, purge, quote

REFERENCE = Path(__file__).parents[2] / "docs" / "control-api-reference.md"


async def described(venue):
    async with venue.http.get("/openapi.json") as response:
        document = await response.json()
    operations = {
        (method.upper(), path): operation
        for path, methods in document["paths"].items()
        for method, operation in methods.items()
    }
    return document, operations


async def test_it_describes_exactly_the_routes_that_are_served(venue):
    document, operations = await described(venue)
    served = {
        (each.method, each.resource.canonical) for each in application(venue.server, "").router.routes()
    }
    assert set(operations) == {
        (method.replace("HEAD", "GET"), path)
        for method, path in served
        if re.match(r"/(api/|healthz|metrics|openapi)", path)
    }
    assert len({each["operationId"] for each in operations.values()}) == len(operations)
    assert all(each["summary"] for each in operations.values())
    referred = set(re.findall(r"#/components/schemas/(\w+)", str(document)))
    assert referred <= set(document["components"]["schemas"])


async def test_each_call_needs_the_token_and_checks_its_body_as_described(venue):
    _, operations = await described(venue)
    for (method, path), operation in operations.items():
        filled = re.sub(r"{\w+}", "1", path)
        async with venue.http.request(method, filled) as response:
            assert response.status == (401 if operation["security"] else 200), path
        if "requestBody" in operation:
            status, answer = await venue.request(method, filled, {"undescribed": 1})
            assert (status, answer["field"]) == (400, "undescribed"), path


async def test_every_get_answers_head(venue):
    _, operations = await described(venue)
    headers = {"Authorization": f"Bearer {venue.token}"}
    for path in (path for method, path in operations if method == "GET" and "{" not in path):
        async with venue.http.get(path, headers=headers) as response:
            status = response.status
        async with venue.http.head(path, headers=headers) as response:
            assert (response.status, await response.read()) == (status, b""), path
    async with venue.http.head("/api/clock") as response:
        assert response.status == 401


def test_the_reference_is_current():
    command = "python -m bxsim.exchange.control.reference > docs/control-api-reference.md"
    assert REFERENCE.read_text() == reference.page(), f"run: {command}"


async def test_the_reference_has_every_call(venue):
    _, operations = await described(venue)
    assert sorted(re.findall(r"(?m)^### `(\w+) (\S+)`$", REFERENCE.read_text())) == sorted(operations)


def test_every_call_describes_its_answer():
    assert [route.path for route in ROUTES if "Answer: " not in route.handler.__doc__] == []


async def test_metrics(venue):
    maker, broker = await venue.connect("sqf", "MAKER"), await venue.connect("otto")
    maker.send(block(quote(ask=(5, "1.00")), quote((1, "2.00"), (1, "1.00"))))
    await maker.receive()
    broker.send(buy(1, 2, "1.00"), buy(2, 0, "1.00"))
    await broker.take(4)
    maker.send(purge("XYZ"))
    await maker.take(3)
    async with venue.http.get("/metrics") as response:
        families = text_string_to_metric_families(await response.text())
    found = {(each.name, *each.labels.values()): each.value for family in families for each in family.samples}
    expected = {
        ("bxsim_messages_received_total", "otto"): 2,
        ("bxsim_messages_received_total", "sqf"): 2,
        ("bxsim_messages_sequenced_total", "top"): (await venue.connect("top")).sequence - 1,
        ("bxsim_rejects_total", "otto", "invalid_quantity"): 1,
        ("bxsim_rejects_total", "sqf", "spread"): 1,
        ("bxsim_purges_total", "user"): 1,
        ("bxsim_trades_total",): 1,
        ("bxsim_connections", "otto"): 1,
        ("bxsim_connections", "top"): 0,
        ("bxsim_class_queue_depth", "XYZ"): 1,
        ("bxsim_send_queue_bytes", "otto"): 0,
        ("bxsim_handling_seconds_count",): 5,  # two logins and three batches
    }
    assert {key: found[key] for key in expected} == expected
