"""The series that a file names: a symbol on each line, or a chain."""

from bxsim.exchange.config.cells import trimmed
from bxsim.exchange.config.errors import ConfigError, show
from bxsim.exchange.config.sheet import Sheet
from bxsim.exchange.market_files.chain import Chain, ChainHints
from bxsim.exchange.market_files.columns import meaning
from bxsim.exchange.market_files.symbols import option_symbol
from bxsim.protocol.symbols import OptionSymbol


def series_in(text: str, source: str) -> tuple[list[OptionSymbol], list[str]]:
    """Each once, in the file's order, and a sentence about any rows that are left out."""
    lines = text.splitlines(keepends=True)
    sheet = Sheet(lines, source, meaning)
    if sheet.titles:
        try:
            chain = Chain(sheet, sheet.table(), ChainHints(), series_only=True)
        except ConfigError as error:
            hint = ". Those are flags of `bxsim import`, whose series.csv can be checked" * (
                " --" in error.problem
            )
            raise ConfigError(source, error.problem + hint, line=error.line) from None
        return list(dict.fromkeys(each.series for each in chain.entries)), list(chain.left_out.sentences(5))
    found = {}
    for number, line in enumerate(lines, 1):
        if (cell := trimmed(line.partition("#")[0]).strip('",;')) and (series := option_symbol(cell)):
            found[series] = number
        elif cell:
            problem = f"expected one OCC symbol, such as XYZ270115C00100000, got {show(cell)}"
            raise ConfigError(source, problem, line=number)
    return list(found), []
