from functools import partial

import pytest

pytest.register_assert_rewrite("tests.matching.audit", "tests.matching.wording")

from tests.matching.harness import Market  # noqa: E402


@pytest.fixture(params=["buys", "sells"])
def new_market(request):
    """Makes markets. A test is written for buys, and runs again with sides and prices mirrored."""
    return partial(Market, mirrored=request.param == "sells")


@pytest.fixture
def market(new_market):
    return new_market()
