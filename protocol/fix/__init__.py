"""FIX 4.2 as the exchange speaks it: the codec, the dialect and the session layer."""

from bxsim.protocol.fix.decoding import Message, decode, log_messages
from bxsim.protocol.fix.dictionary import data_dictionary
from bxsim.protocol.fix.encoding import encode

__all__ = ["Message", "data_dictionary", "decode", "encode", "log_messages"]
