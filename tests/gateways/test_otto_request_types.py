import pytest

from bxsim.exchange.gateways.otto.request_types import are_requests
from bxsim.protocol import otto
from bxsim.protocol.layout import text_pattern

REQUESTS = [each for each in otto.MESSAGES if each.sender == "client"]


@pytest.mark.parametrize("layout", REQUESTS)
@pytest.mark.parametrize("filler", b" ~")
def test_any_byte_in_any_place_is_judged_as_the_layout_says(layout, filler):
    request, pattern = layout.code + bytes([filler]) * (layout.size - 1), text_pattern(layout)
    assert [are_requests([each]) for each in (request, request[:-1], request + b" ")] == [True, False, False]
    for at in range(1, layout.size):
        changed = [request[:at] + bytes([byte]) + request[at + 1 :] for byte in range(256)]
        assert [are_requests([each]) for each in changed] == [
            bool(pattern.fullmatch(each)) for each in changed
        ]
