"""Wire codes and units that several gateways share."""

from decimal import Decimal
from typing import Final

from librt.strings import BytesWriter

from bxsim.exchange.matching.terms import BUY, SELL, Capacity, Liquidity
from bxsim.protocol import otto, soup
from bxsim.protocol.layout import Message

CENT_IN_P6: Final = 10_000  # a cent, in a price with six implied decimals
CENT_IN_P4: Final = 100
MAX_CENTS: Final = 9_999_999
MAX_QUANTITY: Final[int] = otto.MAX_QUANTITY
NS_PER_SECOND: Final = 1_000_000_000
MAX_SHORT: Final = 0xFFFF  # a feed uses the short form when every price, in cents, and size fits
MAX_LONG: Final = 0xFFFF_FFFF  # a total beyond this is sent as this

FRAME: Final = 3  # a packet's length and type
_SPACE: Final = 32

# An order's clearing details, as OTTO lays them out: cmta, clearing_account, occ_account and cust_acct.
_CUST_ACCT: Final = 10
NO_CLEARING: Final = b"\0\0\0\0    \0\0\0\0" + b" " * _CUST_ACCT

SIDE_CODES: Final = {BUY: b"B", SELL: b"S"}
SIDES: Final = {"B": BUY, "S": SELL}
MPV_CODES: Final = {"penny_all": b"E", "penny": b"P", "nickel": b"S"}

CAPACITIES: Final = {
    b"C": Capacity.PUBLIC_CUSTOMER,
    b"P": Capacity.PROFESSIONAL,
    b"M": Capacity.MARKET_MAKER,
    b"O": Capacity.AWAY_MARKET_MAKER,
    b"F": Capacity.FIRM,
    b"B": Capacity.BROKER_DEALER_CUSTOMER,
    b"K": Capacity.BROKER_DEALER_FIRM,
    b"J": Capacity.JOINT_BACK_OFFICE,
}

LIQUIDITY_CODES: Final[dict[Liquidity, int]] = {
    Liquidity.MAKER: otto.Liquidity.MAKER.value,
    Liquidity.TAKER: otto.Liquidity.TAKER.value,
    Liquidity.OPENING: otto.Liquidity.OPENING.value,
    Liquidity.EXPOSED: otto.Liquidity.EXPOSED_ORDER.value,
    Liquidity.RESPONSE: otto.Liquidity.EXPOSURE_RESPONSE.value,
    Liquidity.ROUTED: otto.Liquidity.ROUTED_OUT.value,
}


def cents(dollars: Decimal) -> int:
    """Raises ValueError for a fraction of a cent, which the exchange never sends or takes."""
    whole, fraction = divmod(dollars * 100, 1)
    if fraction:
        raise ValueError(f"{dollars} is not a price in whole cents")
    return int(whole)


def to_cents(price: int, cent: int) -> int:
    """A wire price in whole cents, or 0 if it is not a price at which one can trade."""
    cents = price // cent
    return cents if 0 < cents <= MAX_CENTS and cents * cent == price else 0


def printable(text: bytes) -> bytes:
    """A client's text, made fit to be sent back in a reject."""
    return bytes([byte if 32 <= byte <= 126 else 63 for byte in text])


def head_of(layout: type[Message]) -> bytes:
    """How a sequenced packet of this message begins: its length, its type and the message's code."""
    return (layout.size + 1).to_bytes(2) + soup.SEQUENCED + layout.code


def write_text(out: BytesWriter, text: bytes, size: int) -> None:
    """Padded on the right with spaces, or cut short."""
    out.write(text if len(text) <= size else text[:size])
    for _ in range(len(text), size):
        out.append(_SPACE)


def cust_acct(clearing: bytes) -> bytes:
    """Of an order's clearing details, padded."""
    return clearing[-_CUST_ACCT:]


def with_cust_acct(clearing: bytes, account: bytes) -> bytes:
    return clearing[:-_CUST_ACCT] + account[:_CUST_ACCT].ljust(_CUST_ACCT)
