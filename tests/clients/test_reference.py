from pathlib import Path

from bxsim.clients.reference import page


def test_the_page_is_what_the_code_generates():
    written = (Path(__file__).parents[2] / "docs/client-reference.md").read_text()
    assert written == page(), "run: python -m bxsim.clients.reference > docs/client-reference.md"
    assert (
        "await buy(symbol: str, quantity: int, price: Price, **terms: Unpack[OrderTerms]) -> Order" in written
    )
