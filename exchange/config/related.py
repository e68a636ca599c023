"""Chapter VII Sec. 13.B(f) and (g): options on a Related Security go to the existing LMM."""

from msgspec.structs import replace

from bxsim.exchange.config.errors import Mistake, did_you_mean, show
from bxsim.exchange.config.model import ClassConfig, Config


def allocate_related_options(config: Config) -> Config:
    """Gives each related class that LMM and its term, and registers the LMM in it."""
    known = {each.symbol: each for each in config.classes}
    classes = list(config.classes)
    gained: dict[str, list[str]] = {}
    for index, each in enumerate(classes):
        if each.related_to is None:
            continue
        parent = _parent(each, known, "classes", index, "related_to")
        if parent.lmm is None:
            continue
        if (each.lmm or parent.lmm).upper() != parent.lmm.upper():
            problem = f"a related class goes to {parent.lmm}, the LMM of {parent.symbol}"
            raise Mistake(f"{problem} (Chapter VII Sec. 13.B(g))", "classes", index, "lmm")
        classes[index] = replace(each, lmm=parent.lmm, lmm_until=each.lmm_until or parent.lmm_until)
        gained.setdefault(parent.lmm.upper(), []).append(each.symbol)
    participants = []
    for maker in config.participants:
        added = [symbol for symbol in gained.get(maker.id.upper(), []) if symbol not in maker.market_maker]
        participants.append(replace(maker, market_maker=(*maker.market_maker, *added)))
    return replace(config, classes=tuple(classes), participants=tuple(participants))


def _parent(related: ClassConfig, known: dict[str, ClassConfig], *key: str | int) -> ClassConfig:
    name = related.related_to or ""
    parent = known.get(name)
    if parent is None:
        raise Mistake(f"no class {show(name)} is declared under [[classes]]{did_you_mean(name, known)}", *key)
    if "etf" in (related.kind, parent.kind):
        raise Mistake("an ETF is never a Related Security (Chapter VII Sec. 13.B(f))", *key)
    if parent.related_to is not None:
        raise Mistake(f"expected a class that is not itself related to another, got {name}", *key)
    return parent
