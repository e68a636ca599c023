"""A session's whole state as plain data. It is stored: add fields only at the end, with a default."""

from msgspec import Struct, field

from bxsim.exchange.config import Config
from bxsim.exchange.day.inputs import Connected, Input, Played
from bxsim.exchange.day.listing_record import ListingRecord
from bxsim.exchange.day.used_ids import OldIdsRecord
from bxsim.exchange.gateways.instructions import Terms
from bxsim.exchange.matching.checkpoint import ClassRecord
from bxsim.exchange.matching.terms import TradingState
from bxsim.exchange.oversight.records import Appointment, ObligationsRecord


class TicketRecord(Struct, array_like=True, gc=False):
    order_id: int
    account: str
    participant: str
    instrument_id: int
    cl_ord_id: bytes
    terms: Terms
    clearing: bytes
    price: int
    request: bytes
    auction_id: int = 0
    first_order_id: int = 0
    quantity: int = 0
    executed: int = 0
    value: int = 0
    echo: bytes = b""
    supplementary_id: bytes = b""
    orig_cl_ord_id: bytes = b""
    cancels: tuple[bytes, ...] = ()  # all are pending
    origin_market: bytes = b""


class AccountRecord(Struct):
    subscription: bytes
    ids: dict[bytes, int]
    old_ids: OldIdsRecord | None
    next_expected: int = 1
    base: int = 0
    notices: int = 0


class ProductRecord(Struct):
    state: TradingState | None
    halted: bool
    listed: list[int]  # instrument ids
    references: bytes | dict[int, int]  # an IntTable, or as format 2 has them
    listing: ListingRecord
    obligations: ObligationsRecord
    engine: ClassRecord


class Checkpoint(Struct, kw_only=True):
    """The trades and the decisions are apart from it, in their own files."""

    config: Config  # as the session runs under it
    next_config: Config | None  # None if it is the same
    now: int
    clock_moved_to: int
    over: bool
    schedule: list[tuple[int, Input]]
    connections: list[Connected]

    last_order_id: int
    last_match_id: int
    last_auction_id: int
    last_reference: int
    busted: list[int]

    instruments: list[tuple[int, str, int]]  # product id, symbol and contract size, in order of id
    delisted_in_a_halt: list[int]
    adjustments: list[tuple[int, str, str]]
    products: list[ProductRecord]
    tickets: list[TicketRecord]
    accounts: dict[str, AccountRecord]
    killed: list[str]
    multi_triggers: dict[str, tuple[list[int], bool]]  # by member: the triggers' times, and whether reached

    approved_lmms: list[str]
    appointments: dict[str, Appointment]
    contracts: int
    small_orders: int

    requests: dict[str, int]
    rejects: dict[str, int]
    purges: dict[str, int]

    played: Played = field(default_factory=Played)
    joined: dict[str, list[str]] = {}  # by class: the market makers that an appointment has registered in it
